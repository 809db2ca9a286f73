"""Where a run's outputs go, and the promise that they appear only if all of it succeeds."""

import os
import secrets
import socket
import stat
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from sfhush.errors import HushError
from sfhush.files import Identity, PendingFile, identity, is_terminal, scratch_file
from sfhush.formats.rsf.assignments import decode_text
from sfhush.report import log

_SUFFIXES = {".sgy": "segy", ".segy": "segy"} | {
    f".{name}": name for name in ("rsf", "su", "png", "pdf", "html")
}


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
    """The files that a run writes, which take their names together when it succeeds.

    `stdout` is the main output, and `output` its name if output= gave one.

    `out` is Madagascar's out=, and `inputs` are the files that nothing may replace.
    """

    program: str
    stdout: BinaryIO
    datapath: str = "./"
    out: str | None = None
    output: str | None = None
    is_dry: bool = False
    inputs: set[Identity | None] = field(default_factory=set)
    _pending: list[PendingFile] = field(default_factory=list)
    _reserved: dict[str, BinaryIO] = field(default_factory=dict)

    @property
    def pending(self) -> list[PendingFile]:
        """The named files that were opened so far, with that of output= first."""
        return list(self._pending)

    def redirect(self, path: str) -> None:
        """Send the main output to a file, which like the others appears only when whole."""
        self.stdout, self.output = self._open_file(path), path

    def protect(self, files: set[Identity | None]) -> None:
        """Add inputs that nothing may replace, even after an output has been opened."""
        self.inputs |= files - {None}
        for file in self._pending:
            self._refuse_input(file.path)

    def open(self, path: str | None, form: str | None = None) -> BinaryIO:
        """Open a side output, or the main one for None, for binary data in the format `form`."""
        stream = self.stdout if path is None else self._open_file(path)
        is_text = self.is_dry and form == "rsf"  # a header alone
        if is_terminal(stream) and not is_text:
            name = self.out if self.out not in (None, "stdout") else "FILE"
            remedy = f"give output={name} or > {name}" if path is None else f"{path} is not a file"
            raise HushError(f"binary data would go to the terminal; {remedy}")
        if path is None and form:
            self._check_names(form)
        return stream

    def _check_names(self, form: str) -> None:
        is_chosen = self.out and self.out != "stdout" and not self.out.endswith("@")  # not by Flow
        if form != "rsf" and is_chosen:
            log.warning(
                "ignoring out=%s, which is for RSF binaries; output= names the output", self.out
            )
        if _suffix_format(self.output) not in (None, form):
            log.warning(
                "output=%s gets the format %s, whatever its name; format= chooses another",
                *(self.output, form),
            )

    def _refuse_input(self, path: Path) -> None:
        if (target := identity(path)) and target in self.inputs:
            raise HushError(f"{path} is an input of this run, and inputs are never written to")

    def _open_file(self, path: str) -> BinaryIO:
        if path in self._reserved:
            return self._reserved.pop(path)
        self._refuse_input(Path(path))
        target = identity(Path(path))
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
        # Windows lets a pipe seek, to no effect.
        is_pipe = not header.seekable() or stat.S_ISFIFO(os.fstat(header.fileno()).st_mode)
        if is_pipe or (path is None and self.out == "stdout"):
            return None
        if path is None and self.out:
            name = self.out
        elif target is None:
            return None
        else:
            name = os.path.abspath(self._name_under_datapath(target, path or self.output))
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
                return scratch_file(folder)
        return scratch_file()

    def commit(self) -> None:
        # A full disk shows when flushing, so nothing takes its name before all is flushed.
        for file in self._pending:
            file.stream.flush()
        if not self.output:
            self.stdout.flush()
        for file in reversed(self._pending):  # each binary before its header
            if file.was_written_meanwhile:
                log.warning(
                    "another run wrote %s at the same time, and its result is now replaced; "
                    "give each run a name of its own",
                    file.path,
                )
            file.commit()
        self._pending.clear()

    def discard(self) -> None:
        for file in self._pending:
            file.discard()


def _suffix_format(name: str | None) -> str | None:
    return _SUFFIXES.get(Path(name or "").suffix.lower())
