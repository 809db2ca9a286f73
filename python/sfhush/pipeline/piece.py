"""One piece of work, and all that is done round a method to denoise it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array, rms
from sfhush.dsp.masks import fill_dead_traces, live_box, live_samples
from sfhush.dsp.nmo import Warp, arrival_samples
from sfhush.dsp.similarity import orthogonalise
from sfhush.errors import HushError
from sfhush.method import Guarded, Method, Panel, Remarks
from sfhush.pipeline.guard import spare_missed_events


@dataclass(frozen=True)
class Piece:
    """A section or a cube; for NMO, each trace's offset and velocities."""

    samples: Array
    offset: Array | None = None
    velocity: Array | None = None


@dataclass(frozen=True)
class Job:
    """Sent to each worker once. A side product is no estimate of signal, so it is not corrected."""

    method: Method
    apply: Callable[[Panel], Array]
    is_side_product: bool = False

    def __call__(self, piece: Piece) -> tuple[Array, Remarks]:
        staged = Staged(piece, self.method)
        if staged.panel is None:
            return piece.samples, staged.remarks
        signal = self.apply(staged.panel)
        if not self.is_side_product:
            signal = self._corrected(signal, staged.panel)
        if not np.isfinite(signal).all():
            raise HushError("the method failed: its result holds NaN or Inf")
        return staged.restore(signal), staged.remarks

    def _corrected(self, signal: Array, panel: Panel) -> Array:
        """guard= and ortho= both give back signal that the method took for noise."""
        method = self.method
        if isinstance(method, Guarded) and method.guard and signal is not panel.data:
            signal = spare_missed_events(signal, panel)
        if method.ortho:
            radii = (*[method.rect2] * (signal.ndim - 1), method.rect1)
            signal = orthogonalise(signal * panel.live, (panel.data - signal) * panel.live, radii)
        return signal


class Staged:
    """Makes the panel that a method sees, and takes its result back to the piece.

    `panel` is None where there is nothing to work on.
    """

    def __init__(self, piece: Piece, method: Method) -> None:
        self.remarks = Remarks()
        self.panel: Panel | None = None
        self._samples, self._warp = piece.samples, None
        live = live_samples(piece.samples)
        traces, samples = np.count_nonzero(live.any(-1)), piece.samples.shape[-1]
        if not traces:
            return
        if traces < method.smallest[0] or samples < method.smallest[1]:
            self.remarks.warn(
                "a gather is too small to denoise and passes through unchanged: this method needs "
                f"{method.smallest[0]} live traces of {method.smallest[1]} samples"
            )
            return
        self._box = live_box(live)
        self._live = live = live[self._box]
        data = piece.samples[self._box]
        self._scale = rms(data) / float(np.sqrt(live.mean()))
        data = (data / data.dtype.type(self._scale)).astype(np.float32, copy=False)
        recorded = None
        if piece.offset is not None and piece.velocity is not None and method.dt:
            offset, velocity = piece.offset[self._box], piece.velocity[self._box]
            arrivals = arrival_samples(offset, velocity, method.dt, method.t0)
            if doubt := doubt_units(arrivals):
                self.remarks.warn(doubt)
            self._warp, recorded = Warp(arrivals, method.stretch), Panel(data, live, self._scale)
            data, live = self._warp.forward(data), self._warp.forward_nearest(live)
        if method.needs_gaps_filled:
            data = fill_dead_traces(data, live)
        self.panel = Panel(data, live, self._scale, self.remarks, recorded, self._warp)

    def restore(self, signal: Array) -> Array:
        if self._warp and self.panel:
            # Mutes keep the ringing that interpolation gave them, which the inverse needs.
            signal = self._warp.inverse(np.where(self.panel.live, signal, self.panel.data))
        result = np.zeros_like(self._samples)
        with np.errstate(over="ignore"):  # refused when written
            np.multiply(
                signal, self._scale, out=result[self._box], where=self._live, dtype=result.dtype
            )
        return result


def doubt_units(arrivals: Array) -> str | None:
    moveout = arrivals - np.arange(arrivals.shape[-1])
    if np.median(moveout.min(1)) > arrivals.shape[-1]:
        return "NMO moves most traces beyond the record; are offsets and velocities in one unit?"
    if len(arrivals) > 1 and moveout[:, -1].max() < 1e-3:
        return "NMO changes nothing; are the offsets set, and in the velocities' unit?"
    return None
