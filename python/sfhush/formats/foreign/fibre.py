"""HDF5 and TDMS, through DASCore."""

import itertools
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sfhush.errors import HushError
from sfhush.formats.base import Axis
from sfhush.formats.foreign.kinds import TDMS, ForeignFormat
from sfhush.formats.foreign.recording import Recording
from sfhush.formats.objects.containers import contents_of, unit_symbol
from sfhush.report import log

_JITTER = 0.5  # of a sample: the most that a record may start early or late and still be joined


def load(path: Path, kind: ForeignFormat) -> list[Any]:
    import dascore

    return list(dascore.read(path, file_format="TDMS" if kind is TDMS else None))


def to_recording(patches: list[Any], name: str) -> Recording:
    """Join the patches that follow each other in time, and make gathers of the rest."""
    if not patches:
        raise HushError(f"{name} holds no records that DASCore can find")
    for patch in patches:
        if "time" not in patch.dims:
            raise HushError(f"{name} has no time axis; its axes are {', '.join(patch.dims)}")
    patches = _in_one_unit(sorted(patches, key=lambda patch: _seconds(patch, patches[0])), name)
    runs = [[patches[0]]]
    for before, patch in itertools.pairwise(patches):
        if _follows(patch, before):
            runs[-1].append(patch)
        else:
            runs.append([patch])
    parts = [[contents_of(patch, name).samples for patch in run] for run in runs]
    records = [np.concatenate(run, -1) if run[1:] else run[0] for run in parts]
    singles = [samples for run in parts for samples in run]
    if len({r.shape for r in records}) > len({s.shape for s in singles}) == 1:
        records = singles  # equal gathers, which need no padding
    intervals = [contents_of(run[0], name).sample_axes[0].d or 0 for run in runs]
    if len({r.ndim for r in records}) > 1 or not np.allclose(intervals, intervals[0], 1e-4, 0):
        raise HushError(
            f"{name} has records that differ in sample interval or in their number of axes; "
            "select() or resample() them with DASCore"
        )
    return _as_gathers(records, patches[0], name)


def _seconds(patch: Any, origin: Any) -> float:
    """The time from the start of one patch to that of another; 0 if their clocks differ in kind."""
    start, zero = (np.asarray(p.coords.min("time")) for p in (patch, origin))
    if start.dtype.kind != zero.dtype.kind:
        return 0.0
    span = start - zero
    return float(span / np.timedelta64(1, "s") if span.dtype.kind == "m" else span)


def _in_one_unit(patches: list[Any], name: str) -> list[Any]:
    """Convert the samples to the first patch's unit, where theirs is another of the same kind."""
    wanted, converted = patches[0].attrs.data_units, []
    for patch in patches:
        units = patch.attrs.data_units
        if unit_symbol(units) != unit_symbol(wanted):
            names = unit_symbol(units) or "no unit", unit_symbol(wanted) or "no unit"
            if units is not None and wanted is not None and units.is_compatible_with(wanted):
                log.warning("converting a record of %s from %s to %s", name, *names)
                factor = float((units / wanted).to("dimensionless").magnitude)
                patch = patch.new(data=patch.data * factor).update_attrs(data_units=wanted)
            else:
                log.warning("%s has a record in %s after one in %s; they stay apart", name, *names)
        converted.append(patch)
    return converted


def _follows(patch: Any, before: Any) -> bool:
    """Whether it goes on where the other ends, with the same quantity on the same channels."""
    alike = [
        (set(p.dims), p.attrs.data_type, unit_symbol(p.attrs.data_units)) for p in (patch, before)
    ]
    if alike[0] != alike[1]:
        return False
    channels = (dim for dim in patch.dims if dim != "time")
    if not all(np.array_equal(patch.get_array(dim), before.get_array(dim)) for dim in channels):
        return False
    time = contents_of(before).sample_axes[0]
    step = contents_of(patch).sample_axes[0].d
    if not time.d or not step or not np.isclose(step, time.d, 1e-4, 0):
        return False
    return abs(_seconds(patch, before) / time.d - time.n) <= _JITTER


def _as_gathers(records: list[Any], first: Any, name: str) -> Recording:
    """Stack the records, with time last, on the axes of the `first` patch."""
    shape = np.max([record.shape for record in records], 0).tolist()
    axes = [
        replace(a, n=n)
        for a, n in zip(contents_of(first, name).sample_axes, shape[::-1], strict=True)
    ]
    samples = records[0]
    if len(records) > 1:
        log.warning(
            "%s holds %d separate records, which become gathers with the first one's axes",
            *(name, len(records)),
        )
        if any(list(record.shape) != shape for record in records):
            log.warning("the records of %s differ in size, so the smaller end in zeros", name)
        samples = np.zeros((len(records), *shape), np.result_type(*records))
        for gather, record in zip(samples, records, strict=True):
            gather[tuple(map(slice, record.shape))] = record
        axes.append(Axis(len(records)))
    axes += [Axis(1)] * (2 - len(axes))
    if axes[1].d is None and axes[1].n > 1:
        log.warning("the channels of %s are not evenly spaced, so they are only counted", name)
        axes[1] = replace(axes[1], d=1.0, o=1.0, label="Channel")
    start = first.coords.min("time")
    notes = {
        "starttime": f"{start}Z" if isinstance(start, np.datetime64) else "",
        "label": first.attrs.data_type,
        "unit": unit_symbol(first.attrs.data_units),
    }
    return Recording(samples, axes, {key: text for key, text in notes.items() if text})
