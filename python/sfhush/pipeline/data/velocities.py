"""The times of the velocities in a file or an array, which need not be those of the data."""

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.report import log

_LEAST_OVERLAP = 0.05  # of the velocities' span; less means that the axes differ in their unit
_WIDEST_RANGE = 50  # no two velocities differ by this factor: soil has 150 m/s, and basement 7000


def velocity_times(velocity: Source, data: Source) -> Array | None:
    """The times of the velocities' own axis, in seconds; None if they lie on the data's."""
    own, time = velocity.time.in_seconds(), data.time.in_seconds()
    _refuse_table(velocity, time.n)
    if own.is_depth and not time.is_depth:
        raise HushError(f"{velocity.name} is in depth; NMO needs velocities in two-way time")
    # Madagascar's programs write d1=1 where they were given no interval.
    if not own.d or (own.d == 1 and not own.unit):
        return np.zeros(1) if own.n == 1 else None
    start = (time.o or 0.0) if own.o is None else own.o
    times, wanted = start + own.d * np.arange(own.n), time.values()
    if own.n <= time.n and np.allclose(times, wanted[: own.n], 1e-5, 0.01 * abs(own.d)):
        return None
    spans = f"{times[0]:g} to {times[-1]:g} s, and the data from {wanted[0]:g} to {wanted[-1]:g}"
    overlap = min(times[-1], wanted[-1]) - max(times[0], wanted[0])
    is_coarse = own.d > wanted[-1] - wanted[0] and overlap < _LEAST_OVERLAP * np.ptp(times)
    if own.n > 1 and (own.d < 0 or overlap < 0 or is_coarse):
        raise HushError(f"{velocity.name} runs from {spans}; check its d1=, o1= and unit1=")
    log.warning(
        "%s has a sample interval of %g s and runs from %s; resampling it, with its end values "
        "held beyond",
        *(velocity.name, own.d, spans),
    )
    return times


def _refuse_table(velocity: Source, samples: int) -> None:
    """Refuse pairs of time and velocity, which would pass for two traces, or traces of two."""
    velocity.make_rewindable()
    shape = velocity.time.n, velocity.known_count or 0
    if 2 not in shape or min(shape) < 2:
        return
    values = velocity.read_stored(velocity.block_size + 1).samples.real.astype(float)
    velocity.rewind()
    is_pairs = (
        shape[0] == 2 != samples and not velocity.time.unit and np.all(np.diff(values[:, 0]) > 0)
    )
    times, speeds = values[0], values[-1]
    is_two_rows = shape[1] == 2 and np.all(np.diff(times) > 0)
    if is_pairs or (is_two_rows and _WIDEST_RANGE * times[0] < max(times[-1], speeds.max())):
        raise HushError(
            f"{velocity.name} has two columns, of time and velocity; give such picks as tnmo= and "
            "vnmo=, or give traces of velocity alone"
        )
