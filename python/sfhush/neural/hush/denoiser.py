"""Measuring a panel's noise and running the network on it."""

from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array, Mask, rms
from sfhush.neural.hush.features import prepare
from sfhush.neural.hush.network import MULTIPLE
from sfhush.neural.inference import Runner, Tiling, in_tiles
from sfhush.noise.bursts import gross_bursts
from sfhush.noise.measure import measure_noise
from sfhush.noise.model import NoiseModel
from sfhush.noise.shrink import wiener
from sfhush.noise.traces import trace_distortion
from sfhush.pipeline.masks import fill_dead_traces
from sfhush.pipeline.method import Panel

TILING = Tiling(1536, 1408, MULTIPLE, "constant")
_BURST_MARGIN = 9  # a burst is told as this much stronger, so that nothing of it is kept


@dataclass(frozen=True)
class Measured:
    """A section without its gross bursts, at unit RMS again; times `scale` it is the panel."""

    data: Array
    noise: NoiseModel
    bursts: Array
    scale: float

    @property
    def told(self) -> NoiseModel:
        if not self.bursts.any():
            return self.noise
        level = np.sqrt(np.square(self.noise.level) + _BURST_MARGIN * self.bursts)
        return NoiseModel(self.noise.spectrum, level)


def measure(data: Array, live: Mask, sigma: float | None) -> Measured:
    """`sigma` replaces the overall level; the colour and the variations are still measured."""
    gross, scale = gross_bursts(data, live) & live, 1.0
    usable = live & ~gross
    if gross.any() and (data * usable).any():
        scale = rms(data[usable])
        data = data * usable / np.float32(scale)
    else:
        gross, usable = np.zeros_like(live), live
    noise, bursts = measure_noise(data, usable, live)
    if sigma is not None:
        factor = np.clip(sigma / scale / rms(noise.level[live]), 1e-12, 1e12)
        noise = NoiseModel(
            noise.spectrum, np.clip(noise.level * np.float32(factor), 1e-6, 1e6) * live
        )
    if gross.any():
        bursts[gross] = 100 * (1 + np.square(noise.level[gross]))
    return Measured(data, noise, bursts, scale)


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
        if panel.data.ndim == 3:
            signal = self._cube(panel, sigma)
        else:
            found = measure(panel.data, panel.live, sigma)
            signal = self._section(found.data, found.told, self.passes) * np.float32(found.scale)
            _report(panel, found)
        return signal if self.strength == 1 else panel.data + self.strength * (signal - panel.data)

    def _section(self, data: Array, noise: NoiseModel, passes: int) -> Array:
        """The mean over mirrored and negated copies, which the network treats a little differently."""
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
        signal = (features.base + change / passes) * features.scale
        # The network sees too little of a trace to find all of its gain and static.
        redundancy = float(np.mean(noise.spectrum**2))
        return np.asarray(
            signal + trace_distortion(data - signal, signal, np.square(noise.level), redundancy)
        )

    def _run(self, tiles: Array, colour: Array) -> Array:
        return self.runner(tiles, np.tile(colour, (len(tiles), 1)))

    def _cube(self, panel: Panel, sigma: float | None) -> Array:
        """The network's inlines and crosslines guide a Wiener filter in three dimensions."""
        shape = panel.data.shape
        found = measure(panel.data.reshape(-1, shape[2]), panel.live.reshape(-1, shape[2]), sigma)
        _report(panel, found)
        data, told = found.data.reshape(shape), found.told
        level = told.level.reshape(shape)
        guide, count = np.zeros_like(data), np.zeros((*shape[:2], 1), np.float32)
        for axis in (0, 1):
            if shape[1 - axis] < min(8, shape[axis]):  # lines too short to help
                continue
            for index in range(shape[axis]):
                line = (slice(None),) * axis + (index,)
                if level[line].any():
                    noise = NoiseModel(told.spectrum, level[line])
                    guide[line] += self._section(data[line], noise, max(1, self.passes // 4))
                    count[line] += 1
        guide /= np.maximum(count, 1)
        if min(shape[:2]) >= 3:
            guide = _refine_cube(data, guide, NoiseModel(told.spectrum, level))
        return guide * np.float32(found.scale)


def _refine_cube(data: Array, guide: Array, noise: NoiseModel) -> Array:
    live = noise.level > 0
    guide = fill_dead_traces(guide * live, live)
    typical = np.median(noise.level[live])
    trust = np.minimum(
        1, np.square(1.3 * typical / np.where(live, noise.level, np.inf)), dtype=np.float32
    )
    evened = guide + trust * (data - guide)
    return wiener(evened, guide, NoiseModel(noise.spectrum, trust * noise.level), (16, 16, 32))


def _report(panel: Panel, found: Measured) -> None:
    level = rms(found.noise.level) / np.sqrt(panel.live.mean())
    panel.remarks.tell(
        f"noise level {level * found.scale * panel.scale:.4g}, or {100 * min(level, 1) ** 2:.3g}% of "
        f"the energy; {np.count_nonzero(found.bursts)} samples in bursts"
    )
