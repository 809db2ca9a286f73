"""Making two methods equally strong, so that their leakage can be compared."""

import numpy as np

from sfhush.arrays import Array
from sfhush.functions import denoisers
from sfhush.quality.scores import energy

_HALVINGS = 7  # of a range of settings, to under 1% of its logarithmic width


def as_strong(
    noisy: Array, rival: Array, method: str, knob: str, span: tuple[float, float], **fixed: object
) -> Array:
    """A method's result, with `knob` set within `span` to remove as much energy as the rival did.

    Leakage depends on the energy removed, so only then can the two be compared by it.
    """
    low, high = span
    for _ in range(_HALVINGS):
        middle = (low * high) ** 0.5
        result = getattr(denoisers, method)(
            noisy, check=False, threads=1, **fixed, **{knob: middle}
        )
        is_milder = energy(noisy - result) < energy(noisy - rival)
        low, high = (middle, high) if is_milder else (low, middle)
    return np.asarray(result)
