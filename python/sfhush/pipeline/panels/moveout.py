"""The offsets and velocities of NMO."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Source, Traces, trace_count


@dataclass(frozen=True)
class Moveout:
    """The velocities and offsets of NMO.

    `velocity` has one trace for all gathers, or one for each. `offsets` gives the true offsets of a
    block, from it and the number of its first trace. The velocities are picks at `times`, or else
    lie on the data's own time axis.
    """

    velocity: Source
    offsets: Callable[[Traces, int], Array]
    times: Array | None = None

    def velocity_times(self, data: Source) -> Array:
        return data.time.in_seconds().values() if self.times is None else self.times

    @property
    def varies_by_gather(self) -> bool:
        self.velocity.make_rewindable()
        return trace_count(self.velocity.axes()) > 1


def cyclic_offsets(values: Array, source: Source, name: str) -> Callable[[Traces, int], Array]:
    """Make `Moveout.offsets` from one value per trace of a gather, or of the whole input."""
    values = values.ravel().astype(np.float64)
    axes = source.axes()
    fits = (axes[1].n, source.known_count)
    if len(values) not in fits and (source.format == "rsf" or axes[1].n % len(values)):
        raise HushError(
            f"{name} has {len(values)} values; it needs one for each trace of a gather "
            f"({fits[0]}) or of the input ({fits[1]})"
        )
    return lambda block, first: values[(first + np.arange(len(block.samples))) % len(values)]


class GatherVelocities:
    def __init__(self, moveout: Moveout, data: Source) -> None:
        source, samples = moveout.velocity, len(moveout.velocity_times(data))
        if source.time.n != samples:
            raise HushError(
                f"{source.name} has {source.time.n} velocities a trace, and the data have "
                f"{samples} samples; they must match"
            )
        source.make_rewindable()
        self._source, self._count = source, trace_count(source.axes())
        if source.position:
            source.rewind()
        self._current = np.empty(samples)

    def of(self, gathers: Array) -> Array:
        numbers, rows = np.unique(gathers, return_inverse=True)
        return np.array([self._trace(int(number)) for number in numbers])[rows]

    def _trace(self, gather: int) -> Array:
        source = self._source
        if source.position <= gather and (self._count != 1 or not source.position):
            samples = source.read_stored(1).samples
            if not len(samples):
                raise HushError(
                    f"{source.name} has velocities for {self._count} gathers, and the data have "
                    "more; give one trace for each gather, or one for all"
                )
            if samples.dtype.kind == "c" or not np.all(np.isfinite(samples) & (samples > 0)):
                raise HushError(f"{source.name} has a velocity that is not a positive number")
            self._current = samples[0].astype(np.float32)
        return self._current


def velocities_at(times: Array, velocity: Array, known_times: Array) -> Array:
    """Each trace's velocities at `times`, which are shared or the trace's own; held at the ends."""
    if times.shape[-1] == len(known_times) and np.allclose(times, known_times, 1e-9, 0):
        return velocity
    place = np.atleast_2d(np.interp(times, known_times, np.arange(len(known_times))))
    lower = place.astype(np.intp)
    upper = np.minimum(lower + 1, len(known_times) - 1)
    before, after = (np.take_along_axis(velocity, index, 1) for index in (lower, upper))
    return np.asarray(before + (place - lower) * (after - before), np.float32)


def units_warning(arrivals: Array) -> str | None:
    moveout = arrivals - np.arange(arrivals.shape[-1])
    if np.median(moveout.min(1)) > arrivals.shape[-1]:
        return "NMO moves most traces beyond the record; are offsets and velocities in one unit?"
    if len(arrivals) > 1 and moveout[:, -1].max() < 1e-3:
        return "NMO changes nothing; are the offsets set, and in the velocities' unit?"
    return None
