"""Where a run's outputs go, and the promise that they appear only if all of it succeeds."""

import os
import secrets
import socket
import stat
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from sfhush.errors import HushError
from sfhush.files import PendingFile
from sfhush.formats.assignments import decode_text

Identity = tuple[int, int]


def identity(target: Path | int) -> Identity | None:
    """Tells whether two names or descriptors are one regular file."""
    try:
        status = os.stat(target)
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def find_datapath(given: str | None) -> str:
    """The prefix of binaries' names, in the order of Madagascar's C programs."""
    home = Path(os.path.expanduser("~/.datapath"))
    found = given or _read_datapath(Path(".datapath")) or os.environ.get("DATAPATH")
    return found or _read_datapath(home) or "./"


def _read_datapath(path: Path) -> str | None:
    found = None
    if os.path.isfile(path):
        for line in decode_text(path.read_bytes()).splitlines():
            host, setting, value = line.partition("datapath=")
            if setting and host.strip() in ("", socket.gethostname()):
                found = value.strip().strip('"')
    return found


@dataclass
class Outputs:
    """`out` is the out= parameter; `inputs` are the files that nothing may replace."""

    program: str
    stdout: BinaryIO
    datapath: str = "./"
    out: str | None = None
    inputs: set[Identity | None] = field(default_factory=set)
    _pending: list[PendingFile] = field(default_factory=list)
    _reserved: dict[str, BinaryIO] = field(default_factory=dict)

    def open(self, path: str | None) -> BinaryIO:
        """A side output, or stdout for None."""
        if path is None:
            return self.stdout
        if path in self._reserved:
            return self._reserved.pop(path)
        target = identity(Path(path))
        if target and target in self.inputs:
            raise HushError(f"{path} is an input of this run, and inputs are never written to")
        if (target and target == identity(self.stdout.fileno())) or any(
            file.path == Path(path).resolve() for file in self._pending
        ):
            raise HushError(f"{path} is named for two outputs")
        self._pending.append(PendingFile(path))
        return self._pending[-1].stream

    def reserve(self, path: str | None) -> str | None:
        """Claim a side output now, for a later `open`."""
        if path:
            self._reserved[path] = self.open(path)
        return path

    def binary_for(self, header: BinaryIO, path: str | None) -> str | None:
        """The name of an RSF header's binary, or None if the samples follow in its stream."""
        target = identity(header.fileno())
        if not header.seekable() or (path is None and self.out == "stdout"):
            return None
        if path is None and self.out:
            name = self.out
        elif target is None:
            return None
        else:
            name = os.path.abspath(self._name_under_datapath(target, path))
        # A header cannot spell these.
        return None if '"' in name or "\n" in name or "=" in name else name

    def _name_under_datapath(self, header: Identity, path: str | None) -> str:
        if path is None:
            here = (e.name for e in os.scandir() if identity(Path(e.name)) == header)
            own = next(here, None)
        else:
            own = Path(path).name if Path(path).absolute().parent.samefile(".") else None
        if own:
            taken = identity(Path(f"{self.datapath}{own}@"))
            if not taken or taken not in self.inputs:  # a renamed input may still use it
                return f"{self.datapath}{own}@"
        return f"{self.datapath}{self.program}{secrets.token_hex(3)}"

    def scratch(self) -> BinaryIO:
        """A nameless temporary file, on the disk that Madagascar would use if there is one."""
        for prefix in (os.environ.get("TMPDATAPATH"), self.datapath):
            folder = os.path.dirname(prefix or "")
            if folder not in ("", ".") and os.access(folder, os.W_OK):
                return tempfile.TemporaryFile(dir=folder)
        return tempfile.TemporaryFile()

    def commit(self) -> None:
        # A full disk shows when flushing, so nothing takes its name before all is flushed.
        for file in self._pending:
            file.stream.flush()
        self.stdout.flush()
        for file in reversed(self._pending):  # each binary before its header
            file.commit()
        self._pending.clear()

    def discard(self) -> None:
        for file in self._pending:
            file.discard()
