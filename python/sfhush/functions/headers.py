"""Trace headers for Python's arrays."""

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.files import FilePath
from sfhush.formats.objects.array_source import opened
from sfhush.formats.segy.source import SegySource


def read_key(path: FilePath, key: str | int) -> Array:
    """Read one header field of every trace of a SEG-Y or SU file, as stored.

    `key` is one of Madagascar's names, such as "fldr" or "offset", or the field's first byte.
    """
    with opened(path) as source:
        if not isinstance(source, SegySource):
            raise HushError(f"{path} is RSF, which has no trace headers")
        blocks = [source.key(block.headers, str(key)) for block in source.unchecked_blocks()]
    return np.concatenate([np.empty(0, np.int64), *blocks])
