"""Estimating each shot's own static and strength, by correlating it with the shots beside it.

Only products of different shots are used, so that noise adds to no estimate. The near and far
channels are measured apart, and a term is believed as far as the two agree.
"""

import numpy as np

from sfhush.arrays import Array

_FINENESS = 16  # lags a sample
_SIGNIFICANT = 4.5  # standard errors of a correlation; chance gives about 2.5
_SMOOTH_SHOTS = 16  # changes that are slower than this are the geology's
_BANDS, _WINDOW = 24, 64  # frequency bands, and samples, in which power is balanced
_PAIRS = ((0, 1), (1, 2), (0, 2))


def correlate(triple: Array, reach: int) -> Array:
    """Correlate three successive shots, given as (channels, 3, samples), up to a lag of `reach`.

    The result is (lag, peak, standard error), by the two halves of the spread, by the three pairs.
    """
    spectra = _balanced_spectra(triple, reach)
    size, lags = 2 * (spectra.shape[-1] - 1), np.arange(-reach * _FINENESS, reach * _FINENESS + 1)
    found = np.empty((3, 2, len(_PAIRS)))
    products = np.stack(
        [spectra[:, later] * spectra[:, first].conj() for first, later in _PAIRS], 1
    )
    halves = np.array_split(products, 2)
    shared = _smoothed(np.abs([half.sum(0) for half in halves]).sum((0, 1)), size // (2 * _BANDS))
    for number, half in enumerate(halves):
        weighted = half * shared**2
        correlation = np.fft.irfft(weighted.sum(0), size * _FINENESS)[:, lags] * size * _FINENESS
        error = np.sqrt(2 * np.sum(abs(weighted) ** 2, (0, 2), np.float64))
        found[:, number] = lags[correlation.argmax(1)] / _FINENESS, correlation.max(1), error
    return found


def _balanced_spectra(triple: Array, reach: int) -> Array:
    """Even out the power in frequency and in time, alike for the three shots on each channel."""
    size = 64 * -(-(triple.shape[-1] + reach) // 64)
    spectra = np.fft.rfft(triple, size)
    spectra /= _level(abs(spectra), size // (2 * _BANDS))
    traces = np.fft.irfft(spectra, size)
    return np.fft.rfft(traces / _level(traces, _WINDOW))


def _level(values: Array, width: int) -> Array:
    power = _smoothed(np.mean(values**2, 1, keepdims=True), width)
    # The floor keeps what is all but silent, such as a mute, from being raised to the rest.
    return np.asarray(np.sqrt(power + 0.01 * power.mean(-1, keepdims=True) + 1e-30))


def _smoothed(values: Array, width: int) -> Array:
    from scipy.ndimage import uniform_filter1d  # slow to import

    once = uniform_filter1d(values, max(width, 3))
    return np.asarray(np.maximum(uniform_filter1d(once, max(width, 3)), 0))


def shot_terms(found: Array) -> tuple[Array, Array]:
    """Each shot's static in samples, and its strength, against those of the shots around it.

    `found` stacks what `correlate` gave for each shot but the two at the ends; zeros if nothing.
    """
    lags, peaks, errors = found.transpose(1, 3, 0, 2)  # each by pair, shot and half
    is_clear = peaks > _SIGNIFICANT * errors
    lags = np.where(is_clear, lags, np.nan)
    statics = _integrated(_either(_as_later(lags[1]), _as_earlier(lags[0])))

    def ratio(above: int, below: int) -> Array:
        """The log of two correlations' ratio; NaN if neither is clear, as with no signal."""
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(np.maximum(peaks, errors))
            return np.where(is_clear[above] | is_clear[below], logs[above] - logs[below], np.nan)

    # Two shots are compared through a third, which is nearer to one. That favours the nearer, by
    # as much from the left as from the right.
    from_left, from_right = _as_later(ratio(2, 0)), _as_earlier(ratio(1, 2))
    favours = (from_right - from_left)[~np.isnan(from_right - from_left)] / 2
    favour = np.median(favours) if len(favours) else np.nan
    return statics, np.exp(_integrated(_either(from_left + favour, from_right - favour)))


def _as_later(values: Array) -> Array:
    """Lay out by step between shots what triples tell of their later two."""
    return np.pad(values, [(1, 0), (0, 0)], constant_values=np.nan)


def _as_earlier(values: Array) -> Array:
    return np.pad(values, [(0, 1), (0, 0)], constant_values=np.nan)


def _either(first: Array, second: Array) -> Array:
    """The mean, or the one that is known."""
    return np.where(
        np.isnan(first), second, np.where(np.isnan(second), first, (first + second) / 2)
    )


def _integrated(steps: Array) -> Array:
    """The most probable terms, from two measurements of each step between them; NaN if unknown."""
    from scipy.linalg import solveh_banded

    is_known = np.asarray(~np.isnan(steps).any(1))
    none = np.zeros(len(steps) + 1)
    if np.count_nonzero(is_known) < 2:
        return none
    centred = np.where(is_known[:, None], steps - steps[is_known].mean(0), 0)  # less the dip
    mean, error = centred.mean(1), np.diff(centred)[:, 0] ** 2 / 4
    usual = np.median(error[is_known]) / 0.455  # the median of chi-squared
    variance = np.mean(np.maximum(mean**2 - error, -usual)[is_known]) / 2
    if variance <= usual / 2:
        return none
    weights = is_known / np.maximum(np.maximum(error, usual) / variance, _SMOOTH_SHOTS**-2)
    diagonal = 1 + np.convolve(weights, [1, 1])
    return np.asarray(
        solveh_banded([np.append(0, -weights), diagonal], np.convolve(weights * mean, [-1, 1]))
    )
