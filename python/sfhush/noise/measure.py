"""The noise's spectrum and level, measured from a noisy section at unit RMS."""

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.noise.bursts import fine_bursts
from sfhush.noise.floor import Floor, Spectra
from sfhush.noise.model import NoiseModel
from sfhush.noise.traces import trace_distortion, trace_variances
from sfhush.pipeline.method import Panel
from sfhush.pipeline.windows import window_shares

_LEAST_VARIANCE = 1e-10  # float32 resolves little less


def background_noise(data: Array, live: Mask) -> NoiseModel:
    """The spectrum and the smooth part of the level."""
    spectra = Spectra(data * live, live)
    floor = spectra.floor(spectra.rough_floor())
    return NoiseModel(floor.spectrum, np.sqrt(_variance(floor, spectra, live)))


def panel_noise(panel: Panel) -> NoiseModel:
    """The background of a panel, as (traces, samples). It is measured before any NMO."""
    if panel.recorded and panel.warp:
        return panel_noise(panel.recorded).stretched(panel.warp)
    rows = (-1, panel.data.shape[-1])
    return background_noise(panel.data.reshape(rows), panel.live.reshape(rows))


def measure_noise(data: Array, live: Mask, wanted: Mask) -> tuple[NoiseModel, Array]:
    """The background with each trace's own level, and the variance of any bursts on top.

    A first, rough split into signal and noise shows what differs from trace to trace. With
    that evened out, the floor is measured again. The level is given wherever `wanted`.
    """
    spectra = Spectra(data * live, live)
    rough = spectra.rough_floor()
    threshold = 2.5 * spectra.rough[:, None]
    dropped = threshold / np.maximum(spectra.blurred, threshold)
    spectra.values *= 1 - dropped
    signal = spectra.transform.inverse(spectra.values) * live
    left = (data - signal) * live
    shares = spectra.cover * rough.spectrum
    kept = max(0.3, float(np.sum(dropped.mean(1) * shares) / (shares.sum() + 1e-30)))
    redundancy = float(np.mean(rough.spectrum**2))
    variance = _variance(rough, spectra, live)

    left -= trace_distortion(left, signal, variance, redundancy)
    relative = trace_variances(left, variance, signal, kept, redundancy)[:, None]
    bursts = fine_bursts(left, signal, variance * np.maximum(relative, 1), live) * live
    usable = live & (bursts == 0)
    evened = Spectra(signal + left * usable / np.sqrt(relative), usable)
    floor = evened.floor(rough)
    return NoiseModel(floor.spectrum, np.sqrt(_variance(floor, evened, wanted) * relative)), bursts


def _variance(floor: Floor, spectra: Spectra, live: Mask) -> Array:
    across, down = map(window_shares, live.shape, spectra.transform.hops)
    logs = np.log(np.maximum(floor.variance, _LEAST_VARIANCE))
    return np.asarray(np.exp(across.T @ logs @ down) * live, np.float32)
