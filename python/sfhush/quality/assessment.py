"""The scores of one gather or tile, fast enough to take on every one of a survey."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sfhush.arrays import Array, Mask, rms
from sfhush.dsp.pooling import means_of, sums_of
from sfhush.dsp.similarity import shaped_ratio, triangle_response
from sfhush.quality.lost_signal import SignalLoss, at_unit_level
from sfhush.quality.scores import LEAKAGE_RADII

CELL = (2, 5)  # traces, samples: a fifth and a quarter of the radii of leakage
_TOLERANCE = 1e-5  # of the residual's energy; small gathers reach it in a few iterations
_MOST_FREQUENCIES = 384


class Scores(NamedTuple):
    """A gather's scores, from 0 to 1; `removed` exceeds 1 if output and input are unrelated.

    `agc` is the share of the energy removed under AGC, and `flagged` is 0 or 1.
    """

    lost: float
    leakage: float
    removed: float
    agc: float = 0.0
    flagged: float = 0.0


@dataclass(frozen=True)
class Assessment:
    """A gather's scores, similarity map and spectra.

    `level` is the input's RMS over its `samples` live samples.
    `similarity` has a value for each `CELL`. `spectra` holds the mean power of the input, the
    output and what was removed, with the input at unit RMS, in bands of `band_width` frequencies.
    """

    scores: Scores
    level: float
    samples: int
    similarity: Array
    spectra: Array
    loss: SignalLoss


def band_width(samples: int) -> int:
    """How many frequencies are averaged in each point of a spectrum."""
    return -(-(samples // 2 + 1) // _MOST_FREQUENCIES)


def assess(noisy: Array, removed: Array, live: Mask, loss: SignalLoss) -> Assessment | None:
    """Score a section and what was removed, both zero where not live. None if there are no data."""
    level, count = rms(noisy), int(np.count_nonzero(live))
    if not (level and noisy.dtype.type(level)):
        return None
    noisy, removed = at_unit_level(noisy, level), at_unit_level(removed, level)
    live_in_cell = sums_of(live.astype(np.float32), CELL)
    similarity = coarse_similarity(noisy - removed, removed) * (live_in_cell > 0)
    leakage = float(np.sum(similarity * live_in_cell)) / count
    scores = Scores(loss.lost, leakage, rms(removed) ** 2, loss.removed, float(bool(loss.regions)))
    live_level = level * (live.size / count) ** 0.5
    return Assessment(scores, live_level, count, similarity, _spectra(noisy, removed), loss)


def coarse_similarity(one: Array, other: Array) -> Array:
    """The magnitude of their local similarity, a tenth as costly as on every sample.

    The two ratios are smooth, so their equations can be averaged over cells and solved there.
    """
    levels = rms(one), rms(other)
    if not all(levels):
        return np.zeros_like(means_of(one, CELL))
    one, other = one / np.float32(levels[0]), other / np.float32(levels[1])
    product = means_of(one * other, CELL)
    responses = [
        triangle_response(length, radius)[:cells]
        for length, radius, cells in zip(one.shape, LEAKAGE_RADII, product.shape, strict=True)
    ]
    shaper = np.multiply.outer(*responses)
    forward, backward = (
        shaped_ratio(product, means_of(np.square(data), CELL), shaper, tolerance=_TOLERANCE)
        for data in (one, other)
    )
    return np.asarray(np.sqrt(abs(forward * backward)))


def _spectra(noisy: Array, removed: Array) -> Array:
    before, taken = np.fft.rfft(noisy), np.fft.rfft(removed)
    power = np.array([np.square(abs(s)).mean(0) for s in (before, before - taken, taken)])
    return means_of(power / noisy.shape[1], (1, band_width(noisy.shape[1])))
