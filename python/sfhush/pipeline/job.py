"""What a worker does with one tile."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.similarity import orthogonalise
from sfhush.errors import HushError
from sfhush.formats.base import Axis
from sfhush.method import Guarded, Method, Panel
from sfhush.pipeline.panels.conditioning import Conditioning
from sfhush.pipeline.results.check import QcFlag, qc_flag
from sfhush.pipeline.results.guard import spare_missed_events
from sfhush.pipeline.results.lost_signal import is_mostly_put_back, worst_loss
from sfhush.pipeline.tiles.tile import Tile
from sfhush.report import Report


@dataclass(frozen=True)
class Job:
    """Denoises tiles. It is sent to each worker once.

    A side product is no estimate of signal, so it is neither corrected nor checked.
    """

    method: Method
    apply: Callable[[Panel], Array]
    time: Axis
    is_side_product: bool = False
    is_limited: bool = False

    def __call__(self, tile: Tile) -> tuple[Array, Report]:
        conditioning = Conditioning(tile, self.method)
        panel, report = conditioning.panel, conditioning.report
        if panel is None:
            return tile.samples, report
        signal = self.apply(panel)
        if not self.is_side_product:
            signal = self._corrected(signal, panel)
        if not np.isfinite(signal).all():
            raise HushError("the method failed: its result holds NaN or Inf")
        result, report.panels = conditioning.restore(signal), 1
        if self.is_limited:
            result = conditioning.no_louder(result)
        if self.method.check and not self.is_side_product:
            flag = qc_flag(panel, signal)
            if flag and is_mostly_put_back(tile, conditioning, result):
                flag = None
            if not flag and (loss := worst_loss(tile, conditioning, result, self.time)):
                flag, report.worst_loss = QcFlag.LOST_SIGNAL, loss
            if flag:
                report.flag(flag.value, tile.first)
        return result, report

    def _corrected(self, signal: Array, panel: Panel) -> Array:
        """Give back signal that the method took for noise, as guard= and ortho= ask."""
        method = self.method
        if isinstance(method, Guarded) and method.guard and signal is not panel.data:
            signal = spare_missed_events(signal, panel)
        if method.ortho:
            radii = (*[method.rect2] * (signal.ndim - 1), method.rect1)
            signal = orthogonalise(signal * panel.live, (panel.data - signal) * panel.live, radii)
        return signal
