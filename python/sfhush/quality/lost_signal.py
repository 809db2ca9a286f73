"""How much of the events that stand out in the input was removed, with no clean data.

Leakage compares the result with what was removed, so it is blind to an event that is gone
altogether: nothing is left to be similar to. This measure starts from the input instead. In
local f-k spectra, random noise is flat along wavenumber and an event is a peak. With D the
input's spectrum and R that of what was removed, |R / D|^2 is the share of a peak that was lost.
"""

import math

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.windows import LocalFourier

_WINDOW = (16, 32)  # traces, samples: small enough for curved events to look straight
# Both were tuned on generated shots, in white and band-limited noise from -6 to 14 dB.
_PEAK_OVER_FLOOR = 12.0  # in power; 8 lets noise in, and 16 misses the events at -6 dB
_CHANCE_WEIGHT = 3e-4  # per coefficient: over ten times what the peaks of pure noise weigh
_ROUNDING = 1e-12  # of the mean power: what float32 cannot tell from zero


def lost_signal(noisy: Array, removed: Array) -> tuple[float, bool]:
    """From 0 to 1, for an input of about unit RMS; and whether that shows any clear events.

    Without them the loss is near 0, whatever was removed. A peak weighs as the logarithm of its
    height, so that strong events do not hide weak ones.
    """
    fourier = LocalFourier(noisy.shape, _WINDOW)
    spectra = fourier.forward(noisy)  # (window, wavenumber, window, frequency)
    power = np.square(spectra.real) + np.square(spectra.imag)
    threshold = np.broadcast_to(_PEAK_OVER_FLOOR * _noise_floor(power) + _ROUNDING, power.shape)
    peaks = np.nonzero(power > threshold)
    weights = np.log(power[peaks] / threshold[peaks])
    shares = np.minimum(np.square(abs(fourier.forward(removed)[peaks])) / power[peaks], 1)
    evidence, chance = float(weights.sum()), _CHANCE_WEIGHT * power.size
    return float(np.sum(weights * shares)) / (evidence + chance), evidence > chance


def _noise_floor(power: Array) -> Array:
    """From the median over wavenumber. Neighbouring frequencies fill its chance dips."""
    median = np.sort(power, axis=1)[:, power.shape[1] // 2, None]
    floor = median / np.float32(math.log(2))  # the power of noise is exponentially distributed
    padded = np.concatenate([floor[..., 1:2], floor, floor[..., -2:-1]], -1)
    return np.asarray(np.maximum(floor, (padded[..., :-2] + floor + padded[..., 2:]) / 3))
