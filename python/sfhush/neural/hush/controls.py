"""correlated=, strength= and sigma=: the network's split of a section, redone in local f-k spectra.

For a least-squares estimate, the cross-spectrum of the data with what was removed is the power
of the noise, whatever the signal. That is how the network's opinion of the noise is read.
"""

import numpy as np
from scipy import ndimage

from sfhush.arrays import Array, Mask
from sfhush.dsp.windows import LocalFourier
from sfhush.noise.shrink import TINY, blur, squared

_WINDOW = (32, 32)
_FLOOR_QUANTILE = 0.2  # over wavenumber; events and shared noise may fill the rest
_FLOOR_MARGIN = 2  # calibrated: white noise seldom exceeds that quantile by more
_REGION = 5  # windows each way over which the noise is taken to be steady
_MOST_SCALED = 2  # noise assumed beyond this many times the RMS found is white


def noise_rms(data: Array, signal: Array, live: Mask) -> float:
    removed = data - signal
    power = max(np.sum(removed * data, dtype=float), np.sum(np.square(removed), dtype=float))
    return float(np.sqrt(power / max(1, np.count_nonzero(live))))


def independent_part(data: Array, removed: Array) -> Array:
    """The part of what was removed that is independent between traces.

    Noise that traces do not share is flat over wavenumber: no higher than the data's floor.
    """
    transform = _transform(data)
    spectra = transform.forward(removed)
    total, power = (_smoothed(squared(s), 3) for s in (transform.forward(data), spectra))
    floor = _FLOOR_MARGIN * np.quantile(total, _FLOOR_QUANTILE, 1, keepdims=True) + TINY
    return transform.inverse(spectra * np.minimum(1, floor / (power + TINY)))


def with_noise_of(assumed: float, data: Array, signal: Array, live: Mask) -> Array:
    """The signal, had the noise's RMS been `assumed`."""
    found = noise_rms(data, signal, live)
    if assumed <= found:
        return np.asarray(data + np.float32((assumed / (found or 1)) ** 2) * (signal - data))
    transform = _transform(data)
    kept, removed = transform.forward(signal), transform.forward(data - signal)
    noise = np.maximum(_smoothed((removed * (kept + removed).conj()).real, 1), 0) + TINY
    # A geometric mean, so that a burst does not count against the signal beneath it.
    noise = np.exp(ndimage.uniform_filter(np.log(noise + 1e-6 * noise.mean()), (_REGION, 1) * 2))
    scaled = min(assumed, _MOST_SCALED * found)
    extra = ((scaled / found) ** 2 - 1 if found else 0) * _smoothed(noise, 1)
    extra = extra + transform.power_of(live) * min(assumed**2 - scaled**2, 1e12)
    power = (squared(kept) + blur(squared(kept))) / 2
    return transform.inverse(kept * (power / (power + extra + TINY)).astype(np.float32))


def _transform(section: Array) -> LocalFourier:
    traces = min(_WINDOW[0], len(section) + len(section) % 2)
    return LocalFourier(section.shape, (traces, _WINDOW[1]))


def _smoothed(power: Array, windows: int) -> Array:
    """Average a power over neighbouring cells, and over `windows` windows each way."""
    box = np.full(windows, 1 / windows)
    for axis in (0, 2) * (windows > 1):
        power = ndimage.correlate1d(power, box, axis)
    return blur(power)
