"""Recognising SU, which has no signature, and the byte order of its headers."""

import numpy as np

from sfhush.formats.base import Overrides
from sfhush.formats.segy.layout import Layout, candidate_orders
from sfhush.formats.segy.samples import IEEE
from sfhush.formats.segy.trace_keys import HEADER_BYTES, KEYS, get_key
from sfhush.formats.stream import ByteStream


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
