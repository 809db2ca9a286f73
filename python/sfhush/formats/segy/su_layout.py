"""Recognising SU, which has no signature, and the byte orders of its headers and samples."""

from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Overrides
from sfhush.formats.segy.layout import ORDERS, Layout, candidate_orders
from sfhush.formats.segy.samples import IEEE
from sfhush.formats.segy.trace_keys import HEADER_BYTES, KEYS, get_key
from sfhush.formats.stream import ByteStream
from sfhush.report import log

_LOOK_AHEADS = (2**16, 2**20, 2**25)  # bytes; further only while the traces are blank
_ODD_VALUE = 64  # in octaves: nearly the mean jump between random exponents, which is 85


def su_layout(stream: ByteStream, overrides: Overrides) -> Layout | None:
    """Recognise SU by a second header where the first one's length points."""
    first = np.frombuffer(stream.peek(HEADER_BYTES), np.uint8)[None]
    if first.size < HEADER_BYTES or np.mean(first == 0) < 0.1:
        return None
    found = []
    for order in candidate_orders(overrides):
        layout = Layout(order, IEEE, overrides.samples or int(get_key(first, "ns", order)[0]))
        after = stream.peek(layout.record_bytes + HEADER_BYTES)[layout.record_bytes - 1 :]
        if layout.samples and (len(after) == 1 or after[115:117] == first[0, 114:116].tobytes()):
            found.append(layout)
    # Read in the wrong byte order, the header's small numbers turn into large ones.
    return min(
        found,
        key=lambda layout: sum(
            abs(int(get_key(first, k, layout.order)[0])).bit_length() for k in KEYS
        ),
        default=None,
    )


def with_sample_order(stream: ByteStream, layout: Layout, overrides: Overrides) -> Layout:
    """Detect the samples' byte order. Madagascar's sfsuwrite gives the headers another."""
    if overrides.sample_endian:
        return replace(layout, own_sample_order=ORDERS[overrides.sample_endian])
    other = "<" if layout.order == ">" else ">"
    for size in _LOOK_AHEADS:
        count = max(1, size // layout.record_bytes)
        raw = stream.peek(count * layout.record_bytes)
        whole = len(raw) // layout.record_bytes
        records = np.frombuffer(raw, np.uint8, whole * layout.record_bytes)
        samples = records.reshape(whole, layout.record_bytes)[:, HEADER_BYTES:]
        alike, apart = (_roughness(samples.view(f"{order}u4")) for order in (layout.order, other))
        if alike >= 2 * apart + _ODD_VALUE:
            log.info("the samples of %s are not in the byte order of its headers", stream.name)
            return replace(layout, own_sample_order=other)
        if apart >= 2 * alike + _ODD_VALUE or whole < count:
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
