"""Diffuse wavefields: with an onset and a decay a shot's coda, and when steady ambient noise."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from sfhush.arrays import Array, rms
from sfhush.synthetic.fields import by_chance, log_uniform, smooth_field
from sfhush.synthetic.wavelets import random_wavelet, ringing_wavelet

_MARGIN = 16  # cut off after filtering, so that the field is not periodic
_LOWEST_PEAK = 0.011  # cycles a sample: a ringing wavelet can be no lower
_WAVENUMBER_SHAPES = {"fan": 0.42, "all round": 0.3, "beams": 0.28}


def diffuse_field(
    rng: Generator, shape: tuple[int, int], peak: float, moveout: Array | None = None
) -> Array:
    """A Gaussian field at unit RMS, with its dips centred on `moveout`, in samples by trace."""
    size = [fft.next_fast_len(n + _MARGIN, real=True) for n in shape]
    f = fft.rfftfreq(size[1]).astype(np.float32)
    k = fft.fftfreq(size[0]).astype(np.float32)[:, None]
    peak = max(peak, _LOWEST_PEAK)
    wavelet = (ringing_wavelet if rng.random() < 0.35 else random_wavelet)(rng, peak)
    spectra = fft.rfft2(rng.standard_normal(size, dtype=np.float32))
    spectra *= np.sqrt(_wavenumber_power(rng, k, f / peak)) * abs(wavelet(f)).astype(np.float32)
    spectra = fft.ifft(spectra, axis=0)[: shape[0]]
    if moveout is not None:
        spectra *= np.exp(-2j * np.pi * f * moveout[:, None].astype(np.float32))
    field = fft.irfft(spectra, size[1])[:, : shape[1]]
    return np.asarray(field / rms(field), np.float32)


def _wavenumber_power(rng: Generator, k: Array, frequency: Array) -> Array:
    """Power by wavenumber and frequency; `frequency` is one at the peak. It may be aliased."""
    kind = by_chance(rng, _WAVENUMBER_SHAPES)
    growth = 0.25 + 0.75 * frequency

    def beam(wavenumber: Array, width: float, order: float = 3.0) -> Array:
        distance = k - wavenumber
        ratio = np.minimum(abs(distance - np.rint(distance)) / (width * growth), 100)
        return np.asarray(1 / (1 + (ratio + 1e-3) ** order))

    if kind == "fan":
        centre = rng.normal(0, 0.06) * frequency
        return beam(centre, log_uniform(rng, 0.025, 0.26), log_uniform(rng, 2.5, 8))
    # Surface waves are dispersive: their wavenumber grows faster than their frequency.
    slowest = log_uniform(rng, 0.04, 0.45) * frequency ** rng.uniform(1, 1.3)
    width, power = log_uniform(rng, 0.01, 0.06), np.zeros((len(k), len(frequency)), np.float32)
    if kind == "all round":
        azimuths = np.linspace(0, np.pi, 9)
        weights = np.exp(rng.uniform(0, 1.2) * smooth_field(rng, azimuths.shape, (2,)))
        width = max(width, 0.03)
    else:
        azimuths = rng.uniform(0, np.pi, rng.integers(1, 5))
        weights = rng.lognormal(0, 1, len(azimuths))
    for azimuth, weight in zip(azimuths.tolist(), weights.tolist(), strict=True):
        power += weight * beam(slowest * np.float32(np.cos(azimuth)), width)
    return power
