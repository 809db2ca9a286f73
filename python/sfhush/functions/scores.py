"""The scores as Python functions. Time is the last axis; SSIM and similarity go by section."""

import numpy as np
from numpy.typing import ArrayLike

from sfhush.arrays import Array, energy
from sfhush.dsp.similarity import on_madagascar_scale, similarity
from sfhush.errors import HushError
from sfhush.formats.base import require_finite
from sfhush.formats.objects.array_source import real_contents
from sfhush.formats.objects.containers import Contents
from sfhush.quality.scores import Leakage, decibels, leakage_map, ssim_map


def _pair(one: ArrayLike, other: ArrayLike) -> tuple[Contents, Contents]:
    """Unpack two objects. A plain array takes the other's time axis, as a result has it."""
    first, second = real_contents(one, "the first array"), real_contents(other, "the second array")
    if first.stored.ndim == second.stored.ndim:
        if first.time_index is None:
            first = Contents(first.stored, time_index=second.time_index)
        elif second.time_index is None:
            second = Contents(second.stored, time_index=first.time_index)
    return first, second


def _sections(one: Contents, other: Contents) -> tuple[Array, Array, int]:
    """Shape both as (sections, traces, time), mute what either masks, and count the rest."""
    first, second = np.atleast_2d(one.samples, other.samples)
    if first.shape != second.shape or not first.size:
        raise HushError(f"the arrays must have one shape, not {first.shape} and {second.shape}")
    masked = np.ma.getmaskarray(first) | np.ma.getmaskarray(second)
    shape = (-1, *first.shape[-2:])
    first, second = (np.where(masked, 0, data).astype(float) for data in (first, second))
    require_finite(first, "the first array")
    require_finite(second, "the second array")
    return first.reshape(shape), second.reshape(shape), int(np.count_nonzero(~masked))


def snr(clean: ArrayLike, estimate: ArrayLike) -> float:
    """Signal-to-noise ratio in dB: the energy of the clean data over that of the error."""
    truth, result, _ = _sections(*_pair(clean, estimate))
    return decibels(energy(truth), energy(truth - result))


def psnr(clean: ArrayLike, estimate: ArrayLike, *, peak: float | None = None) -> float:
    """Peak signal-to-noise ratio in dB. `peak` defaults to the clean data's largest magnitude."""
    truth, result, count = _sections(*_pair(clean, estimate))
    return decibels((peak or abs(truth).max()) ** 2 * count, energy(truth - result))


def ssim(clean: ArrayLike, estimate: ArrayLike) -> float:
    """Mean structural similarity, with the clean data's range as the dynamic range."""
    truth, result, _ = _sections(*_pair(clean, estimate))
    span = float(np.ptp(truth))
    return float(
        np.mean([ssim_map(*pair, span).mean() for pair in zip(truth, result, strict=True)])
    )


def leakage(noisy: ArrayLike, denoised: ArrayLike) -> float:
    """The mean local similarity of the result and what was removed; lower is better."""
    total = Leakage()
    for before, after in zip(*_sections(*_pair(noisy, denoised))[:2], strict=True):
        total.add(before, after, leakage_map(before, after))
    return total.leakage


def local_similarity(
    one: ArrayLike, other: ArrayLike, *, rect1: int = 10, rect2: int = 10, raw: bool = False
) -> Array:
    """Map the local similarity of two arrays (Fomel, 2007), as sfhushlocsim does.

    `rect1` and `rect2` are the smoothing radii in samples and traces. `raw` gives the similarity s
    itself, and not ((1 + s) / 2)^4 as sfsimilarity does.
    """
    if min(rect1, rect2) < 1:
        raise HushError("rect1 and rect2 must be at least 1")
    first, second = _pair(one, other)
    pairs = zip(*_sections(first, second)[:2], strict=True)
    maps = [similarity(*pair, (rect2, rect1)) for pair in pairs]
    values = first.in_stored_order(np.reshape(maps, first.samples.shape))
    return values if raw else on_madagascar_scale(values)
