"""sfhushnmo."""

from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array
from sfhush.cli.common import Gathering, Nulls, Reading, Writing
from sfhush.cli.program import Call, Program
from sfhush.dsp.nmo import arrival_samples, flatten, unflatten
from sfhush.errors import HushError
from sfhush.formats.base import Traces
from sfhush.formats.segy.source import SegySource
from sfhush.formats.sinks import open_sink
from sfhush.pipeline.block import read_blocks
from sfhush.pipeline.data.nulls import with_nulls
from sfhush.pipeline.panels.moveout import units_warning, velocities_at
from sfhush.programs.moveout import Velocities
from sfhush.report import log
from sfhush.settings import Settings, param


@dataclass(frozen=True, kw_only=True)
class Nmo(Settings):
    inv: bool = param(False, "undo NMO")
    stretch: float = param(
        0.5, "mute where dt/dt0 is below this; 0 never mutes", low=0, high=1, key="str"
    )
    mute: int = param(12, "length of the taper beside a mute, in samples", low=0)
    delays: bool = param(True, "each trace starts at its own delrt; n takes the first trace's")


def nmo(call: Call) -> None:
    source, settings = call.stdin(), call[Nmo]
    moveout = call[Velocities].moveout(call, source)
    if not moveout:
        raise HushError("velocity= is required, or tnmo= and vnmo=")
    time = source.time.in_seconds()
    sink = open_sink(call.outputs, None, call[Writing].form, source)
    for rows in () if call.is_dry else read_blocks(source, call[Gathering].key, moveout):
        dt, t0 = time.d or 1, np.array([[time.o or 0]])
        if isinstance(source, SegySource) and settings.delays:
            t0 = source.start_times(rows.headers)[:, None]
        times = t0 + dt * np.arange(time.n)
        velocity = velocities_at(times, rows.velocity, moveout.velocity_times(source))
        arrivals = arrival_samples(rows.offset, velocity, dt, t0)
        if warning := units_warning(arrivals):
            log.warning("%s", warning)
        moved = _moved(np.nan_to_num(rows.samples), arrivals, settings)
        if (nulls := np.isnan(rows.samples)).any():  # they move with the data
            shares = _moved(nulls.astype(np.float32), arrivals, replace(settings, mute=0))
            moved[shares > 0.5] = np.nan
        sink.write(with_nulls(Traces(moved, rows.headers), source.null))
    sink.finish()


def _moved(samples: Array, arrivals: Array, settings: Nmo) -> Array:
    if settings.inv:
        return unflatten(samples, arrivals)
    return flatten(samples, arrivals, settings.stretch, settings.mute)


PROGRAM = Program(
    "sfhushnmo",
    """Normal moveout, and its inverse with inv=y.

    It follows sfnmo, so offsets on axis 2 or from offset= are doubled unless half=n. What it
    mutes is lost; a denoiser given the same velocities mutes nothing.
    """,
    "velocity=v.rsf half=n < cmp.rsf > flat.rsf",
    nmo,
    (Nmo,),
    (Velocities, Gathering, Writing, Nulls, Reading),
)
