"""Denoising a section: a first estimate shows whether bursts or hum must be taken out before."""

import functools

import numpy as np

from sfhush.arrays import Array, Mask, rms
from sfhush.neural.hush.bursts import without_glitches, without_loud_bursts
from sfhush.neural.hush.dimming import with_dimmed_traces_restored
from sfhush.neural.hush.hum import find_tones, fitted_hum
from sfhush.neural.hush.passes import estimate
from sfhush.neural.hush.rates import rate_for_signal
from sfhush.neural.runtime.inference import Runner

_MOST_BURST_ROUNDS = 2  # the loudest can hide the others


def denoise_section(
    runner: Runner, is_prestack: bool | None, passes: int, data: Array, live: Mask
) -> Array:
    """The signal in a section of (traces, samples), in any units."""
    data = without_glitches(data * live) * live
    scale = np.float32(rms(data))
    if not scale:
        return data
    data, network = data / scale, functools.partial(estimate, runner, is_prestack, passes)

    def signal_in(data: Array) -> Array:
        signal = network(data, live)
        rate = rate_for_signal(signal)
        return rate.estimated_again(network, data, live, signal) if rate else signal

    signal = signal_in(data)
    for _ in range(_MOST_BURST_ROUNDS):
        if (quieter := without_loud_bursts(data, signal)) is None:
            break
        data = quieter * live
        signal = signal_in(data)
    if len(tones := find_tones(data - signal)):
        data = data - fitted_hum(data, signal, live, tones)
        signal = signal_in(data)
    return np.asarray(with_dimmed_traces_restored(data, signal) * scale)
