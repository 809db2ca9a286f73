"""Where the parts of a SEG-Y or SU stream lie, and the fields of the binary header."""

import struct
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Overrides
from sfhush.formats.segy.samples import FORMATS
from sfhush.formats.segy.trace_keys import HEADER_BYTES

TEXT_BYTES, FILE_HEADER_BYTES = 3200, 3600
MAX_EXTENDED_TEXTS = 10000
EXTRA_COUNT_BYTE = HEADER_BYTES + 156  # where extension 1 counts the trace's extension headers
ORDER_MARK = 0x01020304
ORDERS = {"big": ">", "little": "<"}
# Name: offset in the file and struct code.
BINARY_FIELDS = {
    "ensemble": (3212, "H"),
    "auxiliary": (3214, "H"),
    "interval": (3216, "H"),
    "samples": (3220, "H"),
    "format": (3224, "H"),
    "fold": (3226, "h"),
    "sort": (3228, "h"),
    "units": (3254, "h"),
    "long samples": (3268, "i"),
    "long interval": (3272, "d"),
    "order mark": (3296, "I"),
    "revision": (3500, "B"),
    "fixed length": (3502, "h"),
    "extended texts": (3504, "h"),
    "extra headers": (3506, "H"),
    "extra headers 2.0": (3506, "I"),
    "traces": (3512, "Q"),
    "first trace": (3520, "Q"),
    "trailers": (3528, "i"),
}


def get_field(head: bytes, name: str, order: str) -> Any:
    offset, code = BINARY_FIELDS[name]
    return struct.unpack_from(order + code, head, offset)[0]


def with_fields(head: bytes, order: str, values: dict[str, float]) -> bytes:
    changed = bytearray(head)
    for name, value in values.items():
        offset, code = BINARY_FIELDS[name]
        struct.pack_into(order + code, changed, offset, value)
    return bytes(changed)


def is_revision_2(head: bytes, order: str) -> bool:
    # Writers that swap bytes may swap the two of the revision as if they were one number.
    return head[3500] == 2 or (head[3501] == 2 and (order == "<" or _is_marked(head)))


def _is_marked(head: bytes) -> bool:
    return bool(get_field(head, "order mark", ">") == ORDER_MARK)


def candidate_orders(overrides: Overrides) -> list[str]:
    return [ORDERS[overrides.endian]] if overrides.endian else list(ORDERS.values())


def swap_binary_header(head: bytes) -> bytes:
    """Swap the bytes of the binary header in pairs; texts never are."""
    binary = np.frombuffer(head[TEXT_BYTES:FILE_HEADER_BYTES], np.uint16).byteswap()
    return head[:TEXT_BYTES] + binary.tobytes() + head[FILE_HEADER_BYTES:]


@dataclass(frozen=True)
class Layout:
    """The places, sizes and byte orders of the traces in a file.

    `start` is where the traces begin, counted from the end of any tape `label`.

    A file that `is_swapped` has its bytes swapped in pairs, which revision 2 allows. That is undone
    on reading and done again on writing; `order` is the byte order in between.
    """

    order: str
    code: int
    samples: int
    start: int = 0
    header_bytes: int = HEADER_BYTES
    trailer_bytes: int = 0
    is_swapped: bool = False
    label: bytes = b""
    own_sample_order: str | None = None

    @property
    def sample_order(self) -> str:
        return self.own_sample_order or self.order

    @property
    def record_bytes(self) -> int:
        return self.header_bytes + self.samples * FORMATS[self.code][1]

    def swapped(self, records: Array) -> Array:
        """Swap bytes in pairs, if the file does. One-byte samples have no pairs."""
        if not self.is_swapped:
            return records
        paired = self.header_bytes if FORMATS[self.code][1] == 1 else self.record_bytes
        records = records.copy()
        records[:, :paired].view(np.uint16).byteswap(inplace=True)
        return records

    def stored_head(self, head: bytes) -> bytes:
        """All that precedes the first trace, as the file has it."""
        return self.label + (swap_binary_header(head) if self.is_swapped else head)
