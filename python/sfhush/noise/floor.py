"""The noise floor of local frequency-wavenumber spectra.

Noise that is independent between traces is flat over wavenumber, and events are not. So the
floor is the mean power of the cells that hold no event, wherever those cells are.

Constants marked "tuned" were set on generated and public sections with known noise added;
"calibrated" ones are checked on pure noise by tests/noise/test_measure.py. Models of format 1
depend on all of them.
"""

import functools
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.windows import LocalFourier
from sfhush.noise.shrink import TINY, along, averaging, blur, squared
from sfhush.noise.trend import smooth_variance

_WINDOW = (32, 64)  # traces, samples
_QUANTILE = 0.3  # tuned: events may fill the other 70 % of the wavenumbers
_QUANTILE_BIAS = 0.69  # calibrated: that quantile of blurred noise of unit power
_EVENT_THRESHOLD = 2.8  # tuned: cells this far above the floor are events
_THRESHOLD_BIAS = 0.965  # calibrated: the mean of the noise that is under the threshold
_END_CORRECTION = 1.12  # calibrated: zero and Nyquist are real, so more of their noise is over it
_FITTING_ROUNDS = 3

# The two ratios in `_clear_of_events` add up to 2 on pure noise. Tuned so that a cell's weight
# is 0.94 there, and one half at 2.2.
_CLEAR_RATIOS, _WEIGHT_FALL = 1.8, 40
# Tuned: no window or cell counts as more than this many times the floor, so events cannot rule.
_LARGEST_CELL_RATIO, _LARGEST_WINDOW_RATIO = 5, 4
_LEAST_COVER = 0.3  # tuned: of the fullest window's live share, for a first guess

# Faults, statics and uneven gains scatter signal over all wavenumbers. All tuned.
_MOST_SCATTER = 0.25  # of a window's signal
_MOST_SCATTER_IN_FLOOR = 0.8
_SNR_BY_CHANCE, _LARGEST_SNR = 0.5, 1e3
_SLOPE_DAMPING = 10

_NARROW = 32  # traces: under one window, events leak into every wavenumber
_SECOND_DIFFERENCE_GAIN = 6  # derived: 1 + 4 + 1, on the power of independent noise
_BOUND_MARGIN = 1.5  # tuned: by chance, a bound may come out this much too low
_FEWEST_FOR_BOUND = 4  # samples


@dataclass(frozen=True)
class Floor:
    """The noise's power in each window, as its `variance` times one `spectrum`."""

    spectrum: Array
    variance: Array  # (windows across, windows in time)

    @property
    def power(self) -> Array:
        return np.asarray(self.variance[..., None] * self.spectrum + TINY)


class Spectra:
    """A section's local f-k spectra: (window across, wavenumber, window in time, frequency)."""

    def __init__(self, data: Array, live: Mask) -> None:
        across = min(_WINDOW[0], max(4, len(data) + len(data) % 2))
        self.transform = LocalFourier(data.shape, (across, _WINDOW[1]))
        self.values = self.transform.forward(data)
        taper_energy = across * _WINDOW[1] / 4
        self.cover = self.transform.power_of(live)[:, 0] / np.float32(taper_energy)
        self.power = squared(self.values)
        self.power *= 1 / (taper_energy * self.cover[:, None] + np.float32(1e-6))
        self.blurred = blur(self.power)
        is_narrow = 3 <= len(data) < _NARROW
        self._bound = self._second_difference_power(data, live) if is_narrow else np.inf

    def _second_difference_power(self, data: Array, live: Mask) -> Array:
        """Bound the noise's power by the second difference across traces, which holds it all."""
        difference, known = np.zeros_like(data), np.zeros_like(live)
        known[1:-1] = live[:-2] & live[1:-1] & live[2:]
        difference[1:-1] = np.diff(data, 2, axis=0) * known[1:-1]
        power = squared(self.transform.forward(difference)).mean(1).sum(0) / _SECOND_DIFFERENCE_GAIN
        power = along(averaging(power.shape[-1], (1, 2, 2, 2, 1), False), power, -1)
        count = self.transform.power_of(known)[:, 0].sum(0)
        return np.where(count > _FEWEST_FOR_BOUND, _BOUND_MARGIN * power / (count + TINY), np.inf)

    @functools.cached_property
    def rough(self) -> Array:
        """The floor of each window and frequency alone: noisy, and high where events crowd."""
        low = low_floor(self.blurred)
        low = along(averaging(low.shape[-1], (1, 2, 1), False), low, -1)
        return np.asarray(np.minimum(low, self._bound) + TINY)

    def rough_floor(self) -> Floor:
        usable = self.cover[..., 0] > _LEAST_COVER * self.cover.max()
        spectrum = np.median(self.rough[usable], axis=0)
        ratios = np.minimum(self.rough[usable] / spectrum, _LARGEST_CELL_RATIO)
        level = np.quantile(np.mean(ratios, axis=1), _QUANTILE)
        guess = Floor(spectrum * np.float32(level), np.ones(usable.shape, np.float32))
        return self._fit(self.rough, self.cover, guess)

    def floor(self, guess: Floor) -> Floor:
        """Refine the floor, as the weighted mean over the wavenumbers that hold no event."""
        ratio = self.blurred / np.maximum(guess.power, self.rough / 2)[:, None]
        weight = self._clear_of_events(ratio)
        count = weight.sum(1) + np.float32(1e-6)
        mean = np.einsum("xktf,xktf->xtf", weight, self.power)
        mean /= count * np.float32(_THRESHOLD_BIAS)
        mean[..., [0, -1]] *= _END_CORRECTION
        return self._fit(np.minimum(mean, self._bound), self.cover * count / weight.shape[1], guess)

    def _clear_of_events(self, ratio: Array) -> Array:
        """A weight for each cell, from its power over the floor, which is overwritten.

        Choosing the lowest cells would bias the floor. So a cell is judged by frequencies nearby
        and by the section as a whole, whose noise is independent of its own.
        """
        is_quiet = ratio < _EVENT_THRESHOLD
        np.minimum(ratio, _LARGEST_CELL_RATIO, out=ratio)
        shares = self.cover[..., 0] / (self.cover.sum() + TINY)
        in_section = (shares[:, None, None] @ ratio).sum(0)
        excess = along(_nearby_frequencies(ratio.shape[-1]), ratio, -1)
        excess += in_section - np.float32(_CLEAR_RATIOS)
        np.maximum(excess, 0, out=excess)
        fourth_power = np.square(np.square(excess, out=excess), out=excess)
        return np.asarray(is_quiet / (1 + _WEIGHT_FALL * fourth_power))

    def _fit(self, power: Array, reliability: Array, floor: Floor) -> Floor:
        """A spectrum times a smooth variance, fitted in turns to the floors of the windows.

        A window counts for less the stronger its signal is, and the part of its floor that
        follows the signal is scatter, which is dropped.
        """
        total_power = self.power.mean(1)
        for _ in range(_FITTING_ROUNDS):
            model = floor.power
            snr = (total_power - np.maximum(self.rough, model)) / model
            snr = np.clip(snr - _SNR_BY_CHANCE, 0, _LARGEST_SNR)
            weight = reliability / (1 + np.square(_MOST_SCATTER * snr)) + np.float32(1e-12)
            ratio = np.minimum(power / model, _LARGEST_WINDOW_RATIO)
            scatter = _scattered_share(snr, ratio, weight) * snr
            ratio -= np.minimum(scatter, _MOST_SCATTER_IN_FLOOR * ratio)

            change = (weight * ratio).sum((0, 1)) / weight.sum((0, 1)) + np.float32(1e-3)
            spectrum = floor.spectrum * change + TINY
            mean_power = spectrum.mean()
            spectrum, variance = spectrum / mean_power, floor.variance * mean_power

            weight *= np.sqrt(np.minimum(spectrum, 1))  # empty bands say little of the level
            total = weight.sum(-1) + TINY
            variance = variance * ((weight * ratio) @ (1 / change)) / total
            floor = Floor(spectrum, smooth_variance(variance, total))
        return floor


def low_floor(blurred: Array) -> Array:
    """Estimate the floor as a low quantile over wavenumber, for each window and frequency."""
    ordered = np.sort(np.ascontiguousarray(blurred[:, ::2].transpose(0, 2, 3, 1)))
    low = ordered[..., round(_QUANTILE * ordered.shape[-1] - 0.5)]
    return np.asarray(low / np.float32(_QUANTILE_BIAS))


def _scattered_share(snr: Array, floor: Array, weight: Array) -> np.float32:
    """The regression of the floor on the signal, from window to window at a given frequency."""
    change = snr - (weight * snr).sum((0, 1)) / weight.sum((0, 1))
    slope = np.sum(weight * change * floor) / (np.sum(weight * change * change) + _SLOPE_DAMPING)
    return np.float32(np.clip(slope, 0, _MOST_SCATTER))


@functools.cache
def _nearby_frequencies(length: int) -> Array:
    """The matrix that averages the frequencies 3 and 4 bins away.

    They are the nearest that the taper and the blur leave independent.
    """
    distance = abs(np.arange(length) - np.arange(length)[:, None])
    ring = ((distance == 3) | (distance == 4)).astype(np.float32)
    return np.asarray(ring / ring.sum(1, keepdims=True))
