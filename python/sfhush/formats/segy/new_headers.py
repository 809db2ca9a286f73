"""Trace headers made from RSF axes: line numbers, offsets and coordinates."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Axis
from sfhush.formats.labels import line_kind
from sfhush.formats.segy.scalars import best_scalar, stored
from sfhush.formats.segy.trace_keys import HEADER_BYTES, set_key
from sfhush.report import log

_LARGEST = 2**31 - 1
_LARGEST_ENSEMBLE = 2**15 - 1
_CDP_SORT, _STACKED_SORT = 2, 4


@dataclass(frozen=True)
class SurveyAxis:
    """An axis, and how many traces lie between its points."""

    axis: Axis
    stride: int

    def index(self, traces: Array) -> Array:
        return traces // self.stride % self.axis.n

    def positions(self, traces: Array) -> Array:
        return self.axis.at(self.index(traces))

    def corners(self) -> Array:
        """The first two positions and the last, which show the range and the decimals of all."""
        return self.positions(self.stride * np.array([0, 1, self.axis.n - 1]))

    def numbering(self) -> tuple[int, int]:
        """The first line number and the step: the axis's own, unless it holds distances."""
        axis = self.axis
        first, step = 1 if axis.o is None else axis.o, axis.d or 1
        is_named = line_kind(axis.label) in ("iline", "xline")
        is_distance = axis.metres and abs(step) != 1 and not is_named
        is_whole = float(first).is_integer() and float(step).is_integer()
        if is_distance or not is_whole or abs(first) + abs(step) * axis.n > _LARGEST:
            return 1, 1
        return int(first), int(step)

    def describe(self) -> str:
        first, step = self.numbering()
        return f"{first} TO {first + step * (self.axis.n - 1)}, STEP {step}"


class Survey:
    """The geometry that the axes of RSF describe.

    Besides any axis of offsets, the first is the crossline and the next the inline.

    Labels may say that it is the other way round. Further axes repeat the survey, and their inlines
    go on counting, so that no two traces share their numbers.
    """

    def __init__(self, axes: list[Axis]) -> None:
        strides = [math.prod(axis.n for axis in axes[1:k]) for k in range(1, len(axes))]
        spatial = [SurveyAxis(a, stride) for a, stride in zip(axes[1:], strides, strict=True)]
        vertical = axes[0].in_seconds().in_metres_or_feet()
        self._start, self._gather_size = vertical.o or 0.0, axes[1].n
        self._offset = next((d for d in spatial if "offset" in d.axis.label.lower()), None)
        lines = [direction for direction in spatial if direction is not self._offset]
        lines += [SurveyAxis(Axis(1), 1)] * (2 - len(lines))
        fast, slow, *self._repeats = lines
        is_turned = line_kind(fast.axis.label) == "iline" or line_kind(slow.axis.label) == "xline"
        self._xline, self._iline = (slow, fast) if is_turned and slow.axis.n > 1 else (fast, slow)
        # SEG-Y has one unit of length: that of the depths, or else metres unless all are in feet.
        units = {axis.in_metres_or_feet().unit for axis in axes if axis.metres}
        self.unit = vertical.unit if vertical.metres else max(units, default="")
        corners = [d.corners() * self._unit_of(d) for d in (self._xline, self._iline)]
        self._scalar = coordinate_scalar(np.concatenate(corners))

    def headers(self, raw: Array, first: int) -> tuple[Array, Array]:
        """Big-endian headers for as many traces as `raw` has, and the start of each."""
        traces = first + np.arange(len(raw))
        gather, trace = np.divmod(traces, self._gather_size)
        inline_index, size = self._iline.index(traces), self._iline.axis.n
        for repeat in self._repeats:
            inline_index, size = inline_index + size * repeat.index(traces), size * repeat.axis.n
        iline, iline_step = self._iline.numbering()
        xline, xline_step = self._xline.numbering()
        values = {"tracl": traces + 1, "tracr": traces + 1, "fldr": gather + 1, "tracf": trace + 1}
        values["iline"] = iline + iline_step * inline_index
        values["cdp"] = values["xline"] = xline + xline_step * self._xline.index(traces)
        for name, direction in (("x", self._xline), ("y", self._iline)):
            places = direction.positions(traces) * self._unit_of(direction)
            for point in ("cdp",) if self._offset else ("cdp", "s", "g"):
                values[point + name] = stored(places, self._scalar)
        if self._offset:
            values["offset"] = self._offsets(self._offset, traces)
        headers = np.zeros((len(raw), HEADER_BYTES), np.uint8)
        for key, value in {**values, "trid": 1, "scalco": self._scalar, "counit": 1}.items():
            set_key(headers, key, ">", value)  # type: ignore[arg-type]
        return headers, np.full(len(raw), self._start)

    def binary_fields(self) -> dict[str, float]:
        if not self._offset:
            return {"fold": 1, "sort": _STACKED_SORT} if self._iline.axis.n > 1 else {}
        if self._offset.stride > 1 or self._gather_size > _LARGEST_ENSEMBLE:
            return {}
        is_shots = "shot" in self._xline.axis.label.lower()
        return {"ensemble": self._gather_size, "sort": 0 if is_shots else _CDP_SORT}

    def text_lines(self) -> list[str]:
        repeats = math.prod(repeat.axis.n for repeat in self._repeats)
        inlines = replace(self._iline.axis, n=self._iline.axis.n * repeats)
        return [
            f"INLINES {SurveyAxis(inlines, 1).describe()}",
            f"CROSSLINES {self._xline.describe()}",
            "COORDINATES ARE A LOCAL GRID: X GROWS ALONG AN INLINE AND Y ACROSS THEM,",
            "AS ON THE AXES OF THE INPUT. THEY ARE NOT MAP POSITIONS.",
        ]

    def _unit_of(self, direction: SurveyAxis) -> float:
        """One of the axis's units in the survey's."""
        return (direction.axis.metres or 0) / (Axis(1, unit=self.unit).metres or 1) or 1.0

    def _offsets(self, offset: SurveyAxis, traces: Array) -> Array:
        factor = self._unit_of(offset) * (2 if "half" in offset.axis.label.lower() else 1)
        if offset.axis.n > 1 and abs((offset.axis.d or 1) * factor) < 1:
            log.warning(
                "trace headers hold whole offsets, and these are %g apart; if that is in "
                "kilometres, the axis needs the unit km",
                (offset.axis.d or 1) * factor,
            )
        return np.rint(offset.positions(traces) * factor)


def coordinate_scalar(places: Array) -> int:
    return best_scalar(places, _LARGEST, 1e-9)
