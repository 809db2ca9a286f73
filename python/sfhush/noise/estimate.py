"""A Wiener estimate of a section's signal, by which a network's result is judged."""

import numpy as np

from sfhush.arrays import Array, round_up
from sfhush.dsp.windows import LocalFourier
from sfhush.method import Panel
from sfhush.noise.floor import low_floor
from sfhush.noise.measure import background_noise
from sfhush.noise.shrink import TINY, blur, shrink, squared, wiener


def signal_estimate(panel: Panel) -> Array:
    return _flattened_estimate(panel) if panel.warp else _estimate(panel)


def _estimate(panel: Panel) -> Array:
    data = panel.data * panel.live
    noise = background_noise(data, panel.live)
    return wiener(data, shrink(data, noise, (64, 64)), noise, (32, 32))


def _flattened_estimate(panel: Panel) -> Array:
    """Estimate the signal after NMO, in wide windows with a noise spectrum for each time."""
    data = panel.data * panel.live
    transform = LocalFourier(data.shape, (min(384, round_up(len(data) + 1, 4)), 32))
    spectra = transform.forward(data)
    power = blur(squared(spectra)) + TINY
    floor = low_floor(power)[:, None] + TINY
    first = transform.inverse(spectra * np.maximum(0, 1 - 2 * floor / power))
    signal = squared(transform.forward(first))
    return transform.inverse(spectra * (signal / (signal + floor)))
