"""Restoring the gain of dimmed traces.

The network can dim the events on a noisy trace. What it took then resembles them.
"""

import numpy as np
from scipy import fft, ndimage

from sfhush.arrays import Array

_SIGNIFICANT = 3.5  # standard errors, which chance reaches on one trace in 4000
_NEIGHBOURS = 9
_SMOOTHING = 16  # of a trace's band, over which the noise's spectrum is averaged: one part in this


def with_dimmed_traces_restored(data: Array, signal: Array) -> Array:
    """Each trace gets the least-squares gain that its own data ask for, if beyond chance."""
    removed = data - signal
    energy, noise, shared = (
        np.einsum("xt,xt->x", one, other).astype(float) + 1e-20
        for one, other in ((signal, signal), (removed, removed), (removed, signal))
    )
    # White noise would give the least chance likeness, so this spares most traces the transforms.
    rows = np.flatnonzero(shared > _SIGNIFICANT * np.sqrt(energy * noise / data.shape[1]))
    if not len(rows):
        return signal
    kept, gone = (np.square(fft.dct(x[rows], norm="ortho"), dtype=float) for x in (signal, removed))
    spectrum = abs(ndimage.uniform_filter1d(gone, 1 + data.shape[1] // _SMOOTHING))
    by_chance = np.sum(kept * spectrum, 1) / shared[rows] ** 2
    # Noise that stayed resembles what went too, but it makes a trace no dimmer than its neighbours.
    usual = ndimage.percentile_filter(energy, 75, _NEIGHBOURS, mode="mirror")
    gain = np.minimum(shared / energy, np.sqrt(usual / energy) - 1)[rows].clip(0, 1)
    gain /= 1 + (_SIGNIFICANT**2 * by_chance) ** 4
    restored = signal.copy()
    restored[rows] *= 1 + gain[:, None].astype(np.float32)
    return restored
