"""Which traces of one sensor in one gather are neighbours: their order, and the lines they form.

The headers propose, and the samples decide: an order is changed only for one in which
neighbouring traces are more alike. So stale or junk headers do no harm.
"""

import functools
from collections.abc import Callable

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.likeness import Likeness, is_seamless
from sfhush.formats.gathers import SMALLEST_GATHER
from sfhush.pipeline.geometry import HeaderRules
from sfhush.pipeline.neighbours.cables import line_starts
from sfhush.pipeline.notice import Decision

DISTANCE = "distance"  # the offset without its sign
# Keys to sort by, the slowest first. The earlier orders are preferred.
_ORDERS = (
    ("offset",), (DISTANCE,), ("tracf",), ("gx", "gy"), ("gy", "gx"), ("iline", "xline"), ("cdp",),
)  # fmt: skip
_CLEARLY_BETTER = 0.03  # in likeness
_MOST_COMPONENTS = 4
_COMPLETE_RECEIVERS = 0.8  # the share that must have every component


class Neighbours:
    """`key` gives a header's values for the rows of `samples`. Traces are given by their rows."""

    def __init__(self, key: Callable[[str], Array], samples: Array, rules: HeaderRules) -> None:
        self._key, self._samples, self._rules = functools.cache(key), samples, rules
        self.decisions: set[Decision] = set()
        self.sort_key: str | None = None

    @functools.cached_property
    def _likeness(self) -> Likeness:
        return Likeness(self._samples)

    def components(self, traces: Array) -> list[Array]:
        """Traces that share a receiver in twos to fours, and are unlike, are its components."""
        if self._rules.sensor == "none" or not self._varies("offset", traces):
            return [traces]
        places = np.array([self._key(name)[traces] for name in ("offset", "gx", "gy")])
        starts = np.flatnonzero(np.diff(places, prepend=places[:, :1] - 1).any(0))
        if not SMALLEST_GATHER <= len(starts) < len(traces):
            return [traces]
        runs = np.diff(starts, append=len(traces))
        if runs.max() > _MOST_COMPONENTS or np.mean(runs == runs.max()) < _COMPLETE_RECEIVERS:
            return [traces]
        turn = np.arange(len(traces)) - np.repeat(starts, runs)
        apart = [traces[turn == number] for number in range(runs.max())]
        likeness = self._likeness.of_order
        if likeness(np.concatenate(apart)) < likeness(traces) + _CLEARLY_BETTER:
            return [traces]
        self.decisions.add(Decision.SENSORS)
        return apart

    def lines(self, traces: Array) -> list[Array]:
        """The traces in order, parted where a cable or line ends."""
        along = next((k for k in ("offset", "xline", "cdp") if self._varies(k, traces)), None)
        if self._rules.sort:
            return [self._sorted(traces, ("offset",))]
        if along is None:
            return self._broken(traces, along)
        turns = min(_turns(values := self._key(along)[traces]), _turns(abs(values)))
        if along == "offset" and not turns:
            return [traces]
        # A CMP has no cables: its runs of offsets are from different shots or sail lines.
        is_cmp = self._key("cdp")[traces[0]] and not self._varies("cdp", traces)
        if _is_scrambled(turns, len(traces)) or (is_cmp and turns > 1):
            best = self._best_order(traces, _ORDERS)
            if best is not traces:  # narrow gathers sorted by offset become lines of CDPs
                return self._broken(best, "cdp" if self.sort_key in ("offset", DISTANCE) else along)
            if _is_scrambled(turns, len(traces)):
                return [traces]
        lines = self._broken(traces, along)
        return [self._mended(line, along) for line in lines] if turns else lines

    def _broken(self, traces: Array, along: str | None) -> list[Array]:
        if not self._rules.cables:
            return [traces]
        has_places = self._varies("gx", traces) or self._varies("gy", traces)
        names = ("gx", "gy") if has_places else (along or "tracf",)
        places = np.stack([self._key(name)[traces] for name in names], 1)
        starts = line_starts(places, are_offsets=names == ("offset",))
        # A stack keeps the stale geometry of the traces that it was made from.
        is_one_line = self._varies("cdp", traces) and not _turns(self._key("cdp")[traces])
        may_be_stack = is_one_line or along in ("xline", "cdp") or names == ("tracf",)
        if not starts or (may_be_stack and is_seamless(self._samples, traces, np.array(starts))):
            return [traces]
        self.decisions.add(Decision.CABLES)
        return np.split(traces, starts)

    def _mended(self, line: Array, along: str) -> Array:
        """A few traces out of place go back; the two sides of a split spread are not merged."""
        values = self._key(along)[line]
        if _turns(values) <= 1:
            return line
        is_falling = np.median(np.diff(values)) < 0
        order = np.argsort(-values if is_falling else values, kind="stable")
        stay_neighbours = np.mean(np.diff(order) == 1)
        return self._best_order(line, ((along,),)) if stay_neighbours > 0.5 else line

    def _best_order(self, traces: Array, orders: tuple[tuple[str, ...], ...]) -> Array:
        if self._rules.sort is False or len(traces) < 4:
            return traces
        best, to_beat = None, self._likeness.of_order(traces)
        for number, names in enumerate(orders):
            if any(self._varies(name, traces) for name in names):
                likeness = self._likeness.of_order(traces[self._order(traces, names)])
                if likeness > to_beat + (_CLEARLY_BETTER if number else 0):
                    best, to_beat = names, likeness
        return self._sorted(traces, best) if best else traces

    def _sorted(self, traces: Array, names: tuple[str, ...]) -> Array:
        order = self._order(traces, names)
        if (np.diff(order) == 1).all() or (np.diff(order) == -1).all():
            return traces
        self.decisions.add(Decision.SORTED)
        self.sort_key = names[0]
        return traces[order]

    def _order(self, traces: Array, names: tuple[str, ...]) -> Array:
        return np.lexsort([self.values(name)[traces] for name in reversed(names)])

    def values(self, name: str) -> Array:
        return abs(self._key("offset")) if name == DISTANCE else self._key(name)

    def _varies(self, name: str, traces: Array) -> bool:
        values = self.values(name)[traces]
        return bool((values != values[0]).any())


def _turns(values: Array) -> int:
    """How often the values change direction."""
    steps = np.diff(values)
    is_rising = steps[steps != 0] > 0
    return int(np.count_nonzero(is_rising[1:] != is_rising[:-1]))


def _is_scrambled(turns: int, traces: int) -> bool:
    """The shortest lines worth keeping apart would make two turns each."""
    return turns > 1 and turns > 2 * traces / SMALLEST_GATHER
