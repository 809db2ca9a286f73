"""The noise's spectrum and level, measured from a noisy section at unit RMS."""

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.windows import window_shares
from sfhush.method import Panel
from sfhush.noise.floor import Floor, Spectra
from sfhush.noise.model import NoiseModel

_LEAST_VARIANCE = 1e-10  # float32 resolves little less


def background_noise(data: Array, live: Mask) -> NoiseModel:
    """Measure the noise's spectrum, and the smooth part of its level."""
    spectra = Spectra(data * live, live)
    floor = spectra.floor(spectra.rough_floor())
    return NoiseModel(floor.spectrum, np.sqrt(sample_variance(floor, spectra, live)))


def panel_noise(panel: Panel) -> NoiseModel:
    """Measure a panel's noise as recorded, and carry it through any NMO."""
    if panel.recorded and panel.warp:
        return panel_noise(panel.recorded).stretched(panel.warp)
    rows = (-1, panel.data.shape[-1])
    return background_noise(panel.data.reshape(rows), panel.live.reshape(rows))


def sample_variance(floor: Floor, spectra: Spectra, live: Mask) -> Array:
    across, down = map(window_shares, live.shape, spectra.transform.hops)
    logs = np.log(np.maximum(floor.variance, _LEAST_VARIANCE))
    return np.asarray(np.exp(across.T @ logs @ down) * live, np.float32)
