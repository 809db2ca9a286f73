"""HDF5 and TDMS, through DASCore."""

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


def load(path: Path, kind: ForeignFormat) -> list[Any]:
    """Its patches, of which those that follow each other in time are joined."""
    import dascore

    spool = dascore.read(path, file_format="TDMS" if kind is TDMS else None)
    patches = list(spool)
    if len(patches) < 2 or any("time" not in patch.dims for patch in patches):
        return patches
    joined = list(spool.chunk(time=None, conflict="keep_first"))
    # Joining drops whatever overlaps in time, such as the other bands of one recording.
    return joined if sum(p.size for p in joined) == sum(p.size for p in patches) else patches


def to_recording(patches: list[Any], name: str) -> Recording:
    if not patches:
        raise HushError(f"{name} holds no records that DASCore can find")
    if "time" not in patches[0].dims:
        raise HushError(f"{name} has no time axis; its axes are {', '.join(patches[0].dims)}")
    if len(patches) > 1:
        log.warning(
            "%s holds %d separate records, which become gathers with the first one's axes",
            *(name, len(patches)),
        )
    first = patches[0]
    contents = contents_of(patches if patches[1:] else first, name)
    axes = [*contents.sample_axes, Axis(1)][: max(2, contents.stored.ndim)]
    if axes[1].d is None and axes[1].n > 1:
        log.warning("the channels of %s are not evenly spaced, so they are only counted", name)
        axes[1] = replace(axes[1], d=1.0, o=1.0, label="Channel")
    start = first.coords.min("time")
    notes = {
        "starttime": f"{start}Z" if isinstance(start, np.datetime64) else "",
        "label": first.attrs.data_type,
        "unit": unit_symbol(first.attrs.data_units),
    }
    return Recording(contents.samples, axes, {key: text for key, text in notes.items() if text})
