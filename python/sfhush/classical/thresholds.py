"""What the thresholding methods share: the noise that they threshold against."""

from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.method import Method, Panel
from sfhush.noise.measure import panel_noise
from sfhush.noise.model import NoiseModel
from sfhush.settings import param


@dataclass(frozen=True, kw_only=True)
class ThresholdMethod(Method):
    sigma: float | None = param(
        None, "standard deviation of white noise, in the data's units; measured by default", low=0
    )

    def apply(self, panel: Panel) -> Array:
        if self.sigma == 0:
            return panel.data
        if self.sigma:
            shape = (panel.recorded or panel).data.shape
            noise = NoiseModel(np.ones(2), np.full(shape, self.sigma / panel.scale))
            noise = noise.stretched(panel.warp) if panel.warp else noise
        else:
            noise = panel_noise(panel)
            level = np.median(noise.level[panel.live]) * panel.scale
            panel.report.info(f"measured noise level {level:.4g}")
        typical = np.median(noise.level[panel.live])
        level = np.where(panel.live, noise.level, typical).clip(typical / 10, typical * 10)
        level = level.clip(1e-9, 1e9).astype(np.float32)
        unit = NoiseModel(noise.spectrum, np.ones_like(level))
        return np.asarray(level * self.threshold_unit_noise(panel.data / level, unit), np.float32)

    def threshold_unit_noise(self, data: Array, noise: NoiseModel) -> Array:
        raise NotImplementedError
