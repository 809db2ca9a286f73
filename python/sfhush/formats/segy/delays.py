"""The time of a trace's first sample, which a header holds in milliseconds with a scalar."""

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Axis
from sfhush.formats.segy.trace_keys import get_key, set_key
from sfhush.report import log

# Bytes 95 to 114, all of which the scalar in bytes 215 and 216 applies to.
_TIMES = ("delrt", "sut", "gut", "sstat", "gstat", "tstat", "laga", "lagb", "muts", "mute")
_SCALARS = (0, -10, -100, -1000, -10000, 10, 100, 1000, 10000)  # the plainest first
_LARGEST = 2**15 - 1
_ROUNDING = 1e-6  # relative: Madagascar prints six digits, and a 32-bit float holds seven


def header_scale(vertical: Axis) -> int:
    """Header units in one of the axis's. Metres or feet go where milliseconds would."""
    return 1 if vertical.is_depth else 1000


def get_delays(headers: Array, order: str) -> Array:
    return _scaled(get_key(headers, "delrt", order), get_key(headers, "tscalar", order))


def set_delays(headers: Array, delays: Array) -> None:
    """In big-endian headers. Those that hold their delay already do not change."""
    stale = ~_is_close(get_delays(headers, ">"), delays)
    if not stale.any():
        return
    changed = headers[stale]
    times = _times(changed)
    times[0] = delays[stale]
    stored = {scalar: _scaled(times, np.array(-scalar)) for scalar in _SCALARS}
    fitting = [scalar for scalar in _SCALARS if abs(stored[scalar]).max() <= _LARGEST]
    if not fitting:
        raise HushError(f"SEG-Y cannot hold a start of {abs(times).max():g} ms; use format=rsf")
    exact = [s for s in fitting if _is_close(np.rint(stored[s]), stored[s]).all()]
    scalar = exact[0] if exact else min(fitting)
    if not exact:
        step = float(_scaled(np.array(1), np.array(scalar)))
        log.warning("SEG-Y rounds the start of the traces to %g ms (or metres, or feet)", step)
    _set_times(changed, stored[scalar], scalar)
    headers[stale] = changed


def set_whole_delays(headers: Array, delays: Array) -> None:
    """With no scalar, as in SU: the times are rounded, and one too large becomes 0."""
    times = _times(headers)
    times[0] = delays
    _set_times(headers, np.where(abs(times) <= _LARGEST, times, 0), 0)


def _times(headers: Array) -> Array:
    stored = np.array([get_key(headers, key, ">") for key in _TIMES])
    return _scaled(stored, get_key(headers, "tscalar", ">"))


def _set_times(headers: Array, stored: Array, scalar: int) -> None:
    for key, values in zip(_TIMES, stored, strict=True):
        set_key(headers, key, ">", np.rint(values))
    set_key(headers, "tscalar", ">", scalar)


def _scaled(values: Array, scalars: Array) -> Array:
    # Before revision 1 the scalar's bytes were unassigned, so only the standard's values count.
    size = np.where(np.isin(scalars, _SCALARS[1:]), abs(scalars), 1)
    return np.where(scalars < 0, values / size, values * size)


def _is_close(first: Array, second: Array) -> Array:
    return np.isclose(first, second, rtol=_ROUNDING, atol=1e-9)
