"""Confining traces to a band of frequencies and to chosen samples at once."""

import numpy as np

from sfhush.arrays import Array, Mask

Corners = tuple[float, float, float, float]  # of a trapezoid, in cycles a sample

NYQUIST = 0.5
_LEAKAGE = 1e-7  # the share of a trace's energy that may stay outside the band: 70 dB down
_MOST_STEPS = 100  # 10 to 30 are usual


def bandpass(traces: Array, corners: Corners, weights: Array, allowed: Mask) -> Array:
    """Filter (traces, time) by the trapezoid, then weight them; zero where not `allowed`.

    Weights and zeros spread the spectrum again, so what they put outside the band is taken away.
    """
    from scipy import fft  # slow to import

    result = np.zeros_like(traces)
    peaks = abs(traces).max(1, keepdims=True)
    rows = np.flatnonzero((peaks[:, 0] > 0) & allowed.any(1))
    length = traces.shape[1]
    size = fft.next_fast_len(2 * length, real=True)  # so that nothing wraps round
    spectra = fft.rfft((traces[rows] / peaks[rows]).astype(np.float32), size)
    spectra *= _trapezoid(fft.rfftfreq(size), corners)
    passed = fft.irfft(spectra, size)[:, :length] * (weights * allowed)[rows].astype(np.float32)
    result[rows] = _without_leakage(passed, allowed[rows], corners, size) * peaks[rows]
    return result


def _trapezoid(frequencies: Array, corners: Corners) -> Array:
    low, first, last, high = corners
    rise = (frequencies - low) / (first - low) if first > low else frequencies >= low
    fall = (high - frequencies) / (high - last) if high > last else frequencies <= high
    return np.clip(np.minimum(rise, fall), 0, 1).astype(np.float32)


def _without_leakage(traces: Array, allowed: Mask, corners: Corners, size: int) -> Array:
    """Lower each trace's energy outside the band, by conjugate gradients on its allowed samples.

    They reach a little leakage with a small change, which is mostly next to the zeros.
    """
    from scipy import fft

    low, high = corners[0], min(corners[3], NYQUIST)
    lags = np.minimum(np.arange(size), size - np.arange(size))
    ideal = 2 * high * np.sinc(2 * high * lags) - 2 * low * np.sinc(2 * low * lags)
    stopband = (1 - fft.rfft(ideal).real).astype(np.float32)

    def outside(values: Array, mask: Mask) -> Array:
        spectra = fft.rfft(values, size)
        spectra *= stopband
        return np.asarray(fft.irfft(spectra, size, overwrite_x=True)[:, : mask.shape[1]] * mask)

    result, rows = traces.copy(), np.arange(len(traces))
    enough, gradient = _LEAKAGE * _dot(traces, traces), outside(traces, allowed)
    direction, norm = gradient.copy(), _dot(gradient, gradient)
    for _ in range(_MOST_STEPS):
        # Each trace stops by itself, so its result does not depend on the others in the array.
        leaks = (_dot(traces, gradient) > enough)[:, 0]
        if not leaks.all():
            result[rows] = traces
            state: list[Array] = [rows, traces, allowed, enough, gradient, direction, norm]
            rows, traces, allowed, enough, gradient, direction, norm = (x[leaks] for x in state)
        if not len(rows):
            break
        change = outside(direction, allowed)
        step = norm / _dot(direction, change)
        traces -= step * direction
        gradient -= step * change
        before, norm = norm, _dot(gradient, gradient)
        direction = gradient + norm / before * direction
    result[rows] = traces
    return result


def _dot(first: Array, second: Array) -> Array:
    return np.asarray(np.einsum("it,it->i", first, second)[:, None])
