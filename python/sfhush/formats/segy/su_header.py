"""The last 60 bytes of an SU trace header, which are not those of SEG-Y.

SU keeps the axes there as floats, where SEG-Y has the CDP's coordinates and line numbers. So that
those are not lost, they move to the bytes that SU leaves unassigned, followed by a mark.
"""

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Axis
from sfhush.formats.segy.delays import header_scale, set_whole_delays
from sfhush.formats.segy.trace_keys import HEADER_BYTES, KEYS, get_key, reorder, set_key
from sfhush.report import log

TAIL = 180
DEPTH_TRACE = 130  # SU's trace identification code for a depth section
_SEISMIC_TRACES = (0, 1, 25)  # SEG-Y's codes: unknown, time and depth
_MOVED = ("cdpx", "cdpy", "iline", "xline", "shnum", "shsca")
_MOVED_WORDS = slice(8, 14)  # of the tail's 15 words; the last is the mark
_MARK = int.from_bytes(b"SEGY", "big")
# Read as floats, the whole numbers that other programs leave in these bytes fall outside this.
_LEAST_FLOAT, _GREATEST_FLOAT = 1e-15, 1e15


def axis_floats(headers: Array, order: str) -> Array:
    """Each trace's d1, f1, d2 and f2; all are 0 where the bytes hold something else."""
    values = _words(headers, f"{order}f4")[:, :4]
    with np.errstate(invalid="ignore"):
        plausible = (values == 0) | ((abs(values) > _LEAST_FLOAT) & (abs(values) < _GREATEST_FLOAT))
    return np.where(plausible.all(axis=1, keepdims=True), values, np.float32(0))


def shortest_decimals(values: Array) -> Array:
    """The shortest decimals that 32-bit floats stand for: 0.004, and not 0.0040000002."""
    distinct, index = np.unique(values, return_inverse=True)
    return distinct.astype(str).astype(float)[index]


def start_times(headers: Array, order: str, vertical: Axis) -> Array:
    """Read the starts from f1, unless it is unset or a program has changed delrt alone."""
    scale = header_scale(vertical)
    whole, exact = (
        get_key(headers, "delrt", order),
        shortest_decimals(axis_floats(headers, order)[:, 1]),
    )
    is_current = (exact != 0) & ((whole == 0) | (abs(exact * scale - whole) < 1))
    return np.where(is_current, exact, whole / scale)


def to_standard(headers: Array, order: str) -> Array:
    """Convert SU's headers to big-endian SEG-Y's."""
    standard, words = reorder(headers, order, ">"), _words(headers, f"{order}i4")
    is_marked = words[:, -1] == _MARK
    standard[is_marked | axis_floats(headers, order).any(axis=1), TAIL:] = 0
    for key, moved in zip(_MOVED, words[:, _MOVED_WORDS].T, strict=True):
        set_key(standard, key, ">", np.where(is_marked, moved, get_key(standard, key, ">")))
    codes = get_key(standard, "trid", ">")
    set_key(standard, "trid", ">", np.where(codes == DEPTH_TRACE, 1, codes))
    set_key(standard, "tscalar", ">", 0)
    return standard


def from_standard(
    standard: Array, starts: Array, intervals: Array, axes: list[Axis], order: str
) -> Array:
    """Convert big-endian SEG-Y headers, which are changed, to SU's. Axis 2 gives d2 and f2."""
    vertical, across = axes
    set_whole_delays(standard, starts * header_scale(vertical))
    if vertical.is_depth:
        codes = get_key(standard, "trid", ">")
        set_key(
            standard, "trid", ">", np.where(np.isin(codes, _SEISMIC_TRACES), DEPTH_TRACE, codes)
        )
    if standard[:, KEYS["tval"][0] :].any():
        log.warning("SU has no place for trace header bytes 203 to 240, which are left out")
    moved = np.stack([get_key(standard, key, ">") for key in _MOVED], axis=1)
    headers = reorder(standard, ">", order)
    headers[:, TAIL:] = 0
    floats, words = _words(headers, f"{order}f4"), _words(headers, f"{order}i4")
    floats[:, 0], floats[:, 1], floats[:, 2:4] = intervals, starts, (across.d or 0, across.o or 0)
    words[:, _MOVED_WORDS], words[:, -1] = moved, _MARK * moved.any(axis=1)
    return headers


def _words(headers: Array, kind: str) -> Array:
    return headers[:, TAIL:HEADER_BYTES].view(kind)
