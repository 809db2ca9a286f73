"""Denoising at a lower sampling rate, for data sampled more finely than their signal needs.

At the recorded rate, a window would hold a cycle or less, and the signal a bin or two.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from sfhush.arrays import Array, Mask
from sfhush.dsp.windows import cross_fade

# Tuned on generated scenes and two published examples. Frequencies are in cycles a sample.
_BAND_SHARE, _BAND_TOP = 0.9, 0.14  # that much of the signal stays under this frequency
_FACTORS = (1.5, 2, 3, 4, 6, 8, 12, 16, 24)  # few, so that a survey's gathers share their sizes
_FOR_VARIETY = 1.3  # at a rate this much lower, a network makes other mistakes
_TOO_BROAD = 0.35  # for that: flat events that reached the lower Nyquist would look like stripes
_FEWEST_SAMPLES = 48
_MOST_TRACES = 64  # that are searched; more only cost time
# Shares of the lower rate's band, over which its result gives way to the recorded rate's.
_CROSSOVER = (0.7, 1.0)


@dataclass(frozen=True)
class LowerRate:
    """Resampling traces from `samples` to `fewer`, and back."""

    samples: int
    fewer: int

    def estimated_again(
        self, estimate: Callable[[Array, Mask], Array], data: Array, live: Mask, signal: Array
    ) -> Array:
        """The signal, with its low frequencies replaced by an estimate made at this rate."""
        known = self.mask(live)
        coarse = self.down(data) * known
        # Only the change in what is removed is resampled, so that what is kept stays exact.
        change = coarse - estimate(coarse, known) - self.down(data - signal) * known
        return np.asarray((signal - self.up(change)) * live)

    def mask(self, live: Mask) -> Mask:
        return live[..., ((np.arange(self.fewer) + 0.5) * self.samples / self.fewer).astype(int)]

    def down(self, data: Array) -> Array:
        return np.asarray(fft.idct(fft.dct(data, norm="ortho"), n=self.fewer, norm="ortho"))

    def up(self, coarse: Array) -> Array:
        """Resample the band under the crossover to the recorded rate."""
        start, stop = (round(share * self.fewer) for share in _CROSSOVER)
        spectra = fft.dct(coarse, norm="ortho")[..., :stop]
        spectra[..., start:] *= cross_fade(stop - start)[::-1]
        return np.asarray(fft.idct(spectra, n=self.samples, norm="ortho"))


def lower_rate(samples: int, factor: float = _FOR_VARIETY) -> LowerRate | None:
    """The rate that is `factor` times lower, unless it would leave too few samples."""
    fewer = round(samples / factor)
    return LowerRate(samples, fewer) if fewer >= _FEWEST_SAMPLES else None


def rate_for_variety(signal: Array) -> LowerRate | None:
    """A slightly lower rate for a further pass, unless the signal's band would fill it."""
    return lower_rate(signal.shape[1]) if _band_top(signal) < _TOO_BROAD else None


def rate_for_signal(signal: Array, highest: float = _BAND_TOP) -> LowerRate | None:
    """The lowest rate that keeps the signal's band under `highest`; None if that is no lower."""
    samples, top = signal.shape[1], _band_top(signal)
    rates = (lower_rate(samples, factor) for factor in _FACTORS[::-1] if factor * top <= highest)
    return next(filter(None, rates), None)


def _band_top(signal: Array) -> float:
    """The frequency under which most of the signal's energy lies."""
    power = np.square(fft.dct(signal[:: 1 + len(signal) // _MOST_TRACES]), dtype=float)
    # Traces are halfway to balanced, so that neither the loudest nor the empty ones rule.
    energy = np.cumsum(np.sum(power / np.sqrt(power.sum(1, keepdims=True) + 1e-60), 0))
    return float(np.searchsorted(energy, _BAND_SHARE * energy[-1]) + 1) / (2 * signal.shape[1])
