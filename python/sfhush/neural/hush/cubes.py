"""Denoising a cube with a denoiser of sections.

A cosine transform across neighbouring lines gathers their signal into a few sections and leaves
the noise spread over all, so each of those sections is easier than a line.
"""

import functools
import itertools
from collections.abc import Callable

import numpy as np
from scipy import fft

from sfhush.arrays import Array, Mask, rms
from sfhush.dsp.masks import fill_dead_traces
from sfhush.neural.hush.bursts import without_glitches

Section = Callable[[int, Array, Mask], Array]  # from passes, data and their live samples

# Tuned on generated cubes.
_LINES = 16  # in a block
_SHORTEST = 8  # lines of fewer traces are used only if the cube has no longer ones
_CELL = 48  # samples over which a trace's noise is measured
_USUAL_SPREAD = 2.5  # times the median power, which steady noise seldom exceeds in a cell
_UNEVEN = 0.15  # the share of the noise beyond that, at which weighting is worth two more passes


def denoise_cube(section: Section, passes: int, data: Array, live: Mask) -> Array:
    """The mean over both directions. Further passes move the blocks by half."""
    axes = [axis for axis in (0, 1) if data.shape[1 - axis] >= min(_SHORTEST, data.shape[axis])]
    starts = (0, _LINES // 2) if passes > len(axes) else (0,)
    ways = list(itertools.product(starts, axes))
    each = functools.partial(section, max(1, passes // len(ways)))

    data = without_glitches(data * live)
    scale = np.float32(rms(data) or 1)
    data = fill_dead_traces(data / scale, live)
    known = live | (data != 0)
    total = _in_blocks(each, data, known, _LINES, *ways[0])
    if _noise_weights(data - total, live) is not None:
        # A loud trace spoils its whole block, so line by line an estimate stands in for it.
        guide = _in_blocks(functools.partial(section, 1), data, known, 1, *ways[0])
        weights = _noise_weights(data - guide, live)
        data = data if weights is None else guide + weights * (data - guide)
        total = _in_blocks(each, data, known, _LINES, *ways[0])
    for way in ways[1:]:
        total += _in_blocks(each, data, known, _LINES, *way)
    return np.asarray(total * (scale / len(ways)))


def _noise_weights(noise: Array, live: Mask) -> Array | None:
    """Under one where a trace is noisier than the rest at that time; None if few are."""
    starts = np.arange(0, max(1, noise.shape[-1] - _CELL // 2), _CELL)
    counts = np.add.reduceat(live, starts, -1, dtype=np.float32)
    power = np.add.reduceat(np.square(noise * live, dtype=float), starts, -1) / counts.clip(1)
    usual = np.array([np.median(cell[cell > 0]) if cell.any() else 0 for cell in power.T])
    limit = _USUAL_SPREAD * usual + 1e-6  # of the cube's power: no less is worth the passes
    if np.sum(np.maximum(power - limit, 0)) <= _UNEVEN * np.sum(power):
        return None
    weights = np.minimum(1, 0.5 * limit / (power + 1e-30)).astype(np.float32)
    return np.repeat(weights, np.diff([*starts, noise.shape[-1]]), -1)


def _in_blocks(
    section: Callable[[Array, Mask], Array],
    data: Array,
    live: Mask,
    size: int,
    start: int,
    axis: int,
) -> Array:
    result = np.zeros_like(data)
    lines, lives, results = (values.swapaxes(0, axis) for values in (data, live, result))
    edges = sorted({0, *range(start, len(lines), size), len(lines)})
    for block in itertools.starmap(slice, itertools.pairwise(edges)):
        known = np.asarray(lives[block].any(0))
        mixed = fft.dct(lines[block], axis=0, norm="ortho")
        denoised = np.stack([section(values, known) for values in mixed])
        results[block] = fft.idct(denoised, axis=0, norm="ortho")
    return result
