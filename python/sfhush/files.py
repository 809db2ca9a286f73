"""Files that appear under their name only when they are whole, and telling files apart."""

import contextlib
import glob
import io
import os
import re
import secrets
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import TracebackType
from typing import IO, Any, BinaryIO

from sfhush.errors import HushError

FilePath = str | os.PathLike[str]
Identity = tuple[int, int]

_DRAFT = re.compile(r"\..*\.[0-9a-f]{8}\.partial", re.DOTALL)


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


def try_lock(file: BinaryIO) -> bool:
    """Mark a file as in use until it is closed; False if another process has.

    Forked workers do not inherit the mark, so it ends with the process that is killed.
    """
    try:
        if sys.platform != "win32":
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except (ImportError, OSError):  # some network file systems have no locks
        pass
    return True


def _is_abandoned(draft: Path) -> bool:
    try:
        draft.rename(draft)  # Windows refuses this while any process has the file open
        with draft.open("r+b") as file:
            return try_lock(file)
    except OSError:
        return False


def remove_abandoned(drafts: Iterable[Path]) -> None:
    """Delete those that are drafts of a `PendingFile` and that no running process holds."""
    for draft in drafts:
        if _DRAFT.fullmatch(draft.name) and _is_abandoned(draft):
            with contextlib.suppress(OSError):
                draft.unlink()


@contextlib.contextmanager
def durable_file(path: Path) -> Iterator[BinaryIO]:
    """Open a file to write, and wait for it to reach the disk before closing it."""
    with path.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


class _ScratchIO(io.FileIO):
    """Names its folder when a write fails, which may be on another disk than the outputs."""

    folder = ""

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            error.filename = f"a temporary file in {self.folder} (see TMPDATAPATH)"
            raise


def scratch_file(folder: str | None = None) -> BinaryIO:
    """Open a nameless temporary file."""
    with tempfile.TemporaryFile(dir=folder) as nameless:
        raw = _ScratchIO(os.dup(nameless.fileno()), "r+")
    raw.folder = folder or tempfile.gettempdir()
    return io.BufferedRandom(raw)


class PendingFile:
    """A file written under a temporary name. As a context it commits on success, else discards.

    A device or a named pipe cannot be replaced, so it is written directly.
    """

    def __init__(self, path: FilePath) -> None:
        self.path = Path(path)
        self.draft: Path | None = None
        self.is_kept = False  # whether the draft outlasts a failure, for a later run to continue
        self._version = self._current_version()
        try:
            if self.path.exists() and not self.path.is_file():
                self.stream: BinaryIO = self.path.open("wb")
                return
            self.path = self.path.resolve()  # write through a symbolic link, not over it
            self.draft = self.path.with_name(f"{self._stem}.{secrets.token_hex(4)}.partial")
            self.stream = self.draft.open("xb")
            try_lock(self.stream)
        except OSError as error:
            raise HushError(f"cannot write {path}: {error.strerror}") from None

    @property
    def _stem(self) -> str:
        return f".{self.path.name[:200]}"

    def other_drafts(self) -> list[Path]:
        """The drafts of this name that other runs are writing, or left when they were killed."""
        found = self.path.parent.glob(f"{glob.escape(self._stem)}.{'?' * 8}.partial")
        return [draft for draft in found if draft != self.draft]

    def can_continue(self, draft: Path, length: int) -> bool:
        is_beside = draft.parent == self.path.parent and _DRAFT.fullmatch(draft.name)
        return bool(is_beside and _is_abandoned(draft) and draft.stat().st_size >= length)

    def continue_from(self, draft: Path, length: int) -> None:
        """Before anything is written, switch `stream` to the first `length` bytes of a draft."""
        with draft.open("r+b") as earlier:
            os.dup2(earlier.fileno(), self.stream.fileno(), inheritable=False)
        try_lock(self.stream)
        unused, self.draft, self.is_kept = self.draft, draft, True
        if unused:
            unused.unlink()
        self.truncate(length)

    def truncate(self, length: int) -> None:
        self.stream.seek(length)
        self.stream.truncate()

    def sync(self) -> int:
        """Put what was written on the disk, and return its length."""
        self.stream.flush()
        os.fsync(self.stream.fileno())
        return self.stream.tell()

    @property
    def was_written_meanwhile(self) -> bool:
        """Whether something else has put a file under the name since this one was opened."""
        return self.draft is not None and self._current_version() not in (None, self._version)

    def _current_version(self) -> tuple[int, int] | None:
        try:
            status = self.path.stat()
        except (OSError, ValueError):
            return None
        return status.st_ino, status.st_mtime_ns

    def commit(self) -> None:
        self.stream.close()
        if self.draft is not None:
            if self.path.exists():
                self.draft.chmod(stat.S_IMODE(self.path.stat().st_mode))
            self.draft.replace(self.path)
            self.draft = None

    def discard(self) -> None:
        with contextlib.suppress(OSError):  # the error that brought us here is the one to report
            self.stream.close()
        if self.draft is not None and not self.is_kept:
            self.draft.unlink(missing_ok=True)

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
