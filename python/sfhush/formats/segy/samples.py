"""SEG-Y sample formats.

IBM floats are converted here rather than by segyio, which turns values beyond float32 into NaN.
"""

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.errors import HushError
from sfhush.formats.precision import warn_if_spoilt

IBM, IEEE, DOUBLE = 1, 5, 6
WIDE_INTEGERS = (2, 9, 10, 12)  # of more bits than float32 holds
# Format code: numpy kind and bytes per sample.
FORMATS = {
    1: ("u", 4),
    2: ("i", 4),
    3: ("i", 2),
    5: ("f", 4),
    6: ("f", 8),
    7: ("i", 3),
    8: ("i", 1),
    9: ("i", 8),
    10: ("u", 4),
    11: ("u", 2),
    12: ("u", 8),
    15: ("u", 3),
    16: ("u", 1),
}


def decode(raw: Array, code: int, order: str) -> Array:
    """Decode (traces, bytes) to (traces, samples). An IBM value beyond float32 becomes Inf."""
    kind, size = FORMATS[code]
    if size == 3:
        wide = np.zeros((len(raw), raw.shape[1] // 3, 4), np.uint8)
        wide[..., slice(0, 3) if order == ">" else slice(1, 4)] = raw.reshape(*wide.shape[:2], 3)
        return np.asarray(wide.view(f"{order}{kind}4")[..., 0] >> 8)
    values = raw.view(f"{order}{kind}{size}").astype(f"={kind}{size}")
    return _from_ibm(values) if code == IBM else values


def encode(
    samples: Array, code: int, order: str, kept: Mask | None = None, stored: Array | None = None
) -> Array:
    """Encode (traces, samples) as (traces, bytes), in one of the three floating-point formats.

    `kept` and `stored` are those of `Traces`.
    """
    kind, size = FORMATS[code]
    values = samples if code == DOUBLE else to_float32(samples, kept)
    if code == IBM and kept is not None and stored is not None:
        values = np.where(kept, stored.view(f"{order}u4"), _to_ibm(np.where(kept, 0, values)))
    elif code == IBM:
        values = _to_ibm(values)
    return np.ascontiguousarray(values, f"{order}{kind}{size}").view(np.uint8)


def to_float32(samples: Array, kept: Mask | None = None) -> Array:
    warn_if_spoilt(samples)
    with np.errstate(over="ignore"):
        narrow = np.ascontiguousarray(samples, np.float32)
    is_sound = np.isfinite(narrow)
    if kept is not None:
        is_sound |= kept & ~np.isfinite(samples)
    if not is_sound.all():
        raise HushError("the result overflows 32-bit floats; scale the input down")
    return narrow


def _from_ibm(words: Array) -> Array:
    # The scale 16**(exponent - 64) / 2**24 may lie outside float32, but its root never
    # overflows; the roots that underflow belong to values that are zero in float32 anyway.
    bits = words.view(np.int32)
    root = bits & 0x7F000000
    root -= 13 << 23
    np.clip(root, 0, 0x7F000000, out=root)
    values = (bits & 0xFFFFFF).astype(np.float32)
    with np.errstate(over="ignore", under="ignore"):
        values *= root.view(np.float32)
        values *= root.view(np.float32)
    words &= 0x80000000
    words |= values.view(np.uint32)
    return words.view(np.float32)


def _to_ibm(values: Array) -> Array:
    fraction, exponent = np.frexp(np.minimum(np.abs(values), np.finfo(np.float32).max))
    hex_exponent = (exponent + 3) >> 2
    digits = np.rint(np.ldexp(fraction, 24 + exponent - 4 * hex_exponent)).astype(np.uint32)
    words = digits | (hex_exponent + 64).astype(np.uint32) << 24
    words[np.isinf(values)] = 0x7FFFFFFF  # the largest, which is read back as Inf
    return np.asarray(np.where(digits, words | values.view(np.uint32) & 0x80000000, 0), np.uint32)
