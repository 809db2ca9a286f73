"""Files that appear under their name only when they are whole."""

import contextlib
import os
import secrets
import stat
from pathlib import Path
from types import TracebackType
from typing import BinaryIO

from sfhush.errors import HushError

FilePath = str | os.PathLike[str]


class PendingFile:
    """Written under a temporary name. As a context it commits on success, else discards.

    A device or a named pipe cannot be replaced, so it is written directly.
    """

    def __init__(self, path: FilePath) -> None:
        self.path = Path(path)
        self._draft: Path | None = None
        try:
            if self.path.exists() and not self.path.is_file():
                self.stream: BinaryIO = self.path.open("wb")
                return
            self.path = self.path.resolve()  # write through a symbolic link, not over it
            self._draft = self.path.with_name(f".{self.path.name[:200]}.{secrets.token_hex(4)}")
            self.stream = self._draft.open("xb")
        except OSError as error:
            raise HushError(f"cannot write {path}: {error.strerror}") from None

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
