"""Files that appear under their name only when they are whole, and telling files apart."""

import contextlib
import os
import secrets
import stat
from pathlib import Path
from types import TracebackType
from typing import IO, Any, BinaryIO

from sfhush.errors import HushError

FilePath = str | os.PathLike[str]
Identity = tuple[int, int]


def identity(target: Path | int) -> Identity | None:
    """What is equal for all names and descriptors of one regular file; None for anything else."""
    try:
        status = os.stat(target)
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    if status.st_ino:
        return status.st_dev, status.st_ino
    # Some network drives on Windows number every file 0, which leaves only the name to go by.
    if isinstance(target, int):
        return None
    return status.st_dev, hash(os.path.normcase(target.resolve()))


def is_terminal(stream: IO[Any]) -> bool:
    """Whether the stream is a terminal; not Windows' null device, which has no size."""
    try:
        return stream.isatty() and os.get_terminal_size(stream.fileno()) is not None
    except (OSError, ValueError):
        return False


class PendingFile:
    """A file written under a temporary name. As a context it commits on success, else discards.

    A device or a named pipe cannot be replaced, so it is written directly.
    """

    def __init__(self, path: FilePath) -> None:
        self.path = Path(path)
        self._draft: Path | None = None
        self._version = self._current_version()
        try:
            if self.path.exists() and not self.path.is_file():
                self.stream: BinaryIO = self.path.open("wb")
                return
            self.path = self.path.resolve()  # write through a symbolic link, not over it
            self._draft = self.path.with_name(f".{self.path.name[:200]}.{secrets.token_hex(4)}")
            self.stream = self._draft.open("xb")
        except OSError as error:
            raise HushError(f"cannot write {path}: {error.strerror}") from None

    @property
    def was_written_meanwhile(self) -> bool:
        """Whether something else has put a file under the name since this one was opened."""
        return self._draft is not None and self._current_version() not in (None, self._version)

    def _current_version(self) -> tuple[int, int] | None:
        try:
            status = self.path.stat()
        except (OSError, ValueError):
            return None
        return status.st_ino, status.st_mtime_ns

    def commit(self) -> None:
        self.stream.close()
        if self._draft is not None:
            if self.path.exists():
                self._draft.chmod(stat.S_IMODE(self.path.stat().st_mode))
            self._draft.replace(self.path)
            self._draft = None

    def discard(self) -> None:
        with contextlib.suppress(OSError):  # the error that brought us here is the one to report
            self.stream.close()
        if self._draft is not None:
            self._draft.unlink(missing_ok=True)

    def __enter__(self) -> BinaryIO:
        return self.stream

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        try:
            if kind is None:
                self.commit()
        finally:
            self.discard()
