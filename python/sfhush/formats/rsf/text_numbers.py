"""The samples of RSF in the ascii form."""

import codecs

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.rsf.assignments import encoding_of
from sfhush.formats.stream import ByteStream

_LONGEST_NUMBER = 1000  # characters
_MOST_SURPLUS = 2**20  # words counted beyond the data


class TextNumbers:
    def __init__(self, stream: ByteStream) -> None:
        self._stream = stream
        self._decoder = codecs.getincrementaldecoder(encoding_of(stream.peek(2)))("replace")
        self._words: list[str] = []
        self._unfinished = ""

    def read(self, count: int, dtype: np.dtype) -> Array:
        """Read up to `count` values; a complex one is two words, such as `1.5 -2i`."""
        parts = 2 if dtype.kind == "c" else 1
        self._read_words(count * parts)
        taken = min(count, len(self._words) // parts) * parts
        words, self._words = self._words[:taken], self._words[taken:]
        try:
            values = np.array([float(w.removesuffix("i") if parts == 2 else w) for w in words])
            with np.errstate(over="raise", invalid="raise"):
                return (values.view(np.complex128) if parts == 2 else values).astype(dtype)
        except (ValueError, FloatingPointError) as error:
            raise HushError(f"{self._stream.name} has a bad text sample: {error!s:.90}") from None

    def count_rest(self, dtype: np.dtype) -> int:
        self._read_words(_MOST_SURPLUS)
        return len(self._words) // (2 if dtype.kind == "c" else 1)

    def _read_words(self, count: int) -> None:
        while len(self._words) < count and len(self._unfinished) < _LONGEST_NUMBER:
            chunk = self._stream.read(2**16)
            text = self._unfinished + self._decoder.decode(chunk, final=not chunk)
            self._words += text.split()
            self._unfinished = self._words.pop() if chunk and text[-1:].strip() else ""
            if not chunk:
                break
