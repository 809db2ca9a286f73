"""Telling a gather from a stack, by the headers or the axes."""

import re
from collections.abc import Callable

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Source
from sfhush.formats.labels import line_kind
from sfhush.formats.segy.gather_keys import is_stacked
from sfhush.formats.segy.source import SegySource
from sfhush.pipeline.neighbours.order import count_turns, is_scrambled

_ALONG_A_GATHER = re.compile(r"offset|receiver|geophone|channel|angle|shot|source", re.IGNORECASE)
_ALONG_A_STACK = re.compile(r"cdp|cmp|mid-? ?point|shot ?point", re.IGNORECASE)
_NAMES_A_GATHER = re.compile(r"shot|source|receiver|cdp|cmp|mid-? ?point", re.IGNORECASE)
_GATHER_KEYS = ("fldr", "ep", "cdp", "sx", "gx")


def is_prestack(source: Source, headers: Array, gather_key: str | None = None) -> bool | None:
    """Whether traces with these headers, in this order, are of a gather; None if nothing says.

    `gather_key` is the key by which the input was split, if any.
    """
    if not isinstance(source, SegySource):
        return _by_labels(*[axis.label for axis in source.axes()[1:3]])
    if len(headers) < 2:
        return None
    return keys_show_prestack(
        lambda name: source.key(headers, name), is_stacked(source), gather_key
    )


def keys_show_prestack(
    key: Callable[[str], Array], is_said_stacked: bool, gather_key: str | None
) -> bool | None:
    """As `is_prestack`, from the traces' values of each `key` and the binary header's word."""
    offsets, has_single_fold = key("offset"), _has_one_trace_to_a_bin(key)
    if has_single_fold:
        # So has a shot. But a stack's offsets, left from its gathers, are level or erratic.
        is_moving = np.count_nonzero(np.diff(offsets)) > len(offsets) / 2
        if is_moving and not is_scrambled(count_turns(offsets), len(offsets)):
            return not is_said_stacked or _has_one_end_fixed(key)
        return _has_one_end_fixed(key) and not is_said_stacked
    if np.ptp(offsets) or _has_one_end_fixed(key):
        return True
    if is_said_stacked:
        return False
    return True if gather_key in _GATHER_KEYS else None


def _by_labels(traces: str, gathers: str = "") -> bool | None:
    if line_kind(traces) or _ALONG_A_STACK.search(traces):
        return False
    return True if _ALONG_A_GATHER.search(traces) or _NAMES_A_GATHER.search(gathers) else None


def _has_one_trace_to_a_bin(key: Callable[[str], Array]) -> bool:
    bins = np.stack([key(name) for name in ("cdp", "iline", "xline")], 1)
    return len(np.unique(bins, axis=0)) == len(bins)


def _has_one_end_fixed(key: Callable[[str], Array]) -> bool:
    """Whether the source stays at a stated place while the receiver moves, or the reverse."""
    source, receiver = (np.stack([key(f"{end}x"), key(f"{end}y")]) for end in "sg")
    return any(
        fixed.any() and not np.ptp(fixed, axis=1).any() and np.ptp(moving, axis=1).any()
        for fixed, moving in ((source, receiver), (receiver, source))
    )
