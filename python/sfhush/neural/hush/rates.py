"""Data that are sampled more finely than their signal needs are denoised at a lower rate.

At the recorded rate, a window would hold a cycle or less, and the signal a bin or two.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from sfhush.arrays import Array, Mask, rms
from sfhush.dsp.windows import cross_fade

# Tuned on generated scenes and two published examples. Frequencies are in cycles a sample.
_BAND_SHARE, _BAND_TOP = 0.9, 0.14  # that much of the signal stays under this frequency
_FACTORS = (1.5, 2, 3, 4, 6, 8, 12, 16, 24)  # few, so that a survey's gathers share their sizes
_FOR_VARIETY = 1.3
_TOO_BROAD = 0.25  # for that: flat events that reached the lower Nyquist would look like stripes
_FEWEST_SAMPLES = 48
_MOST_TRACES = 64  # that are searched; more only cost time
_UNRESOLVED, _SUSPECT_SHARE = 0.02, 0.2  # more of the noise than this, under a wide window's bin
_NO_SIGNAL = 0.3  # of the RMS of the faster noise
# Shares of the lower rate's band, over which its result gives way to the recorded rate's.
_WIDE_CROSSOVER, _NARROW_CROSSOVER = (0.7, 1.0), (0.3, 0.65)


@dataclass(frozen=True)
class LowerRate:
    samples: int
    fewer: int
    crossover: tuple[float, float]

    def mask(self, live: Mask) -> Mask:
        return live[:, ((np.arange(self.fewer) + 0.5) * self.samples / self.fewer).astype(int)]

    def down(self, data: Array) -> Array:
        return np.asarray(fft.idct(fft.dct(data, norm="ortho"), n=self.fewer, norm="ortho"))

    def up(self, coarse: Array) -> Array:
        """Only the band under the crossover."""
        start, stop = (round(share * self.fewer) for share in self.crossover)
        spectra = fft.dct(coarse, norm="ortho")[:, :stop]
        spectra[:, start:] *= cross_fade(stop - start)[::-1]
        return np.asarray(fft.idct(spectra, n=self.samples, norm="ortho"))


def another_rate(signal: Array) -> LowerRate | None:
    """For variety between passes: at a slightly lower rate, the network makes other mistakes."""
    samples = signal.shape[1]
    fewer = round(samples / _FOR_VARIETY)
    if fewer < _FEWEST_SAMPLES or _band_top(_cumulative_energy(signal), samples) > _TOO_BROAD:
        return None
    return LowerRate(samples, fewer, _WIDE_CROSSOVER)


def rate_for_signal(signal: Array) -> LowerRate | None:
    return _rate(_cumulative_energy(signal), signal.shape[1], _WIDE_CROSSOVER)


def rate_for_missed_signal(removed: Array, signal: Array) -> LowerRate | None:
    """Signal too slow for the windows looks like swell. But real swell has signal beneath it."""
    energy = _cumulative_energy(removed)
    slow = energy[: 1 + int(2 * _UNRESOLVED * len(energy))]
    share = slow[-1] / (energy[-1] or 1)
    faster_noise = rms(removed) * np.sqrt(1 - share)
    is_suspect = share > _SUSPECT_SHARE and rms(signal) < _NO_SIGNAL * faster_noise
    return _rate(slow, len(energy), _NARROW_CROSSOVER) if is_suspect else None


def _cumulative_energy(section: Array) -> Array:
    """By frequency. Traces are halfway to balanced, so neither the loudest nor the empty rule."""
    power = np.square(fft.dct(section[:: 1 + len(section) // _MOST_TRACES]), dtype=float)
    return np.cumsum(np.sum(power / np.sqrt(power.sum(1, keepdims=True) + 1e-60), 0))


def _band_top(energy: Array, samples: int) -> float:
    return float(np.searchsorted(energy, _BAND_SHARE * energy[-1]) + 1) / (2 * samples)


def _rate(energy: Array, samples: int, crossover: tuple[float, float]) -> LowerRate | None:
    most = min(_BAND_TOP / _band_top(energy, samples), samples / _FEWEST_SAMPLES)
    factor = max((factor for factor in _FACTORS if factor <= most), default=None)
    return LowerRate(samples, round(samples / factor), crossover) if factor else None
