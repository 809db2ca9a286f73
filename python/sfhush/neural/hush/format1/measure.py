"""The noise of each trace, and its bursts, measured from a noisy section at unit RMS."""

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.neural.hush.format1.bursts import fine_bursts
from sfhush.neural.hush.format1.traces import trace_distortion, trace_variances
from sfhush.noise.floor import Spectra
from sfhush.noise.measure import sample_variance
from sfhush.noise.model import NoiseModel

_THRESHOLD = 2.5  # times the floor: the rough filter keeps what stands above this
_LEAST_KEPT = 0.3  # of the noise, in that filter's residual


def measure_noise(data: Array, live: Mask, wanted: Mask) -> tuple[NoiseModel, Array]:
    """The background with each trace's own level, and the variance of any bursts on top.

    A first, rough split into signal and noise shows what differs from trace to trace. With
    that evened out, the floor is measured again. The level is given wherever `wanted`.
    """
    spectra = Spectra(data * live, live)
    rough = spectra.rough_floor()
    threshold = _THRESHOLD * spectra.rough[:, None]
    dropped = threshold / np.maximum(spectra.blurred, threshold)
    spectra.values *= 1 - dropped
    signal = spectra.transform.inverse(spectra.values) * live
    residual = (data - signal) * live
    shares = spectra.cover * rough.spectrum
    kept = max(_LEAST_KEPT, float(np.sum(dropped.mean(1) * shares) / (shares.sum() + 1e-30)))
    redundancy = float(np.mean(rough.spectrum**2))
    variance = sample_variance(rough, spectra, live)

    residual -= trace_distortion(residual, signal, variance, redundancy)
    relative = trace_variances(residual, variance, signal, kept, redundancy)[:, None]
    bursts = fine_bursts(residual, signal, variance * np.maximum(relative, 1), live) * live
    usable = live & (bursts == 0)
    evened = Spectra(signal + residual * usable / np.sqrt(relative), usable)
    floor = evened.floor(rough)
    return NoiseModel(
        floor.spectrum, np.sqrt(sample_variance(floor, evened, wanted) * relative)
    ), bursts
