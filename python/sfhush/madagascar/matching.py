"""Putting results on an equal footing for a comparison: the same strength, or the same polarity."""

import numpy as np

from sfhush.arrays import Array, energy
from sfhush.functions import denoisers

_HALVINGS = 7  # of a range of settings, to under 1% of its logarithmic width


def as_strong(
    noisy: Array, rival: Array, method: str, knob: str, span: tuple[float, float], **fixed: object
) -> Array:
    """A method's result at the setting that `equal_setting` finds."""
    return equal_setting(noisy, rival, method, knob, span, **fixed)[1]


def equal_setting(
    noisy: Array, rival: Array, method: str, knob: str, span: tuple[float, float], **fixed: object
) -> tuple[float, Array]:
    """Find the `knob` within `span` that removes as much energy as the rival did, and its result.

    Leakage depends on the energy removed, so only then can the two be compared by it. `span` goes
    from the mildest setting to the strongest. If both are integers, only integers are tried.
    """
    mild, strong = span
    is_count = all(isinstance(end, int) for end in span)
    results: dict[float, Array] = {}

    def excess(setting: float) -> float:
        return energy(noisy - results[setting]) - energy(noisy - rival)

    for _ in range(_HALVINGS):
        middle = (mild * strong) ** 0.5
        setting = round(middle) if is_count else middle
        if setting not in results:
            results[setting] = getattr(denoisers, method)(
                noisy, check=False, threads=1, **fixed, **{knob: setting}
            )
        mild, strong = (middle, strong) if excess(setting) < 0 else (mild, middle)
    nearest = min(results, key=lambda setting: abs(excess(setting)))
    return nearest, np.asarray(results[nearest])


def removed(noisy: Array, result: Array, gain: float = 1) -> Array:
    """What was removed, with a gain that lets weak noise show at the clip of the data."""
    return gain * (noisy - result)


def upright(result: Array, noisy: Array) -> Array:
    """The result with the polarity of its input, which a CycleGAN's losses leave open."""
    return result if np.vdot(result, noisy) >= 0 else -result
