"""What a survey's gathers are called, and the real axes of each."""

from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Axis, Source
from sfhush.formats.gathers import Gathers
from sfhush.formats.labels import line_kind
from sfhush.formats.segy.axes import length_unit
from sfhush.formats.segy.gather_keys import ENSEMBLE
from sfhush.formats.segy.source import SegySource
from sfhush.pipeline.neighbours.arrangement import GAP
from sfhush.plotting.comparison import Comparison
from sfhush.plotting.labels import axis_label

_UNEVEN_STARTS = "The traces start at different times; the axis is that of the first."
# The key that places the traces of a gather, by the gather's own key; then the last resorts.
_ACROSS = {"iline": "xline", "xline": "iline", None: "cdp"}
_LABELS = {
    "offset": "Offset", "cdp": "CDP", "xline": "Crossline", "iline": "Inline", "tracf": "Channel",
}  # fmt: skip


def third_axis(source: Source) -> Axis:
    """The axis along RSF's gathers. If it tells nothing, or there are more, it counts from 1."""
    axes = source.axes()[2:]
    if len(axes) != 1:
        return Axis(axes[0].n if axes else 1, 1, 1)
    (axis,) = axes
    if not axis.o and (axis.d is None or (axis.d == 1 and not axis.label)):
        return Axis(axis.n, 1, 1, axis.label)
    return replace(axis, label=axis.label or "Position")


class GatherNames:
    """Names gathers by the header `key` or, in RSF, by their place on axis 3."""

    def __init__(self, gathers: Gathers, given_key: str | None) -> None:
        self._gathers, self._source = gathers, gathers.source
        self._is_settled = bool(given_key)
        self.key = None if given_key == "none" else given_key
        self._axis = Axis(1, 1, 1)
        if not isinstance(self._source, SegySource):
            self.key, self._axis = None, third_axis(self._source)

    @property
    def label(self) -> str:
        return self.key or axis_label(self._axis, "Gather")

    @property
    def unit(self) -> str:
        return "line" if line_kind(self.label) else "gather"

    def value_of(self, gather: int, headers: Array) -> float:
        source = self._source
        if isinstance(source, SegySource):
            self._settle(source, headers)
            if self.key:
                return float(source.key(headers, self.key)[len(headers) // 2])
        return float((self._axis.o or 0) + (self._axis.d or 1) * gather)

    def _settle(self, source: SegySource, headers: Array) -> None:
        """Choose the key at the first gather, which may be longer than the guess could look."""
        if not self._is_settled:
            guess = self._gathers.guess
            steady = (key for key in guess.steady if source.key(headers, key).all())
            key = self._gathers.guessed_key or guess.key or next(steady, None)
            self.key, self._is_settled = None if key == ENSEMBLE else key, True

    def with_axes(self, noisy: Array, removed: Array, numbers: Array, headers: Array) -> Comparison:
        """Give a gather its real axes. `numbers` and `headers` are as in a `PairedTile`."""
        source = self._source
        if not isinstance(source, SegySource):
            axis = source.axes()[1]
            origin = (axis.o or 0) + (axis.d or 1) * int(numbers[0] % axis.n)
            return Comparison(noisy, removed, source.time, replace(axis, n=len(noisy), o=origin))
        across, values = Axis(len(noisy), label="Trace"), numbers[numbers != GAP] + 1
        for key in (_ACROSS.get(self.key, "offset"), "offset", "cdp", "tracf"):
            found = source.key(headers, key)
            if 2 * np.count_nonzero(np.diff(found)) >= len(found):
                unit = length_unit(source.head, source.layout.order) if key == "offset" else ""
                across, values = Axis(len(noisy), label=_LABELS[key], unit=unit), found
                break
        positions = np.interp(np.arange(len(noisy)), np.flatnonzero(numbers != GAP), values)
        steps = np.unique(np.diff(positions)) if len(positions) > 1 else np.ones(1)
        starts = source.start_times(headers)
        note = _UNEVEN_STARTS if np.ptp(starts) else ""
        down = replace(source.time, o=float(starts[0]))
        shown = Comparison(noisy, removed, down, across, note=note)
        if len(steps) == 1:
            return replace(shown, across=replace(across, o=positions[0], d=steps[0]))
        return replace(shown, positions=positions.round(2))
