"""Bytes from a file or a pipe, with look-ahead."""

import contextlib
import os
import shutil
import stat
import tempfile
from collections.abc import Callable
from typing import BinaryIO

from sfhush.errors import HushError
from sfhush.files import FilePath

_CHUNK = 2**22


class ByteStream:
    """Memory grows only as bytes arrive, whatever length a header makes us ask for."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.file, self.name = file, name
        self.scratch: Callable[[], BinaryIO] = tempfile.TemporaryFile
        self.identity: tuple[int, int] | None = None
        self._size: int | None = None
        self._ahead = bytearray()
        with contextlib.suppress(OSError):  # a stream in memory has no descriptor
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode):
                self._size, self.identity = status.st_size, (status.st_dev, status.st_ino)

    @classmethod
    def open(cls, path: FilePath, what: str = "") -> "ByteStream":
        try:
            return cls(open(path, "rb"), os.fspath(path))
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise HushError(f"cannot read {what}{os.fspath(path)}: {cause}") from None

    @property
    def seekable(self) -> bool:
        return self._size is not None

    @property
    def remaining(self) -> int | None:
        return None if self._size is None else self._size - self.tell()

    def tell(self) -> int:
        return self.file.tell() - len(self._ahead)

    def seek(self, position: int) -> None:
        self._ahead.clear()
        self.file.seek(position)

    def peek(self, count: int) -> bytes:
        """The next `count` bytes, or fewer at the end, left in the stream."""
        while len(self._ahead) < count:
            chunk = self.file.read(min(_CHUNK, count - len(self._ahead)))
            if not chunk:
                break
            self._ahead += chunk
        return bytes(memoryview(self._ahead)[:count])

    def read(self, count: int) -> bytes:
        if not self._ahead and count <= _CHUNK:
            return self.file.read(count)
        data = self.peek(count)
        del self._ahead[:count]
        return data

    def spool(self) -> None:
        """Make a pipe seekable by moving the rest of it to a nameless temporary file."""
        if self.seekable:
            return
        copy = self.scratch()
        copy.write(self._ahead)
        shutil.copyfileobj(self.file, copy, _CHUNK)
        self.file, self._size = copy, copy.tell()
        self.seek(0)

    def close(self) -> None:
        self.file.close()
