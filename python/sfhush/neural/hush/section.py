"""Denoising a section: a first estimate shows what the data need, and further passes provide it."""

import numpy as np

from sfhush.arrays import Array, Mask, rms
from sfhush.neural.hush.bursts import without_glitches, without_loud_bursts
from sfhush.neural.hush.dimming import with_dimmed_traces_restored
from sfhush.neural.hush.hum import find_tones, fitted_hum
from sfhush.neural.hush.passes import VIEWS, View, one_pass
from sfhush.neural.hush.rates import (
    LowerRate,
    another_rate,
    rate_for_missed_signal,
    rate_for_signal,
)
from sfhush.neural.runtime.inference import Runner

_MOST_BURST_ROUNDS = 2  # the loudest can hide the others


def denoise_section(runner: Runner, passes: int, data: Array, live: Mask) -> Array:
    data = without_glitches(data * live) * live
    scale = np.float32(rms(data))
    if not scale:
        return data
    data = data / scale
    signal, rate = _first_estimate(runner, data, live)
    for _ in range(_MOST_BURST_ROUNDS):
        if (quieter := without_loud_bursts(data, signal)) is None:
            break
        data = quieter * live
        signal, rate = _first_estimate(runner, data, live)
    if len(tones := find_tones(data - signal)):
        data = data - fitted_hum(data, signal, live, tones)
        signal, rate = _first_estimate(runner, data, live)
    total = signal.copy()
    halfway = max(2, passes // 2)
    later_rate = rate or (another_rate(signal) if passes > halfway else None)
    for number, view in enumerate(VIEWS[1:passes], 1):
        if own := (rate if number < halfway else later_rate):
            total += _at_lower_rate(runner, view, data, live, signal, own)
        else:
            total += one_pass(runner, view, data, live)
    return np.asarray(with_dimmed_traces_restored(data, total / passes) * scale)


def _first_estimate(runner: Runner, data: Array, live: Mask) -> tuple[Array, LowerRate | None]:
    """And the lower rate at which it was made, if the data called for one."""
    signal = one_pass(runner, VIEWS[0], data, live)
    rate = rate_for_missed_signal(data - signal, signal) or rate_for_signal(signal)
    return _at_lower_rate(runner, VIEWS[0], data, live, signal, rate) if rate else signal, rate


def _at_lower_rate(
    runner: Runner, view: View, data: Array, live: Mask, signal: Array, rate: LowerRate
) -> Array:
    """The signal, with its low frequencies estimated again."""
    known = rate.mask(live)
    coarse = rate.down(data) * known
    removed = coarse - one_pass(runner, view, coarse, known)
    # Only the change in what is removed is resampled, so that what is kept stays exact.
    return np.asarray((signal - rate.up(removed - rate.down(data - signal) * known)) * live)
