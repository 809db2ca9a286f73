"""Does sfhush ever make data worse? tests/neural/hush/test_harm.py runs a few of these cases."""

from collections.abc import Iterator

import numpy as np

import harm_cases
import sfhush
from measuring import Bench, Row
from sfhush.arrays import Array, rms

HARMFUL_LOSS = 0.5  # dB
_EACH_FAMILY, _EACH_KIND = 36, 8
_OFFSETS_TOGETHER = 5  # neighbouring traces whose amplitudes are averaged, as in an angle stack


def gains(family: str, number: int) -> tuple[float, float]:
    """In dB over the input: as it is, and with every trace of the input brought to one level."""
    clean, noisy = harm_cases.noisy_case(family, number)
    result = sfhush.denoise(noisy, check=False)
    plain, balanced = (
        sfhush.snr(gain * clean, gain * result) - sfhush.snr(gain * clean, gain * noisy)
        for gain in (1, 1 / noisy.std(1, keepdims=True))
    )
    return plain, balanced


def noise_free_snr(kind: str, number: int) -> float:
    clean = harm_cases.noise_free_case(kind, number)
    return sfhush.snr(clean, sfhush.denoise(clean, check=False))


def amplitude_error(number: int) -> float:
    """The largest along offset, as a share of the event's largest amplitude."""
    noisy, event, sizes = harm_cases.reversing_event(number)
    found = np.sum(sfhush.denoise(noisy) * event, 1) / np.sum(event**2, 1)
    return float(
        abs((found - sizes).reshape(-1, _OFFSETS_TOGETHER).mean(1)).max() / abs(sizes).max()
    )


def share_left_of_noise(number: int) -> float:
    noise = harm_cases.noise_alone(number)
    return (rms(sfhush.denoise(noise, check=False)) / rms(noise)) ** 2


def _spread(what: str, values: Array, wanted: str, failures: Array, form: str) -> Row:
    """`values` are in order, with the worst first."""
    worst, median = form.format(values[0]), form.format(np.median(values))
    count = f"{np.count_nonzero(failures)} of {len(values)} miss"
    return what, f"median {median}, worst {worst}", "wanted", wanted, count


def harm(bench: Bench) -> Iterator[Row]:
    for family in harm_cases.FAMILIES:
        lesser = np.sort([min(gains(family, number)) for number in range(_EACH_FAMILY)])
        *row, misses = _spread(f"Gain on {family}", lesser, "0 dB", lesser < 0, "{:+.2f} dB")
        harmed = np.count_nonzero(lesser < -HARMFUL_LOSS)
        yield *row, f"{misses}, {harmed} by over {HARMFUL_LOSS} dB"
    for kind in harm_cases.NOISE_FREE:
        snrs = np.sort([noise_free_snr(kind, number) for number in range(_EACH_KIND)])
        yield _spread(f"Noise-free {kind}", snrs, "40 dB", snrs < 40, "{:.0f} dB")
    errors = np.sort([amplitude_error(number) for number in range(_EACH_KIND)])[::-1]
    yield _spread("Amplitude error along offset, at 10 dB", errors, "5%", errors > 0.05, "{:.1%}")
    left = np.sort([share_left_of_noise(number) for number in range(_EACH_FAMILY)])[::-1]
    yield _spread("Energy left of noise alone", left, "5%", left > 0.05, "{:.1%}")
