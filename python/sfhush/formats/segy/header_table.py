"""Trace headers as the table of integers that Madagascar's sfsegyread writes to tfile=."""

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Source, trace_count
from sfhush.formats.segy.checks import Intervals
from sfhush.formats.segy.delays import get_delays, header_scale, is_radar
from sfhush.formats.segy.sink import HeaderMaker
from sfhush.formats.segy.trace_keys import HEADER_BYTES, KEYS, get_key, set_key
from sfhush.report import log


def to_table(headers: Array) -> Array:
    """Make the table from big-endian SEG-Y headers."""
    return np.stack([get_key(headers, key, ">") for key in KEYS], axis=1).astype(np.int32)


def from_table(table: Source, axes: list[Axis]) -> HeaderMaker:
    """Make headers from the table, with the start, interval and length of the data's own axis."""
    traces, vertical = trace_count(axes), axes[0].in_seconds().in_metres_or_feet()
    scale = header_scale(vertical, is_radar(vertical))
    interval = (vertical.d or 0) * 1000 * scale
    first_delay, intervals = 0.0, Intervals(table.name, min(abs(interval), 2**16))
    if table.time.n < len(KEYS) or trace_count(table.axes()) != traces:
        raise HushError(f"{table.name} must hold {len(KEYS)} keys for each of {traces} traces")

    def make(raw: Array, first: int) -> tuple[Array, Array]:
        nonlocal first_delay
        values = table.read_stored(len(raw)).samples
        if values.dtype.kind != "i":
            raise HushError(f"{table.name} must hold integers")
        headers = np.zeros((len(raw), HEADER_BYTES), np.uint8)
        for key, column in zip(KEYS, values.T, strict=False):
            if key not in ("ns", "dt"):  # sfsegyread reads these as signed
                set_key(headers, key, ">", column)
        # Traces with an interval of their own keep it, resampled as the first trace's was.
        lengths, steps = (
            values[:, list(KEYS).index(key)].astype(np.int64) % 2**16 for key in ("ns", "dt")
        )
        is_resampled = interval > 0 and np.all(lengths != vertical.n)
        if is_resampled and not first:
            intervals.usual = int(steps[0])
        own = intervals.own(steps)
        factor = interval / intervals.usual if is_resampled and intervals.usual else 1
        set_key(headers, "dt", ">", np.rint(own * factor))
        delays = get_delays(headers, ">") / scale
        first_delay = first_delay if first else float(delays[0])
        if vertical.o is None:
            return headers, delays
        if np.any(delays != first_delay) and not np.isclose(vertical.o, first_delay):
            log.warning(
                "the traces of %s start at different times; all move by %g, as the first has",
                *(table.name, vertical.o - first_delay),
            )
        return headers, vertical.o + (delays - first_delay)

    return make
