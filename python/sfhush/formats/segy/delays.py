"""The time of a trace's first sample, which a header holds in milliseconds with a scalar."""

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Axis
from sfhush.formats.segy.scalars import best_scalar, scaled, stored
from sfhush.formats.segy.trace_keys import get_key, set_key
from sfhush.report import log

# Bytes 95 to 114, all of which the scalar in bytes 215 and 216 applies to.
_TIMES = ("delrt", "sut", "gut", "sstat", "gstat", "tstat", "laga", "lagb", "muts", "mute")
_LARGEST = 2**15 - 1
_ROUNDING = 1e-6  # relative: Madagascar prints six digits, and a 32-bit float holds seven


def header_scale(vertical: Axis, as_radar: bool = False) -> int:
    """Header units in one of the axis's: milliseconds, or in their place metres, feet or ns."""
    return 1 if vertical.is_depth else 10**9 if as_radar else 1000


def is_radar(vertical: Axis) -> bool:
    """Whether an axis in seconds is so fine that its interval fits the headers as picoseconds."""
    return not vertical.is_depth and 1e-12 <= (vertical.d or 0) <= 65535e-12


def get_delays(headers: Array, order: str) -> Array:
    return get_times(headers, "delrt", order)


def get_times(headers: Array, key: str, order: str) -> Array:
    """The times that a key holds, with the scalar applied if it is one of the standard's times."""
    scalars = get_key(headers, "tscalar", order) if key in _TIMES else 1
    return scaled(get_key(headers, key, order), scalars)


def set_delays(headers: Array, delays: Array) -> None:
    """Store delays in big-endian headers. Those that hold theirs already do not change."""
    stale = ~_is_close(get_delays(headers, ">"), delays)
    if not stale.any():
        return
    changed = headers[stale]
    times = _times(changed)
    times[0] = delays[stale]
    scalar = best_scalar(times, _LARGEST, _ROUNDING)
    whole = stored(times, scalar)
    if abs(whole).max() > _LARGEST:
        raise HushError(f"SEG-Y cannot hold a start of {abs(times).max():g} ms; use format=rsf")
    if not _is_close(scaled(whole, scalar), times).all():
        step = float(scaled(np.array(1), scalar))
        log.warning("SEG-Y rounds the start of the traces to %g ms (or metres, or feet)", step)
    _set_times(changed, whole, 0 if scalar == 1 else scalar)
    headers[stale] = changed


def set_whole_delays(headers: Array, delays: Array) -> None:
    """Store delays with no scalar, as in SU: rounded, and 0 where too large."""
    times = _times(headers)
    times[0] = delays
    _set_times(headers, np.where(abs(times) <= _LARGEST, times, 0), 0)


def _times(headers: Array) -> Array:
    whole = np.array([get_key(headers, key, ">") for key in _TIMES])
    return scaled(whole, get_key(headers, "tscalar", ">"))


def _set_times(headers: Array, times: Array, scalar: int) -> None:
    for key, values in zip(_TIMES, times, strict=True):
        set_key(headers, key, ">", np.rint(values))
    set_key(headers, "tscalar", ">", scalar)


def _is_close(first: Array, second: Array) -> Array:
    return np.isclose(first, second, rtol=_ROUNDING, atol=1e-9)
