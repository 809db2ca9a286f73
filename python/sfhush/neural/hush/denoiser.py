"""Denoising a panel: a section or a cube, under NMO or not, and the user's controls."""

import functools
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array, Mask, rms
from sfhush.method import Panel
from sfhush.neural.hush import controls, diagnosis
from sfhush.neural.hush.bursts import without_glitches
from sfhush.neural.hush.cube.denoise import denoise_cube
from sfhush.neural.hush.gaps import islands_in_mutes, with_dead_traces_filled, with_mutes_quiet
from sfhush.neural.hush.moveout import blended
from sfhush.neural.hush.section import denoise_section
from sfhush.neural.runtime.inference import Runner


@dataclass(frozen=True)
class Denoiser:
    """Denoises a panel. `cubes` runs the cube network, and is needed only with dim=3."""

    runner: Runner
    cubes: Runner | None
    passes: int
    sigma: float | None = None
    strength: float = 1.0
    correlated: bool = True
    is_verbose: bool = False

    def __call__(self, panel: Panel) -> Array:
        if self.sigma == 0 or self.strength == 0:
            return panel.data
        recorded = panel.recorded or panel
        signal = self._estimate(recorded)
        if panel.warp:
            flat = np.where(panel.live, self._estimate(panel), panel.data)
            signal = blended(recorded.data, signal, panel.warp.inverse(flat) * recorded.live)
        signal = self._controlled(recorded, signal)
        if self.is_verbose:
            said = diagnosis.describe(recorded.data, signal, recorded.live, panel.scale)
            panel.report.info(said)
        return panel.warp.forward(signal) if panel.warp else signal

    def _estimate(self, panel: Panel) -> Array:
        data, live, half = panel.data * panel.live, panel.live, max(1, self.passes // 2)
        if self.cubes:
            # A cube with no offsets may yet be one of shots, so it is never called a stack.
            line = functools.partial(denoise_section, self.runner, panel.is_prestack or None, half)
            return denoise_cube(self.cubes, line, data, live, bool(panel.is_prestack)) * live
        section = functools.partial(denoise_section, self.runner, panel.is_prestack)
        if live.any(1).all():
            signal = section(self.passes, data, live)
        else:
            # Filling dead traces helps long events and hinders short ones, so both are tried.
            filled = section(half, *with_dead_traces_filled(data, live))
            signal = (section(half, data, live) + filled) / 2
        if (islands := islands_in_mutes(live)) is not None:
            signal = np.where(islands, section(half, *with_mutes_quiet(data, live)), signal)
        return np.asarray(signal * live)

    def _controlled(self, panel: Panel, signal: Array) -> Array:
        if self.sigma is not None or self.strength > 1 or not self.correlated:
            shape = (-1, *signal.shape[-2:])
            lines = zip(*(x.reshape(shape) for x in (panel.data, signal, panel.live)), strict=True)
            sigma = self.sigma and self.sigma / panel.scale
            signal = np.reshape([self._split_again(sigma, *line) for line in lines], signal.shape)
        if self.strength < 1:
            return np.asarray(panel.data + np.float32(self.strength) * (signal - panel.data))
        return signal

    def _split_again(self, sigma: float | None, data: Array, signal: Array, live: Mask) -> Array:
        data = without_glitches(data)
        scale = rms(data)
        if not scale:
            return signal
        data, signal = data / scale, signal / scale
        if not self.correlated:
            signal = data - controls.independent_part(data, data - signal) * live
        if sigma is not None or self.strength > 1:
            level = controls.noise_rms(data, signal, live) if sigma is None else sigma / scale
            signal = controls.with_noise_of(max(1, self.strength) * level, data, signal, live)
        return np.asarray(signal * live * scale, np.float32)
