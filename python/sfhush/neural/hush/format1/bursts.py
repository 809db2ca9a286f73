"""Spikes and bursts: energy on one trace that its neighbours do not share."""

import numpy as np
from scipy import ndimage

from sfhush.arrays import Array, Mask

# Radii in samples.
_SHORT, _LONG = 2, 8  # over which energy is averaged
_MARGIN = 1  # by which a burst is widened
_GENTLE_DIP, _MODERATE_DIP, _STEEP_DIP = 3, 7, 15  # within which a neighbour may have the event

# Ratios of energy that make a burst.
_GROSS_OVER_NEIGHBOURS = 30
_FINE_OVER_NOISE, _FINE_OVER_SIGNAL = 9, 0.5
_RESIDUAL_OVER_NEIGHBOURS, _DATA_OVER_NEIGHBOURS = 4, 2
_WEAK_OVER_NOISE = 2
_MOST_HIDDEN = 100  # times the section's mean energy


def _energy(values: Array, radius: int) -> Array:
    """The local energy along each trace.

    Not by uniform_filter1d, whose running sum would carry a huge spike down the trace.
    """
    box = np.full(2 * radius + 1, 1 / (2 * radius + 1))
    return np.asarray(ndimage.correlate1d(np.square(values), box, mode="nearest"))


def _widened(values: Array, radius: int) -> Array:
    return np.asarray(ndimage.maximum_filter1d(values, 2 * radius + 1))


def _neighbours(energy: Array, live: Mask) -> Array:
    """The second largest of four neighbours, so that two bad traces do not hide each other.

    A dead neighbour says nothing, so it counts as infinitely loud.
    """
    known = np.where(live.any(1, keepdims=True), energy, np.inf)
    either_side = np.array([1, 1, 0, 1, 1], bool)[:, None]
    return np.asarray(ndimage.rank_filter(known, -2, footprint=either_side, mode="mirror"))


def gross_bursts(data: Array, live: Mask) -> Mask:
    """Find the loudest bursts.

    Those that stand far above signal and noise alike, even allowing for steep dips.
    """
    energy = _energy(data, _SHORT)
    nearby = _neighbours(_widened(energy, _STEEP_DIP), live)
    return _widened(energy > _GROSS_OVER_NEIGHBOURS * nearby, _MARGIN)


def fine_bursts(residual: Array, signal: Array, variance: Array, live: Mask) -> Array:
    """The variance of bursts in a filter's residual; zero where there are none."""
    energy = _energy(residual, _SHORT)
    found = energy > _FINE_OVER_NOISE * variance
    if found.any():
        found &= energy > _FINE_OVER_SIGNAL * _widened(np.square(signal), _GENTLE_DIP)
        nearby = _neighbours(_widened(energy, _STEEP_DIP), live)
        found &= energy > _RESIDUAL_OVER_NEIGHBOURS * nearby
    if found.any():
        # A sliver of a fault zone is as unlike its neighbours as a burst is, but no louder.
        total = _energy(residual + signal, _SHORT)
        found &= total > _DATA_OVER_NEIGHBOURS * _neighbours(_widened(total, _MODERATE_DIP), live)
    return _widened(energy * found, _MARGIN)


def weak_bursts(residual: Array, variance: Array) -> Array:
    """The energy of a good filter's residual, where that is well above the noise."""
    energy = _energy(residual, _LONG)
    return np.asarray(energy * (energy > _WEAK_OVER_NOISE * variance))


def hidden_energy(data: Array, live: Mask) -> Array:
    """How strong the data under a burst would be, going by the traces beside it."""
    return np.minimum(_neighbours(_widened(_energy(data, _SHORT), _GENTLE_DIP), live), _MOST_HIDDEN)
