"""Amplitude spectra, scaled so that a sinusoid of amplitude one has a peak of one."""

import numpy as np

from sfhush.arrays import Array


def trace_spectra(data: Array) -> Array:
    return np.asarray(abs(np.fft.rfft(data.astype(float))) * 2 / data.shape[-1])


def mean_spectrum(data: Array) -> Array:
    """The mean amplitude spectrum of the live traces."""
    return np.asarray(trace_spectra(data).sum(0) / max(1, np.count_nonzero(data.any(1))))


def fk_spectrum(data: Array) -> Array:
    """The amplitudes by (wavenumber, frequency). Events later on later traces have positive k."""
    spectrum = np.fft.ifft(np.fft.rfft(data.astype(float)), axis=0)
    return np.asarray(np.fft.fftshift(abs(spectrum), 0) * 2 / data.shape[-1])
