"""Wavelets, as functions from frequency in cycles per sample to a complex spectrum."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import fft

from sfhush.arrays import Array
from sfhush.synthetic.fields import log_uniform

Wavelet = Callable[[Array], Array]


def ricker(peak: float) -> Wavelet:
    """The zero-phase Ricker wavelet of unit height."""
    return lambda f: 2 / (np.sqrt(np.pi) * peak) * (f / peak) ** 2 * np.exp(-((f / peak) ** 2))


def random_wavelet(rng: Generator, peak: float) -> Wavelet:
    """A Ricker or band-pass wavelet with a random phase, and sometimes a ghost or an echo."""
    is_ricker = rng.random() < 0.35 and peak < 0.2
    low, high = peak * rng.uniform(0.15, 0.8), min(peak * rng.uniform(1.2, 2.4), 0.42)
    low_order, high_order = rng.uniform(2, 6), rng.uniform(3, 12)
    tilt = rng.uniform(-1, 0.5)
    phase = rng.uniform(-np.pi, np.pi) * (rng.random() < 0.7)
    chirp = rng.uniform(0, 2.5) * (rng.random() < 0.4)
    echo = rng.uniform(-0.9, 0.6) * (rng.random() < 0.4)
    delay = log_uniform(rng, 0.3, 3) / peak

    def spectrum(frequency: Array) -> Array:
        f = np.maximum(frequency, 1e-4)
        if is_ricker:
            amplitude = ricker(peak)(f)
        else:
            amplitude = (f / peak) ** tilt / np.sqrt(
                (1 + (low / f) ** (2 * low_order)) * (1 + (f / high) ** (2 * high_order))
            )
        rotation = np.exp(1j * (phase - chirp * np.log(f / peak) ** 2))
        return amplitude * rotation * (1 + echo * np.exp(-2j * np.pi * f * delay))

    return spectrum


def ringing_wavelet(rng: Generator, peak: float) -> Wavelet:
    """A damped sinusoid with a sharp onset, as a geophone or a shallow layer gives."""
    damping = peak / log_uniform(rng, 0.4, min(5, 40 * peak))  # per sample
    high = min(peak * log_uniform(rng, 1.5, 8), 0.45)
    order, derivatives = rng.integers(2, 7), rng.integers(0, 3)

    def spectrum(frequency: Array) -> Array:
        s = 2j * np.pi * frequency
        resonance = (2 * np.pi * peak) ** 2 / ((s + damping) ** 2 + (2 * np.pi * peak) ** 2)
        low_cut = (s / (s + np.pi * peak)) ** derivatives
        anti_alias = 1 / (1 + 1j * frequency / high) ** order / (1 + (frequency / 0.44) ** 40)
        return np.asarray(resonance * low_cut * anti_alias)

    return spectrum


def convolve(reflectivity: Array, wavelet: Wavelet, oversampling: int = 1) -> Array:
    """Circular convolution along time, which also undoes the reflectivity's oversampling."""
    samples = reflectivity.shape[-1] // oversampling
    frequency = fft.rfftfreq(samples)
    spectrum = fft.rfft(reflectivity.astype(np.float32))[..., : len(frequency)]
    return np.asarray(fft.irfft(spectrum * wavelet(frequency).astype(np.complex64), samples))
