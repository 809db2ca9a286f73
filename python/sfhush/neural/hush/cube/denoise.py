"""Denoising a cube: its lines are denoised along both axes, and the cube network refines that."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from sfhush.arrays import Array, Mask, rms
from sfhush.dsp.masks import fill_dead_traces
from sfhush.dsp.tiling import across_axes, overlapping_tiles
from sfhush.neural.hush.bursts import without_glitches
from sfhush.neural.hush.cube.lineaments import with_lineaments
from sfhush.neural.hush.cube.network import CubeNet
from sfhush.neural.hush.rates import lower_rate, rate_for_signal
from sfhush.neural.runtime.device import Backend, to_array
from sfhush.neural.runtime.inference import Runner

Denoise = Callable[[Array, Mask], Array]  # from data and their live samples to their signal

_SHORTEST = 8  # lines of fewer traces are used only if the cube has no longer ones
_TILE, _OVERLAP = (80, 80, 192), (16, 16, 24)  # lines, traces, samples
# Tuned on public cubes: the first round's share of the second's pilots, and the top of its band.
_FIRST_ROUND_SHARE, _BAND_TOP = 0.65, 0.2
_CELL = 33  # samples over which a trace's noise is measured
_USUAL_SPREAD = 2.0  # tuned: times the usual power, beyond which a trace counts for less


class Inputs(NamedTuple):
    """What the cube network is given."""

    data: Array
    pilots: Array
    live: Mask


def denoise_cube(
    runner: Runner, section: Denoise, data: Array, live: Mask, is_prestack: bool
) -> Array:
    """The signal in a cube of (lines, traces, samples), in any units."""
    data = without_glitches(data * live) * live
    scale = np.float32(rms(data) or 1)

    def lines(cube: Array, known: Mask) -> Array:
        return np.stack([section(*line) for line in zip(cube, known, strict=True)])

    data = data / scale
    inputs = cube_inputs(lines, data, live)
    signal = _refined(runner, inputs, runner.call(_in_tiles, inputs))
    # Before stack, what lies along one line alone is the noise of one shot or one channel.
    return np.asarray(
        (signal if is_prestack else with_lineaments(data, signal, inputs.pilots, live)) * scale
    )


def _refined(runner: Runner, inputs: Inputs, signal: Array) -> Array:
    """The mean with a second round, which the first pilots, at a lower rate where there is one."""
    data, pilots, live = inputs
    pilots = pilots + _FIRST_ROUND_SHARE * (signal - pilots)
    samples = data.shape[2]
    rate = rate_for_signal(signal.reshape(-1, samples), _BAND_TOP) or lower_rate(samples)
    if not rate:
        return np.asarray((signal + runner.call(_in_tiles, Inputs(data, pilots, live))) / 2)
    coarse = runner.call(_in_tiles, Inputs(rate.down(data), rate.down(pilots), rate.mask(live)))
    return np.asarray(signal + rate.up(coarse - rate.down(signal)) / 2)


def cube_inputs(lines: Denoise, data: Array, live: Mask) -> Inputs:
    """Denoise along both axes, and let the results stand in for loud and dead traces."""
    axes = [axis for axis in (0, 1) if data.shape[1 - axis] >= min(_SHORTEST, data.shape[axis])]
    along = [lines(data.swapaxes(0, a), live.swapaxes(0, a)).swapaxes(0, a) for a in axes]
    pilots = np.stack([fill_dead_traces(pilot, live) for pilot in (along[0], along[-1])])
    mean = pilots.mean(0)
    noise = (data - mean) * live
    return Inputs(mean + _trust(noise, live) * noise, pilots, live)


def _trust(noise: Array, live: Mask) -> Array:
    """Weights that are under one where a trace is noisier than those round it."""
    power, cover = (
        ndimage.uniform_filter1d(x, _CELL, output=np.float32) for x in (np.square(noise), live)
    )
    level = np.log(abs(power) / (cover + 1e-3) + 1e-12)
    total, weight = (ndimage.uniform_filter(x, (7, 7, 1)) for x in (level * cover, cover))
    excess = level - total / (weight + 1e-6) - np.log(_USUAL_SPREAD, dtype=np.float32)
    return np.asarray(np.exp(-excess.clip(0)))


def _in_tiles(network: CubeNet, backend: Backend, inputs: Inputs) -> Array:
    data, pilots, live = inputs
    signal = np.zeros_like(data)
    for tile, taper in across_axes(map(overlapping_tiles, data.shape, _TILE, _OVERLAP)):
        if scale := np.float32(rms(data[tile])):
            both = backend.tensor(pilots[:, *tile] / scale).contiguous()
            stages = network(backend.tensor(data[tile] / scale), both, backend.tensor(live[tile]))
            signal[tile] += taper * scale * to_array(stages[-1])
    return signal
