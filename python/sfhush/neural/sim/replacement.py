"""Equations 8 to 11 of the paper: the replaced section, and the label made from it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sfhush.arrays import Array, Mask
from sfhush.neural.sim.search import nearest_blocks


def replaced(data: Array, live: Mask, seed: int) -> Array:
    """Replace each sample by a random one from the 2 by 2 block that matches its own.

    The last trace and sample stay, and so do blocks that touch a mute.
    """
    result = data.copy()
    whole = sliding_window_view(live, (2, 2)).all((2, 3))
    blocks = sliding_window_view(data, (2, 2))[whole].reshape(-1, 4)
    if len(blocks) > 1:
        corner = np.random.default_rng(seed).integers(4, size=len(blocks))
        result[:-1, :-1][whole] = blocks[nearest_blocks(blocks), corner]
    return result


def training_label(data: Array, live: Mask, seed: int) -> Array:
    """Make the label of equation 11, which counts on the replaced events being reversed."""
    label = (3 * data - replaced(data, live, seed)) / 4
    label[-1], label[:, -1] = data[-1], data[:, -1]
    return np.asarray(label)
