"""Noise as recording and processing leave it, for the comparison of methods."""

import numpy as np

from sfhush.arrays import Array, rms
from sfhush.synthetic.noise import smoothed_amplitude

_MIX = (1, 2, 3, 2, 1)  # the weights of a common five-trace mix
# Half the velocity, in traces a sample: 3000 m/s, with traces 6.25 m and samples 4 ms apart.
_SPEED = 0.96
_DIP_TAPER = (45, 70)  # degrees, as a migration's aperture limits them


def recorded(clean: Array, recording: Array) -> Array:
    """The start of a recording of noise, as large and as strong as the clean section."""
    noise = recording[: len(clean), : clean.shape[1]]
    return noise * (rms(clean) / rms(noise))


def mixed(clean: Array) -> Array:
    """Noise of the section's band and strength, after a running mix across traces."""
    noise = _filtered(_white(clean), _band(clean))
    return recorded(clean, np.sum([w * np.roll(noise, k, 0) for k, w in enumerate(_MIX)], 0))


def migrated(clean: Array) -> Array:
    """Noise of the section's band and strength, smeared into crossing arcs by a migration.

    Stolt's mapping takes the image's frequency f at wavenumber k from the data's frequency
    sqrt(f² + (speed k)²). Random noise stays random under it, so only its spectrum is mapped.
    """
    f = np.fft.rfftfreq(clean.shape[1])
    lateral = _SPEED * abs(np.fft.fftfreq(len(clean)))[:, None]
    aperture = np.interp(np.degrees(np.arctan2(lateral, f)), _DIP_TAPER, (1, 0))
    amplitude = aperture * np.interp(np.hypot(f, lateral), f, _band(clean), right=0)
    return recorded(clean, _filtered(_white(clean), amplitude))


def total(clean: Array, noise: Array) -> Array:
    return clean + noise


def _white(like: Array) -> Array:
    return np.random.default_rng(0).standard_normal(like.shape)


def _band(section: Array) -> Array:
    return smoothed_amplitude(np.sum(abs(np.fft.rfft(section.astype(float))) ** 2, axis=0))


def _filtered(data: Array, amplitude: Array) -> Array:
    return np.fft.irfft2(np.fft.rfft2(data) * amplitude, data.shape)
