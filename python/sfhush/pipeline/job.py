"""What a worker does with one piece."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.similarity import orthogonalise
from sfhush.errors import HushError
from sfhush.method import Guarded, Method, Panel
from sfhush.pipeline.panels.staging import Findings, Piece, Staged
from sfhush.pipeline.results.check import doubt_about
from sfhush.pipeline.results.guard import spare_missed_events


@dataclass(frozen=True)
class Job:
    """Sent to each worker once. A side product is no estimate of signal, so it is not corrected."""

    method: Method
    apply: Callable[[Panel], Array]
    is_side_product: bool = False

    def __call__(self, piece: Piece) -> tuple[Array, Findings]:
        staged = Staged(piece, self.method)
        if staged.panel is None:
            return piece.samples, staged.findings
        signal = self.apply(staged.panel)
        if not self.is_side_product:
            signal = self._corrected(signal, staged.panel)
        if not np.isfinite(signal).all():
            raise HushError("the method failed: its result holds NaN or Inf")
        if self.method.check and not self.is_side_product:
            staged.findings.doubt = doubt_about(staged.panel, signal)
        staged.findings.is_denoised = True
        return staged.restore(signal), staged.findings

    def _corrected(self, signal: Array, panel: Panel) -> Array:
        """guard= and ortho= both give back signal that the method took for noise."""
        method = self.method
        if isinstance(method, Guarded) and method.guard and signal is not panel.data:
            signal = spare_missed_events(signal, panel)
        if method.ortho:
            radii = (*[method.rect2] * (signal.ndim - 1), method.rect1)
            signal = orthogonalise(signal * panel.live, (panel.data - signal) * panel.live, radii)
        return signal
