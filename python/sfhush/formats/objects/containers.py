"""The samples and axes in other packages' objects: tensors, xarray, ObsPy and DASCore.

None of those packages is imported here: whoever holds such an object has imported it already.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Axis
from sfhush.formats.objects.coordinates import axis_of, find_time, time_axis_of
from sfhush.report import log

ACCEPTED = (
    "pass an array or masked array of real numbers, a tensor, an xarray DataArray, "
    "an ObsPy Stream or a DASCore Patch"
)
_CLASSES = {
    "Tensor": "torch",
    "DataArray": "xarray",
    "Dataset": "xarray",
    "Patch": "dascore",
    "BaseSpool": "dascore",
    "Trace": "obspy",
    "Stream": "obspy",
}
_SEG2_UNITS = {"METER": "m", "METERS": "m", "FEET": "ft", "INCHES": "in", "CENTIMETERS": "cm"}


@dataclass(frozen=True)
class Contents:
    """An object's samples and axes.

    `stored` and `axes` are in the object's own order, and `stored` may be a masked array.

    `time_index` is None where the object does not say which axis is time; it is then the last.
    """

    stored: Array
    axes: tuple[Axis, ...] = ()
    time_index: int | None = None

    @property
    def samples(self) -> Array:
        """The samples with time on the last axis."""
        if self.time_index is None:
            return self.stored
        return np.moveaxis(self.stored, self.time_index, -1)

    @property
    def sample_axes(self) -> list[Axis]:
        """The axes as a file lists them: time, then traces, then any others."""
        axes = list(self.axes or map(Axis, self.stored.shape or (1,)))
        time = axes.pop(-1 if self.time_index is None else self.time_index)
        return [time, *reversed(axes)]

    def in_stored_order(self, values: Array) -> Array:
        """The inverse of `samples`."""
        return values if self.time_index is None else np.moveaxis(values, -1, self.time_index)


def kind_of(data: object) -> str | None:
    """The name of the other package's class that `data` is an instance of."""
    for kind, package in _CLASSES.items():
        if isinstance(data, getattr(sys.modules.get(package), kind, ())):
            return kind
    return None


def contents_of(data: Any, name: str = "the data") -> Contents:
    kind = kind_of(data)
    if kind == "Dataset":
        raise HushError(f"{name} is a Dataset; pass one of its variables: {list(data.data_vars)}")
    if kind == "DataArray":
        coordinates = {
            key: (c.dims, c.values, c.attrs.get("units")) for key, c in data.coords.items()
        }
        return _labelled(data.values, data.dims, coordinates, name)
    if kind == "Patch":
        coordinates = {
            key: (data.coords.dim_map[key], c.values, unit_symbol(c.units))
            for key, c in data.coords.coord_map.items()
        }
        return _labelled(_plain(data.data, name), data.dims, coordinates, name)
    if kind == "Trace":
        delay = first_number(data.stats.get("seg2", {}).get("DELAY")) or 0.0
        return Contents(data.data, (Axis(len(data), data.stats.delta, delay, "Time", "s"),), 0)
    if kind == "Stream":
        return _of_stream(data, name)
    if kind == "BaseSpool" or (isinstance(data, list | tuple) and any(map(_holds_more, data))):
        return _stacked([contents_of(item, name) for item in data], name, "cut them to one shape")
    return Contents(_of_tensor(data, name) if kind == "Tensor" else _plain(data, name))


def _holds_more(item: object) -> bool:
    """Whether numpy, given a list of these, would drop a mask or an axis's name, or fail."""
    return not isinstance(item, float | int) and (np.ma.isMA(item) or kind_of(item) is not None)


def _plain(data: Any, name: str) -> Array:
    try:
        return data if np.ma.isMA(data) else np.asarray(data)
    except (ValueError, TypeError, RuntimeError) as error:
        is_ragged = "inhomogeneous" in str(error)
        cause = "has rows of different lengths" if is_ragged else f"is a {type(data).__name__}"
        raise HushError(f"{name} {cause}; {ACCEPTED}") from error


def _of_tensor(tensor: Any, name: str) -> Array:
    try:
        values = tensor.detach().to_dense().cpu()
        if values.is_floating_point() and values.element_size() < 4:  # numpy lacks most of these
            values = values.float()
        return values.numpy(force=True)
    except (TypeError, RuntimeError) as error:
        cause = str(error).partition("\n")[0]
        raise HushError(f"{name} is a tensor that cannot be read ({cause}); {ACCEPTED}") from error


def unit_symbol(units: Any) -> str:
    """Spell a DASCore unit, which is a quantity such as one metre."""
    return "" if units is None else f"{units.units if units.magnitude == 1 else units:~}"


def _labelled(
    values: Array, dims: Sequence[Any], coordinates: dict[Any, tuple[Any, Array, Any]], name: str
) -> Contents:
    """Describe an array by its `coordinates`: each one's dimensions, values and unit."""
    along = [
        {str(key): (c, str(unit or "")) for key, (on, c, unit) in coordinates.items() if on == (d,)}
        for d in dims
    ]
    labels = [str(dim) for dim in dims]
    time_index = find_time(labels, [list(found) for found in along], name)
    for index, label in enumerate(labels):
        along[index].setdefault(label, (np.empty(0), ""))
    axes = [
        axis_of(n, label, *found[label])
        for n, label, found in zip(values.shape, labels, along, strict=True)
    ]
    if axes:
        last = -1 if time_index is None else time_index
        axes[last] = time_axis_of(values.shape[last], along[last], name)
    return Contents(values, tuple(axes), time_index)


def _stacked(items: list[Contents], name: str, remedy: str) -> Contents:
    """Stack the items along a new first axis."""
    if not items:
        return Contents(np.empty(0))
    first, shapes = items[0], sorted({item.stored.shape for item in items})
    if len(shapes) > 1:
        least, most = (" by ".join(map(str, shape)) for shape in (shapes[0], shapes[-1]))
        raise HushError(f"{name} is ragged, with parts of {least} to {most} samples; {remedy}")
    if len({item.time_index for item in items} - {None}) > 1:
        raise HushError(f"{name} has parts with time on different axes; transpose them alike")
    stack = np.ma.stack if any(np.ma.isMA(item.stored) for item in items) else np.stack
    stored = stack([item.stored for item in items])
    if first.time_index is None:
        return Contents(stored)
    axes, intervals = list(first.axes), [item.sample_axes[0].d or 0 for item in items]
    if not np.allclose(intervals, intervals[0], rtol=1e-4, atol=0):
        log.warning("%s mixes sample intervals, so its events do not line up; resample it", name)
        axes[first.time_index] = replace(axes[first.time_index], d=None)
    return Contents(stored, (Axis(len(items)), *axes), first.time_index + 1)


def _of_stream(stream: Any, name: str) -> Contents:
    remedy = "merge() its gaps, and trim(start, end, pad=True) its traces to one length"
    contents = _stacked([contents_of(trace, name) for trace in stream], name, remedy)
    if not len(stream):
        return contents
    # A SEED channel code is a band, an instrument and a component; fibre often has numbers there.
    codes = {trace.stats.channel for trace in stream}
    if len(components := sorted({code[-1] for code in codes if code[:2].isalpha()})) > 1:
        log.warning(
            "%s mixes the components %s, which are not neighbours; select() one at a time",
            *(name, ", ".join(components)),
        )
    return replace(contents, axes=(receiver_axis([t.stats for t in stream]), contents.axes[1]))


def receiver_axis(headers: list[Any]) -> Axis:
    """Make axis 2 from ObsPy's `distance`, in metres, or else SEG-2's receiver locations."""
    places, unit = [header.get("distance") for header in headers], "m"
    if None in places:
        notes = [header.get("seg2", {}) for header in headers]
        places = [first_number(note.get("RECEIVER_LOCATION")) for note in notes]
        unit = seg2_unit(notes[0])
    axis = axis_of(len(headers), "Distance", np.array(places), unit)
    return axis if axis.d else Axis(len(headers), label="Trace")


def seg2_unit(notes: Any) -> str:
    return _SEG2_UNITS.get(str(notes.get("UNITS")).upper(), "")


def first_number(text: object) -> float | None:
    try:
        return float(str(text).split()[0])
    except (ValueError, IndexError):
        return None
