"""What the bits of the first samples show: their byte order, and whether they are IBM or IEEE."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Overrides
from sfhush.formats.segy.layout import ORDERS, Layout
from sfhush.formats.segy.samples import IBM, IEEE
from sfhush.formats.stream import ByteStream
from sfhush.report import log

_LOOK_AHEADS = (2**17, 2**20, 2**25)  # bytes; further only while the traces are blank
_ODD_VALUE = 64  # in octaves: nearly the mean jump between random exponents, which is 85
_ENOUGH_VALUES, _MOST_VALUES = 2**11, 2**15
_CERTAIN = 12  # values: where as many are expected, none is found with odds of 6e-6
_INTEGER = 2
_NAMES = {IBM: "IBM", IEEE: "IEEE", _INTEGER: "integer"}


def leading_records(stream: ByteStream, layout: Layout) -> Iterator[tuple[Array, bool]]:
    """Peek at more and more of the first traces, as (traces, bytes); and tell if they are all."""
    size = layout.record_bytes
    for look_ahead in _LOOK_AHEADS:
        count = max(1, look_ahead // size)
        raw = stream.peek(layout.start + count * size + layout.trailer_bytes)[layout.start :]
        whole = max(0, len(raw) - layout.trailer_bytes) // size
        records = np.frombuffer(raw, np.uint8, whole * size).reshape(whole, size)
        yield layout.swapped(records), whole < count
        if whole < count:
            return


def with_sample_order(stream: ByteStream, layout: Layout, overrides: Overrides) -> Layout:
    """Detect the byte order of SU's samples. Madagascar's sfsuwrite gives the headers another."""
    if overrides.sample_endian:
        return replace(layout, own_sample_order=ORDERS[overrides.sample_endian])
    other = "<" if layout.order == ">" else ">"
    for records, is_all in leading_records(stream, layout):
        samples = records[:, layout.header_bytes :]
        alike, apart = (_roughness(samples.view(f"{order}u4")) for order in (layout.order, other))
        if alike >= 2 * apart + _ODD_VALUE:
            log.info("the samples of %s are not in the byte order of its headers", stream.name)
            return replace(layout, own_sample_order=other)
        if apart >= 2 * alike + _ODD_VALUE or is_all:
            return layout
    log.warning(
        "the first traces of %s do not show the byte order of its samples; taking that of its "
        "headers (sampleendian= overrides)",
        stream.name,
    )
    return layout


def _roughness(words: Array) -> int:
    """Sum the jumps in exponent, which are large for floats read in the wrong byte order."""
    exponents = (words[(words << 1) != 0] >> 23 & 0xFF).astype(np.int16)
    odd_values = np.count_nonzero((exponents <= 1) | (exponents == 0xFF))
    return int(abs(np.diff(exponents)).sum() + _ODD_VALUE * odd_values)


def with_float_format(stream: ByteStream, layout: Layout) -> Layout:
    """Correct a format code that says IBM for IEEE samples, the reverse, or integer for either."""
    if layout.code not in _NAMES:
        return layout
    for records, _ in leading_records(stream, layout):
        words = records[:, layout.header_bytes :].view(f"{layout.sample_order}u4")
        words = words[(words & 0xFFFFFF) != 0]
        words = np.sort(words[:: 1 + len(words) // _MOST_VALUES].astype(np.uint32))
        distinct = words[np.diff(words, prepend=0) != 0]
        if len(distinct) >= _ENOUGH_VALUES or len(words) > _MOST_VALUES // 2:
            break
    if layout.code == _INTEGER and not _are_floats(distinct):
        return layout
    code = _float_format(distinct) or layout.code
    if code != layout.code:
        log.warning(
            "%s has %s samples, though its header says %s; reading them as %s (sampleformat=%s "
            "overrules)",
            *(stream.name, _NAMES[code], _NAMES[layout.code], _NAMES[code]),
            layout.code,
        )
    return replace(layout, code=code)


def _are_floats(words: Array) -> bool:
    """Whether, as integers, they would have both signs and yet avoid zero and the extremes."""
    is_ordinary = (words >> 29 & 3) % 3 != 0  # as floats, between 1e-19 and 1e19
    return bool(len(words) and is_ordinary.mean() > 0.99 and 0.1 < np.mean(words >> 31) < 0.9)


def _float_format(words: Array) -> int | None:
    """Tell the format by the first hexadecimal digit of what would be IBM's fraction.

    IBM floats are normalised, so that digit is not 0, and they grow rarer from 1 to 15 (Benford's
    law), normalised or not. In IEEE floats the digit spans two octaves: 0 starts one, in 8.5% of
    the values, and 8 starts the other, so that 8 to 11 are commoner than 4 to 7.
    """
    counts = np.bincount(words >> 20 & 0x7FF, minlength=0x800).reshape(-1, 16)  # exponent, digit
    digits = counts.sum(0)
    if not digits[0]:
        # As IEEE, 14 and 15 lie just below the next exponent's 0, and its 1 just above.
        expected = np.minimum(counts[:-1, 14:].sum(1), counts[1:, 1]).sum()
        return IBM if expected >= _CERTAIN else None
    low, high = digits[4:8].sum(), digits[8:12].sum()
    is_ieee = digits[0] >= _CERTAIN and high - low > 2 * np.sqrt(high + low)
    return IEEE if is_ieee and digits[8] < 2 * digits[0] else None
