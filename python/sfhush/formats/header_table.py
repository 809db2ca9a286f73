"""Trace headers as the table of integers that Madagascar's sfsegyread writes to tfile=."""

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Source, trace_count
from sfhush.formats.segy_sink import HeaderMaker
from sfhush.formats.trace_keys import HEADER_BYTES, KEYS, get_key, set_key


def to_table(headers: Array, order: str) -> Array:
    return np.stack([get_key(headers, key, order) for key in KEYS], axis=1).astype(np.int32)


def from_table(table: Source, traces: int) -> HeaderMaker:
    if table.time.n < len(KEYS) or trace_count(table.axes()) != traces:
        raise HushError(f"{table.name} must hold {len(KEYS)} keys for each of {traces} traces")

    def make(raw: Array, first: int) -> Array:
        values = table.read_stored(len(raw)).samples
        if values.dtype.kind != "i":
            raise HushError(f"{table.name} must hold integers")
        headers = np.zeros((len(raw), HEADER_BYTES), np.uint8)
        for key, column in zip(KEYS, values.T, strict=False):
            if key not in ("ns", "dt"):  # the data's own axis sets these
                set_key(headers, key, ">", column)
        return headers

    return make
