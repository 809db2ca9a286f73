"""Amplitude spectra, scaled so that a sinusoid of amplitude one has a peak of one."""

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Axis


def frequency_axis(time: Axis) -> Axis:
    time = time.in_seconds()
    unit = "Hz" if time.unit in ("s", "sec", "") else f"1/{time.unit}"
    step = 1 / (time.n * (time.d or 1))
    return Axis(time.n // 2 + 1, step, 0.0, "Frequency", unit if time.d else "cycles/sample")


def wavenumber_axis(across: Axis) -> Axis:
    """In cycles per trace where the spacing has no unit."""
    spacing = abs(across.d or 1) if across.unit or across.label != "Trace" else 1
    step = 1 / (across.n * spacing)
    unit = f"1/{across.unit}" if across.unit else "cycles/trace" if spacing == 1 else ""
    return Axis(across.n, step, -(across.n // 2) * step, "Wavenumber", unit)


def trace_spectra(data: Array) -> Array:
    return np.asarray(abs(np.fft.rfft(data.astype(float))) * 2 / data.shape[-1])


def mean_spectrum(data: Array) -> Array:
    """Over the live traces."""
    return np.asarray(trace_spectra(data).sum(0) / max(1, np.count_nonzero(data.any(1))))


def fk_spectrum(data: Array) -> Array:
    """(wavenumber, frequency). An event that is later on later traces has positive wavenumbers."""
    spectrum = np.fft.ifft(np.fft.rfft(data.astype(float)), axis=0)
    return np.asarray(np.fft.fftshift(abs(spectrum), 0) * 2 / data.shape[-1])
