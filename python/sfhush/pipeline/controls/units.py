"""Bringing picks into the unit of axis 1, and refusing times that cannot be meant."""

import re
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Axis
from sfhush.formats.labels import METRES, SECONDS
from sfhush.pipeline.controls.places import Places

_UNITS = "|".join(name for name in (*SECONDS, *METRES) if name != "in")
_UNIT = rf"(?<![a-z'’])({_UNITS})(?![a-z])"
_UNIT_IN_A_LINE = rf"\b(?:time|twt|depth|z|pick)s?[ _]?(?:units?|in)?[\W_]+{_UNIT}"
_FAR_BEYOND = 10  # times the end of the record: no one means that, so the unit is another
_FIRST_SAMPLES = 4  # picks that mostly lie within so many samples of zero are in a larger unit


@dataclass(frozen=True)
class Record:
    """The vertical axis, with the earliest start and the latest end of any trace."""

    axis: Axis
    start: float
    end: float

    @classmethod
    def of_first_trace(cls, axis: Axis) -> "Record":
        return cls(axis, axis.o or 0.0, (axis.o or 0.0) + (axis.n - 1) * (axis.d or 1))

    @classmethod
    def of(cls, places: Places) -> "Record":
        first, starts = cls.of_first_trace(places.source.time), places.starts()
        if not len(starts):
            return first
        return cls(first.axis, starts.min(), starts.max() + first.end - first.start)

    @property
    def unit(self) -> str:
        return self.axis.unit or ("" if self.axis.is_depth else "s")

    def __str__(self) -> str:
        return f"the record runs from {self.start:g} to {self.end:g} {self.unit}".rstrip()

    def is_far_beyond(self, times: Array | float) -> Array:
        return np.asarray(np.abs(times) > _FAR_BEYOND * max(abs(self.start), abs(self.end)))

    def require_own_unit(self, times: Array | float, name: str) -> None:
        if self.is_far_beyond(times).any():
            raise HushError(
                f"{name} has {np.abs(times).max():g}, and {self}; give it in the unit of axis 1"
            )

    def factor(self, unit: str, name: str) -> float:
        """One `unit` in the axis's own."""
        sizes = METRES if self.axis.is_depth else SECONDS
        if unit.lower() not in sizes:
            raise HushError(
                f"{name} is in {unit}, and {self}; if the data's headers have the wrong unit, "
                "give the one that they call it with pickunit="
            )
        return sizes[unit.lower()] / sizes.get(self.unit.lower(), sizes[unit.lower()])


def stated_unit(label: str, headings: list[str]) -> str | None:
    """The unit in the name of the time's column, or in a line above such as "Z unit: ms"."""
    found = [re.search(_UNIT, label.lower())]
    found += [re.search(_UNIT_IN_A_LINE, line.lower()) for line in reversed(headings)]
    return next((match[1] for match in found if match), None)


def to_axis_unit(
    times: Array, at_traces: Array, unit: str | None, record: Record, name: str
) -> tuple[float, str]:
    """The factor that puts picks on the axis, and words for whatever had to be inferred.

    `at_traces` are the picks as interpolated, since the picks themselves may reach much further.
    """
    inferred = []
    if unit:
        factors = {unit: record.factor(unit, name)}
    else:
        factors = {record.unit: 1.0}
        # Depths in metres and in feet look alike, so only a factor of a thousand is considered.
        others = {"km": ["m"], "m": ["km"]}.get(record.unit, []) if record.axis.is_depth else None
        for other in ("s", "ms") if others is None else others:
            if (factor := record.factor(other, name)) != 1:
                factors[other] = factor
    # Some packages count time upwards, as an elevation.
    sign = -1 if times.max() <= 0 <= record.start and times.min() < 0 else 1
    typical = np.median(sign * times[times != 0]) if times.any() else 0
    early = min(typical, np.median(sign * at_traces))
    fitting = [each for each, factor in factors.items() if early * factor <= record.end]
    least = _FIRST_SAMPLES * (record.axis.d or 1)
    fitting = [each for each in fitting if abs(typical) * factors[each] > least or not typical]
    inside = [each for each in fitting if typical * factors[each] >= record.start]
    fitting = (inside or fitting)[: None if typical else 1]
    span = f"run from {times.min():g} to {times.max():g}{f' {unit}' if unit else ''}, and {record}"
    if not fitting:
        raise HushError(f"the picks of {name} miss the data: they {span}")
    if len(fitting) > 1:
        choices = " or ".join(f"pickunit={each}" for each in fitting)
        raise HushError(f"the picks of {name} {span}, so their unit is unclear; give {choices}")
    if not unit and factors[fitting[0]] != 1:
        inferred.append(f"in {fitting[0]} (pickunit=)")
    if sign < 0:
        inferred.append("negative downwards")
    return sign * factors[fitting[0]], ", ".join(inferred)
