"""Axes from named coordinates, as xarray and DASCore keep them."""

import re
from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Axis
from sfhush.formats.labels import SECONDS, names_time, plain_unit
from sfhush.report import log

_USUAL_LAST_AXES = re.compile(r"dim_\d+|depth|z", re.IGNORECASE)  # dim_1 is xarray's default
# A longer step with no unit may as well be milliseconds, or a count of samples.
_LONGEST_BARE_INTERVAL = 0.1
_JITTER = 0.25  # of a step: clocks and rounding stay within it, and a missing sample does not


def find_time(dims: list[str], coordinates: list[list[str]], name: str) -> int | None:
    """The last dimension named as time, or else the only one with a coordinate called time.

    The last, since the traces of a time-lapse survey are (time, trace, twt).
    """
    if named := [index for index, dim in enumerate(dims) if names_time(dim)]:
        return named[-1]
    carriers = [index for index, names in enumerate(coordinates) if "time" in map(str.lower, names)]
    if len(carriers) == 1:
        return carriers[0]
    if len(dims) > 1 and not _USUAL_LAST_AXES.fullmatch(dims[-1]):
        log.warning("%s has no axis named time; taking the last, %s, for it", name, dims[-1])
    return None


def axis_of(length: int, label: str, values: Array, unit: str) -> Axis:
    """Make an axis, with a step if the values are evenly spaced numbers, dates or durations."""
    if values.dtype.kind == "M":
        values = values - values[:1]
    if values.dtype.kind == "m":
        values, unit = values / np.timedelta64(1, "s"), "s"
    label = label[:1].upper() + label[1:]
    if values.dtype.kind not in "fiu" or len(values) < 2 or not np.isfinite(values).all():
        return Axis(length, label=label)
    first, step = float(values[0]), (float(values[-1]) - float(values[0])) / (length - 1)
    rounding = float(np.spacing(abs(values).max())) if values.dtype.kind == "f" else 0
    misfit = abs(values - (first + step * np.arange(length))).max()
    if not step or misfit > _JITTER * abs(step) + rounding:
        return Axis(length, label=label)
    return Axis(length, step, first, label, unit)


def time_axis_of(length: int, coordinates: dict[str, tuple[Array, str]], name: str) -> Axis:
    """Make the time axis, in seconds, from the first coordinate that tells the interval."""
    for label, (values, unit) in coordinates.items():
        if not names_time(label) or len(values) < 2:
            continue
        axis = axis_of(length, "Time", values, unit)
        if not axis.d or axis.d < 0:
            log.warning("%s is not evenly sampled forward in %s; look for gaps", name, label)
            continue
        unit, _, epoch = axis.unit.lower().partition(" since ")
        is_bare_seconds = not unit and axis.d < _LONGEST_BARE_INTERVAL
        if factor := 1.0 if is_bare_seconds else SECONDS.get(plain_unit(unit)):
            start = 0.0 if epoch else factor * (axis.o or 0.0)
            return replace(axis, d=factor * axis.d, o=start, unit="s")
    return Axis(length, label="Time")
