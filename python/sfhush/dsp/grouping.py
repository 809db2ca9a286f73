"""Grouping and spacing traces by their header values."""

import numpy as np

from sfhush.arrays import Array

_REGULAR = 0.6  # the share of the steps that are of the usual size on a regular line
_TOLERANCE = 0.25  # of that size
_CLUSTERED = 0.4  # the length of the mean phasor; a scatter of a third of a bin gives this
_WIDEST_GAP = 4  # traces; no method reaches across more


def labels(*keys: Array) -> Array:
    """Number the distinct combinations of the keys from zero, the first key slowest."""
    order = np.lexsort(keys[::-1])
    is_new = np.zeros(len(order), bool)
    for key in keys:
        is_new[1:] |= np.diff(key[order]) != 0
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.cumsum(is_new)
    return numbers


def members(groups: Array, *along: Array) -> list[Array]:
    """The indices of each group's members, in the order of the keys `along`, else as they come."""
    order = np.lexsort((*along[::-1], groups))
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1) if len(order) else []


def ranks(groups: Array, *along: Array) -> Array:
    """Each item's place among the `members` of its group, from zero."""
    order = np.lexsort((*along[::-1], groups))
    ordered, places = groups[order], np.empty(len(groups), np.int64)
    places[order] = np.arange(len(groups)) - np.searchsorted(ordered, ordered)
    return places


def typical_size(groups: Array) -> float:
    """The size of the group that the median item is in. `groups` are `labels`."""
    return float(np.median(np.bincount(groups)[groups]))


def bin_numbers(values: Array, width: float) -> Array:
    """Put values in bins, which start at the lowest.

    Where the values cluster at steps of `width`, each bin is centred on a cluster instead.
    """
    cycles = (values - values.min()) / width
    mean = np.exp(2j * np.pi * cycles).mean()
    start = np.angle(mean) / (2 * np.pi) - 0.5 if abs(mean) > _CLUSTERED else -1e-6
    return np.asarray(np.floor(cycles - start), np.int64)


def spaced_places(steps: Array) -> Array:
    """Number items that are `steps` apart, with gaps where a regular line skips some."""
    usual = np.median(steps) if len(steps) else 0
    if not usual or np.mean(abs(steps / usual - 1) < _TOLERANCE) < _REGULAR:
        return np.arange(len(steps) + 1)
    strides = np.clip(np.rint(steps / usual), 1, _WIDEST_GAP + 1).astype(np.int64)
    return np.append(0, np.cumsum(strides))
