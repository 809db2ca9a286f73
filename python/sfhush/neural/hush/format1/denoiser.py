"""Running the network on a panel."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import fft

from sfhush.arrays import Array, Mask, rms
from sfhush.method import Panel
from sfhush.neural.hush.format1.cubes import denoise_cube
from sfhush.neural.hush.format1.features import prepare
from sfhush.neural.hush.format1.measured import Measured, measure
from sfhush.neural.hush.format1.network import MULTIPLE
from sfhush.neural.hush.format1.traces import trace_distortion
from sfhush.neural.runtime.inference import Runner, Tiling, in_tiles
from sfhush.noise.model import NoiseModel

TILING = Tiling(1536, 1408, MULTIPLE, "constant")
_QUIET = 0.002  # of the noise's mean power


@dataclass(frozen=True)
class Denoiser:
    runner: Runner
    passes: int
    sigma: float | None
    strength: float

    def __call__(self, panel: Panel) -> Array:
        sigma = None if self.sigma is None else self.sigma / panel.scale
        if sigma == 0 or self.strength == 0:
            return panel.data
        recorded = panel.recorded or panel
        rows = (-1, recorded.data.shape[-1])
        found = self.measured(recorded.data.reshape(rows), recorded.live.reshape(rows), sigma)
        panel.report.info(_describe(recorded, found))
        data, noise = found.data, found.assumed
        if panel.warp:
            data, noise = panel.warp.forward(data), noise.stretched(panel.warp)
        if panel.data.ndim == 3:
            signal = denoise_cube(
                functools.partial(self._section, passes=max(1, self.passes // 4)),
                data.reshape(panel.data.shape),
                NoiseModel(noise.spectrum, noise.level.reshape(panel.data.shape)),
                shifted=self.passes > 1,
            ).reshape(rows)
        else:
            signal = self._section(data, noise, self.passes)
        # The network sees too little of a trace to find all of its gain and static.
        redundancy = float(np.mean(noise.spectrum**2))
        signal += trace_distortion(data - signal, signal, np.square(noise.level), redundancy)
        signal = signal.reshape(panel.data.shape) * np.float32(found.scale)
        return signal if self.strength == 1 else panel.data + self.strength * (signal - panel.data)

    def measured(self, data: Array, live: Mask, sigma: float | None) -> Measured:
        return measure(data, live, sigma, functools.partial(self._section, passes=1))

    def _section(self, data: Array, noise: NoiseModel, passes: int) -> Array:
        """The mean over mirrored and negated copies, which the network does not treat alike."""
        features = prepare(data, noise)
        change = np.zeros_like(data)
        for number in range(passes):
            across, down = (-1 if number & 1 else 1), (-1 if number & 4 else 1)
            sign = np.float32(-1 if number & 2 else 1)
            channels = features.channels[:, ::across, ::down]
            if sign < 0:
                channels = np.concatenate([-channels[:-1], channels[-1:]])
            result = in_tiles(lambda tiles: self._run(tiles, features.colour), channels, TILING)
            change += sign * result[::across, ::down]
        return np.asarray((features.base + _within_band(change, noise) / passes) * features.scale)

    def _run(self, tiles: Array, colour: Array) -> Array:
        return self.runner(tiles, np.tile(colour, (len(tiles), 1)))


def _within_band(change: Array, noise: NoiseModel) -> Array:
    """The network's stride leaves a faint tone at Nyquist, which shows where the data have none."""
    if noise.spectrum.min() > 10 * _QUIET:
        return change
    length = fft.next_fast_len(change.shape[-1] + 16, real=True)
    power = noise.power(length)
    gain = power / (power + np.float32(_QUIET))
    return np.asarray(fft.irfft(fft.rfft(change, length) * gain, length)[:, : change.shape[-1]])


def _describe(panel: Panel, found: Measured) -> str:
    level = rms(found.noise.level) / np.sqrt(panel.live.mean())
    return (
        f"noise level {level * found.scale * panel.scale:.4g}, "
        f"or {100 * min(level, 1) ** 2:.3g}% of the energy; "
        f"{np.count_nonzero(found.bursts)} samples in bursts"
    )
