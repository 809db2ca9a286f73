"""Joining the estimates made before and after NMO.

NMO flattens events, which helps. But it also stretches the noise, bends stripes and hum, and makes
reflections look like stripes. So the estimate before NMO says how much noise there is, and the one
after counts only where it removes about that much.
"""

import numpy as np

from sfhush.arrays import Array, triangle_weights

# Tuned on generated gathers and a marine one.
_REGION = (10, 40)  # traces, samples
_MOST_WEIGHT = 0.75
_USUAL_EXCESS, _TOLERANCE = 0.03, 0.12  # in the log of the energy removed


def blended(data: Array, before: Array, after: Array) -> Array:
    across, down = map(triangle_weights, data.shape, _REGION)
    removed_before, removed_after = (
        across @ np.square(data - signal) @ down.T + np.float32(1e-20) for signal in (before, after)
    )
    mismatch = (np.log(removed_after) - np.log(removed_before) - _USUAL_EXCESS) / _TOLERANCE
    weight = across.T @ (_MOST_WEIGHT / (1 + mismatch**4)) @ down
    return np.asarray(before + weight * (after - before), np.float32)
