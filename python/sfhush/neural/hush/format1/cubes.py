"""Denoising a cube with a denoiser of sections.

A cosine transform across a few neighbouring lines gathers their signal into a few sections and
leaves the noise as it was, so each of those sections is easier than a line.
"""

import itertools
from collections.abc import Callable

import numpy as np
from scipy import fft

from sfhush.arrays import Array
from sfhush.dsp.masks import fill_dead_traces
from sfhush.noise.model import NoiseModel

Section = Callable[[Array, NoiseModel], Array]

_LINES = 8
_USUAL_SPREAD = 1.3  # a trace up to this much noisier than the median counts in full
_SHORTEST = 8  # lines of fewer traces are used only if the cube has no longer ones


def denoise_cube(section: Section, data: Array, noise: NoiseModel, shifted: bool) -> Array:
    """The mean over both directions; `shifted` repeats each with its blocks moved by half."""
    axes = [axis for axis in (0, 1) if data.shape[1 - axis] >= min(_SHORTEST, data.shape[axis])]
    data, noise = _evened(section, data, noise, axes[0])
    starts = (0, _LINES // 2) if shifted else (0,)
    ways = list(itertools.product(axes, starts))
    total = sum(_in_blocks(section, data, noise, axis, _LINES, start) for axis, start in ways)
    return np.asarray(total / np.float32(len(ways)))


def _evened(
    section: Section, data: Array, noise: NoiseModel, axis: int
) -> tuple[Array, NoiseModel]:
    """Even out the noise between traces.

    A dead or very noisy trace would spoil its whole block, so an estimate stands in for it.
    """
    live = noise.level > 0
    typical = np.median(noise.level, (0, 1), keepdims=True)
    typical = np.maximum(typical, np.median(noise.level[live]))
    trust = np.minimum(1, np.square(_USUAL_SPREAD * typical / np.where(live, noise.level, np.inf)))
    if trust.min() > 0.5:
        return data, noise
    guide = fill_dead_traces(_in_blocks(section, data, noise, axis, 1, 0) * live, live)
    trust = trust.astype(np.float32)
    return guide + trust * (data - guide), NoiseModel(noise.spectrum, trust * noise.level)


def _in_blocks(
    section: Section, data: Array, noise: NoiseModel, axis: int, size: int, start: int
) -> Array:
    result = np.zeros_like(data)
    lines, levels, results = (values.swapaxes(0, axis) for values in (data, noise.level, result))
    edges = sorted({0, *range(start, len(lines), size), len(lines)})
    for block in itertools.starmap(slice, itertools.pairwise(edges)):
        if not levels[block].any():
            continue
        cosines = fft.dct(np.eye(len(lines[block]), dtype=np.float32), axis=0, norm="ortho")
        mixed = np.tensordot(cosines, lines[block], 1)
        spreads = np.sqrt(np.tensordot(np.square(cosines), np.square(levels[block]), 1))
        for values, level in zip(mixed, spreads, strict=True):
            values[:] = section(values, NoiseModel(noise.spectrum, level)) * (level > 0)
        results[block] = np.tensordot(cosines.T, mixed, 1)
    return result
