"""The keywords that stand in for what a program takes from files and their headers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sfhush.arrays import Array
from sfhush.cli.common import VelocityPicks
from sfhush.errors import HushError
from sfhush.formats.base import require_finite
from sfhush.formats.objects.array_source import ArraySource, as_array, real_contents
from sfhush.formats.objects.containers import Contents
from sfhush.pipeline.data.velocities import velocity_times
from sfhush.pipeline.panels.moveout import Moveout, cyclic_offsets
from sfhush.settings import Section, Settings, param


@dataclass(frozen=True, kw_only=True)
class ArrayHeaders(Settings):
    section = Section.GATHERS

    dt: float | None = param(
        None, "sample interval in seconds, for NMO and frequencies; some objects tell theirs"
    )
    t0: float | None = param(None, "time of the first sample in seconds; the object's own, or 0")
    key: ArrayLike | None = param(
        None,
        "a value for each trace, as read_key() gives; each run of equal values is a gather. By "
        "default each section is one",
    )
    sensor: str | None = param(
        None,
        "none keeps interleaved channels together; by default they are denoised apart",
        choices=("none",),
    )

    def source(self, contents: Contents, samples: Array) -> ArraySource:
        """Make the source of `samples`, which are those of `contents` with any mask filled."""
        time = contents.sample_axes[0]
        dt = time.d if self.dt is None else self.dt
        t0 = (time.o or 0.0) if self.t0 is None else self.t0
        source = ArraySource(samples, "the data", dt, t0)
        if self.key is not None:
            source.gather_numbers = self._gather_numbers(source.known_count)
        return source

    def _gather_numbers(self, traces: int) -> Array:
        if isinstance(self.key, str):
            raise HushError(
                f"key={self.key!r} names a trace header, and an array has none; give its values, "
                f"as key=sfhush.read_key(path, {self.key!r})"
            )
        values = np.ravel(self.key)  # type: ignore[arg-type]
        if len(values) != traces:
            raise HushError(f"key= has {len(values)} values, and the data have {traces} traces")
        if (values != values).any():
            raise HushError("key= holds NaN, so the gathers cannot be told")
        return np.cumsum(np.append(0, values[1:] != values[:-1]))


@dataclass(frozen=True, kw_only=True)
class ArrayVelocities(VelocityPicks):
    section = Section.NMO

    velocity: ArrayLike | None = param(
        None, "NMO velocities: a number, one trace for all gathers, or one for each"
    )
    offset: ArrayLike | None = param(None, "true offsets of a gather, or of all traces")

    def moveout(self, source: ArraySource) -> Moveout | None:
        if self.velocity is None and not self.vnmo:
            return None
        if self.velocity is not None and self.vnmo:
            raise HushError("give velocity= or tnmo= and vnmo=, not both")
        if self.offset is None:
            raise HushError(f"NMO needs offset= as well as {'vnmo' if self.vnmo else 'velocity'}=")
        source.require_interval("NMO")
        values = np.atleast_1d(as_array(self.offset, "offset"))
        require_finite(values, "offset")
        offsets = cyclic_offsets(values, source, "offset")
        if self.vnmo:
            return self.picked_moveout(offsets)
        own = real_contents(self.velocity, "velocity").sample_axes[0]  # some objects tell theirs
        velocity = ArraySource(as_array(self.velocity, "velocity"), "velocity", own.d, own.o or 0.0)
        return Moveout(velocity, offsets, velocity_times(velocity, source))


@dataclass(frozen=True, kw_only=True)
class NoiseArray(Settings):
    section = Section.REMOVAL

    noise: ArrayLike | None = param(
        None, "an array of floats with the data's shape, to fill with what was removed"
    )

    def destination(self, data: Array) -> Array | None:
        """Check the array before the work is done, and return it."""
        noise = self.noise
        if noise is None:
            return None
        if not (
            isinstance(noise, np.ndarray) and noise.dtype.kind == "f" and noise.flags.writeable
        ):
            raise HushError(
                "noise= takes an array of floats to fill, such as numpy.empty(data.shape)"
            )
        if noise.shape != data.shape:
            raise HushError(f"noise= has the shape {noise.shape}, and the data {data.shape}")
        if np.shares_memory(noise, data):
            raise HushError("noise= is the data themselves, which are never written to")
        return noise
