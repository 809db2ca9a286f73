"""Which traces of one sensor in one gather are neighbours: their order, and the lines they form.

The headers propose, and the samples decide: an order is changed only for one in which
neighbouring traces are more alike. So stale or junk headers do no harm.
"""

import functools
from collections.abc import Callable

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.correlation import TraceCorrelation, is_continuous
from sfhush.formats.gathers import SMALLEST_GATHER
from sfhush.pipeline.geometry import HeaderRules
from sfhush.pipeline.neighbours.cables import line_starts
from sfhush.report import Decision

DISTANCE = "distance"  # the offset without its sign
# Keys to sort by, the slowest first. The earlier orders are preferred.
_ORDERS = (
    ("offset",), (DISTANCE,), ("tracf",), ("gx", "gy"), ("gy", "gx"), ("iline", "xline"), ("cdp",),
)  # fmt: skip
CLEARLY_BETTER = 0.03  # in correlation


class Neighbours:
    """Puts the traces of a gather in order, and parts them into lines.

    `key` gives a header's values for the rows of `samples`. Traces are given by their rows.
    """

    def __init__(self, key: Callable[[str], Array], samples: Array, rules: HeaderRules) -> None:
        self._key, self._samples, self._rules = functools.cache(key), samples, rules
        self.decisions: set[Decision] = set()
        self.sort_key: str | None = None

    @functools.cached_property
    def _correlation(self) -> TraceCorrelation:
        return TraceCorrelation(self._samples)

    def lines(self, traces: Array) -> list[Array]:
        """The traces in order, parted where a cable or line ends."""
        along = next((k for k in ("offset", "xline", "cdp") if self._varies(k, traces)), None)
        if self._rules.sort:
            return [self._sorted(traces, ("offset",))]
        if along is None:
            return self._split_at_cable_ends(traces, along)
        turns = min(count_turns(values := self._key(along)[traces]), count_turns(abs(values)))
        if along == "offset" and not turns:
            return [traces]
        # A CMP has no cables: its runs of offsets are from different shots or sail lines.
        is_cmp = self._key("cdp")[traces[0]] and not self._varies("cdp", traces)
        if is_scrambled(turns, len(traces)) or (is_cmp and turns > 1):
            best = self._best_order(traces, _ORDERS)
            if best is not traces:  # narrow gathers sorted by offset become lines of CDPs
                return self._split_at_cable_ends(
                    best, "cdp" if self.sort_key in ("offset", DISTANCE) else along
                )
            if is_scrambled(turns, len(traces)):
                return [traces]
        lines = self._split_at_cable_ends(traces, along)
        return [self._resorted(line, along) for line in lines] if turns else lines

    def _split_at_cable_ends(self, traces: Array, along: str | None) -> list[Array]:
        if not self._rules.cables:
            return [traces]
        has_places = self._varies("gx", traces) or self._varies("gy", traces)
        names = ("gx", "gy") if has_places else (along or "tracf",)
        places = np.stack([self._key(name)[traces] for name in names], 1)
        starts = line_starts(places, are_offsets=names == ("offset",))
        # A stack keeps the stale geometry of the traces that it was made from.
        is_one_line = self._varies("cdp", traces) and not count_turns(self._key("cdp")[traces])
        may_be_stack = is_one_line or along in ("xline", "cdp") or names == ("tracf",)
        if not starts or (may_be_stack and is_continuous(self._samples, traces, np.array(starts))):
            return [traces]
        self.decisions.add(Decision.CABLES)
        return np.split(traces, starts)

    def _resorted(self, line: Array, along: str) -> Array:
        """Put a few misplaced traces back, without merging the two sides of a split spread."""
        values = self._key(along)[line]
        if count_turns(values) <= 1:
            return line
        is_falling = np.median(np.diff(values)) < 0
        order = np.argsort(-values if is_falling else values, kind="stable")
        stay_neighbours = np.mean(np.diff(order) == 1)
        return self._best_order(line, ((along,),)) if stay_neighbours > 0.5 else line

    def _best_order(self, traces: Array, orders: tuple[tuple[str, ...], ...]) -> Array:
        if self._rules.sort is False or len(traces) < 4:
            return traces
        best, to_beat = None, self._correlation.of_order(traces)
        for number, names in enumerate(orders):
            if any(self._varies(name, traces) for name in names):
                correlation = self._correlation.of_order(traces[self._order(traces, names)])
                if correlation > to_beat + (CLEARLY_BETTER if number else 0):
                    best, to_beat = names, correlation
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


def count_turns(values: Array) -> int:
    """How often the values change direction."""
    steps = np.diff(values)
    is_rising = steps[steps != 0] > 0
    return int(np.count_nonzero(is_rising[1:] != is_rising[:-1]))


def is_scrambled(turns: int, traces: int) -> bool:
    """Whether there are more turns than the shortest lines would make, at two each."""
    return turns > 1 and turns > 2 * traces / SMALLEST_GATHER
