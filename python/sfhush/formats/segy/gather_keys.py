"""Guessing which trace header key marks the gathers, from the first traces of a file."""

import functools
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.correlation import is_continuous
from sfhush.formats.segy.layout import get_field
from sfhush.formats.segy.source import SegySource

ENSEMBLE = "the ensemble size"  # stands in for a key, where only the binary header tells
_USUAL_KEYS = ("iline", "fldr", "ep", "cdp", "xline")
_FALLBACK_KEYS = ("sx", "gx", "offset", ENSEMBLE)
_LONG_KEYS = ("iline", "fldr")
_OTHER_LINE = {"iline": "xline", "xline": "iline"}
# The binary header's sort codes.
_KEYS_BY_SORT = {
    **dict.fromkeys((1, 5), ("fldr", "ep")),  # as recorded; common source
    **dict.fromkeys((2, 8, 9), ("cdp",)),  # common depth, mid- or conversion point
    6: ("gx",),
}
_STACKED_SORTS = (3, 4)
_REACH = 3  # traces on each side of an edge; six are in order by chance once in 360 times


def ensemble_size(source: SegySource) -> int:
    """Traces in each ensemble, auxiliary ones included; 0 if the file does not say."""
    data = _binary_field(source, "ensemble")
    auxiliary = _binary_field(source, "auxiliary")
    return data + (auxiliary if auxiliary < data else 0)  # some writers repeat the count there


def is_stacked(source: SegySource) -> bool:
    return _binary_field(source, "sort") in _STACKED_SORTS


def _line_key(name: str) -> str:
    """The key that would go on counting if the runs of `name` were stretches of one line."""
    return (_OTHER_LINE | {"cdp": "cdpt"}).get(name, "cdp")


def _binary_field(source: SegySource, name: str) -> int:
    return int(get_field(source.head, name, source.layout.order)) if source.head else 0


@dataclass(frozen=True)
class GatherKey:
    """The header key found to mark the gathers, if any.

    With no `key`, one that is `too_small` may mark gathers of too few traces to work on; and those
    that were `steady` may yet change, if the first gather is longer than what was seen.
    """

    key: str | None = None
    gathers_seen: int = 0
    too_small: str | None = None
    steady: tuple[str, ...] = _LONG_KEYS


class GatherKeyFinder:
    """Finds the key from the first traces, of which the `chosen` are one sensor's data."""

    def __init__(self, source: SegySource, headers: Array, samples: Array, chosen: Mask) -> None:
        self._source, self._headers = source, headers
        self._samples, self._numbers = samples, np.flatnonzero(chosen)
        self._sort, self._size = _binary_field(source, "sort"), ensemble_size(source)
        self._values = functools.cache(self._read)
        self._has_offsets = self._varies("offset")

    def guess(self, smallest: int) -> GatherKey:
        keys = [name for name in (*_USUAL_KEYS, *_FALLBACK_KEYS) if len(self._edges(name))]
        large = [name for name in keys if self._typical_run(name) >= smallest]
        for name in sorted(large, key=self._rank):
            if self._marks_gathers(name):
                return GatherKey(name, len(self._edges(name)) + 1)
        small = (
            name
            for name in keys
            if name in _USUAL_KEYS and name not in large and self._typical_run(name) > 1
        )
        restarting = (name for name in small if self._restarts(self._along(name), name))
        steady = tuple(name for name in _LONG_KEYS if name not in keys)
        return GatherKey(too_small=next(restarting, None), steady=steady)

    def _rank(self, name: str) -> tuple[float, ...]:
        """Rank a key: by the binary header's word, then by its kind, then by shorter runs."""
        edges = self._edges(name)
        # A prestack inline holds many gathers, and a shot crosses many inlines.
        is_prestack_line = (
            self._has_offsets
            and name in _OTHER_LINE
            and len(self._edges(_OTHER_LINE[name])) > 2 * len(edges)
        )
        return (
            name == ENSEMBLE,
            name not in _KEYS_BY_SORT.get(self._sort, ()),
            name in _FALLBACK_KEYS,
            is_prestack_line,
            not self._fits_ensemble(name),
            -len(edges),
        )

    def _marks_gathers(self, name: str) -> bool:
        """Whether its runs are gathers, not stale shot numbers or lines that a cable crosses."""
        along = self._along(name)
        is_stack = is_stacked(self._source)
        if self._continues(along, name):
            is_declared = self._fits_ensemble(name) and name in _USUAL_KEYS and not is_stack
            return is_declared and along != "offset" and not self._is_continuous(name)
        if self._restarts(along, name) and not (self._continues(_line_key(name), name)):
            return True
        if name in _FALLBACK_KEYS and name != ENSEMBLE:
            return False
        if is_stack and name not in _OTHER_LINE:
            return False
        has_channels = name == "fldr" and along != "offset" and self._restarts("tracf", name)
        return has_channels or not self._is_continuous(name)

    def _along(self, name: str) -> str:
        """The key that would run along each of the gathers."""
        return "offset" if self._has_offsets and name != "offset" else _line_key(name)

    def _restarts(self, along: str, name: str) -> bool:
        changes_inside = len(np.setdiff1d(self._edges(along), self._edges(name))) > 0
        return changes_inside and not self._continues(along, name)

    def _continues(self, along: str, name: str) -> bool:
        """Whether `along` goes on as before across a good part of the edges of `name`."""
        values = self._values(along)
        around = self._edges(name)[:, None] + np.arange(-_REACH, _REACH)
        steps = np.diff(values[np.clip(around, 0, len(values) - 1)])
        is_monotonic = (steps >= 0).all(1) ^ (steps <= 0).all(1)
        across = abs(steps[:, _REACH - 1])
        is_steady = across <= np.maximum(abs(steps).sum(1) - across, 1)
        return bool(np.mean(is_monotonic & is_steady) > 1 / 3)

    def _is_continuous(self, name: str) -> bool:
        """Whether the samples go on across the edges, for when the headers cannot tell."""
        return is_continuous(self._samples, self._numbers, self._edges(name))

    def _fits_ensemble(self, name: str) -> bool:
        lengths = np.diff(self._numbers[self._edges(name)], prepend=self._numbers[0])
        return bool(np.median(lengths) == self._size)

    def _typical_run(self, name: str) -> float:
        """The length of the run that a typical trace is in."""
        runs = np.diff(self._edges(name), prepend=0, append=len(self._numbers))
        return float(np.median(np.repeat(runs, runs)))

    def _varies(self, name: str) -> bool:
        return bool(len(self._edges(name)))

    def _edges(self, name: str) -> Array:
        return np.flatnonzero(np.diff(self._values(name))) + 1

    def _read(self, name: str) -> Array:
        if name == ENSEMBLE:
            return self._numbers // self._size if self._size else 0 * self._numbers
        return self._source.key(self._headers, name)[self._numbers]
