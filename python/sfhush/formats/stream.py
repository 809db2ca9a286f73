"""Bytes from a file or a pipe, with look-ahead, decompressed if they come as gzip."""

import contextlib
import gzip
import os
import shutil
import stat
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, cast

from sfhush.errors import HushError
from sfhush.files import FilePath, Identity, identity

_CHUNK = 2**22
GZIP_START = b"\x1f\x8b\x08"


class ByteStream:
    """A file or pipe with look-ahead, whose memory grows only as bytes arrive.

    `path` is where the bytes lie as a regular file, if that can be told.
    """

    def __init__(self, file: BinaryIO, name: str, path: FilePath | None = None) -> None:
        self.file, self.name = file, name
        self.scratch: Callable[[], BinaryIO] = tempfile.TemporaryFile
        self.identity: Identity | None = None
        self.path: Path | None = None
        self.is_device = False
        self._size: int | None = None
        self._ahead = bytearray()
        with contextlib.suppress(OSError):  # a stream in memory has no descriptor
            status = os.fstat(file.fileno())
            self.is_device = stat.S_ISCHR(status.st_mode)
            if stat.S_ISREG(status.st_mode):
                # Linux tells the name behind a descriptor; elsewhere this leads nowhere.
                real = Path(os.path.realpath(path or f"/dev/fd/{file.fileno()}"))
                self.path = real if identity(real) and real.parent != Path("/dev/fd") else None
                self._size, self.identity = status.st_size, identity(self.path or file.fileno())

    @classmethod
    def open(cls, path: FilePath, what: str = "") -> "ByteStream":
        try:
            return cls(open(path, "rb"), os.fspath(path), path)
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
        self.close()
        self.file, self._size, self.path = copy, copy.tell(), None
        self.seek(0)

    def decompress(self) -> None:
        """If the bytes are gzip, go on with what they hold, which cannot seek."""
        if self.peek(len(GZIP_START)) != GZIP_START:
            return
        try:  # an SU file starts with a trace number, which may happen to spell the signature
            zlib.decompressobj(wbits=31).decompress(self.peek(1024), 2**16)
        except zlib.error:
            return
        packed = ByteStream(self.file, self.name)
        packed._ahead, self._ahead = self._ahead, bytearray()
        self.file, self._size = cast(BinaryIO, _Gunzipped(packed)), None

    @property
    def is_compressed(self) -> bool:
        return isinstance(self.file, _Gunzipped)

    def verify(self) -> None:
        """Read on to gzip's checksum, for a reader that stops short of the end."""
        while self.is_compressed and self.read(_CHUNK):
            pass

    def close(self) -> None:
        self.file.close()


class _Gunzipped:
    def __init__(self, packed: ByteStream) -> None:
        self._packed = packed
        self._reader = gzip.GzipFile(fileobj=cast(BinaryIO, packed), mode="rb")

    def read(self, count: int) -> bytes:
        try:
            return self._reader.read(count)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            fault = "truncated" if isinstance(error, EOFError) else f"damaged ({error})"
            raise HushError(f"{self._packed.name} is gzip, and is {fault}") from None

    def close(self) -> None:
        self._packed.close()
