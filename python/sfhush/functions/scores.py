"""The scores as Python functions. Time is the last axis; SSIM and similarity go by section."""

import numpy as np
from numpy.typing import ArrayLike

from sfhush.arrays import Array
from sfhush.dsp.similarity import on_madagascar_scale, similarity
from sfhush.errors import HushError
from sfhush.formats.array_source import as_array
from sfhush.formats.base import require_finite
from sfhush.quality.scores import Leakage, decibels, energy, leakage_map, ssim_map


def _sections(one: ArrayLike, other: ArrayLike) -> tuple[Array, Array]:
    first, second = np.atleast_2d(as_array(one), as_array(other))
    if first.shape != second.shape or not first.size:
        raise HushError(f"the arrays must have one shape, not {first.shape} and {second.shape}")
    require_finite(first, "the first array")
    require_finite(second, "the second array")
    shape = (-1, *first.shape[-2:])
    return first.reshape(shape).astype(float), second.reshape(shape).astype(float)


def snr(clean: ArrayLike, estimate: ArrayLike) -> float:
    """The energy of the clean data over that of the error, in dB."""
    truth, result = _sections(clean, estimate)
    return decibels(energy(truth), energy(truth - result))


def psnr(clean: ArrayLike, estimate: ArrayLike, *, peak: float | None = None) -> float:
    """In dB. The peak is the clean data's largest magnitude unless given."""
    truth, result = _sections(clean, estimate)
    return decibels((peak or abs(truth).max()) ** 2 * truth.size, energy(truth - result))


def ssim(clean: ArrayLike, estimate: ArrayLike) -> float:
    """Mean structural similarity, with the clean data's range as the dynamic range."""
    truth, result = _sections(clean, estimate)
    span = float(np.ptp(truth))
    return float(
        np.mean([ssim_map(*pair, span).mean() for pair in zip(truth, result, strict=True)])
    )


def leakage(noisy: ArrayLike, denoised: ArrayLike) -> float:
    """The mean local similarity of the result and what was removed; lower is better."""
    total = Leakage()
    for before, after in zip(*_sections(noisy, denoised), strict=True):
        total.add(before, after, leakage_map(before, after))
    return total.leakage


def local_similarity(
    one: ArrayLike, other: ArrayLike, *, rect1: int = 10, rect2: int = 10, raw: bool = False
) -> Array:
    """As sfhushlocsim gives it."""
    if min(rect1, rect2) < 1:
        raise HushError("rect1 and rect2 must be at least 1")
    pairs = zip(*_sections(one, other), strict=True)
    values = np.reshape([similarity(*pair, (rect2, rect1)) for pair in pairs], as_array(one).shape)
    return values if raw else on_madagascar_scale(values)
