"""Spikes and bursts: energy on one trace that its neighbours do not share."""

import numpy as np

from sfhush.arrays import Array, Mask

_GROSS = 30  # times the neighbours' energy
_ABOVE_NOISE = 9


def running_mean(values: Array, radius: int) -> Array:
    padded = np.pad(values, [(0, 0), (radius, radius)], "edge")
    total = padded[:, : values.shape[1]].copy()
    for shift in range(1, 2 * radius + 1):
        total += padded[:, shift : shift + values.shape[1]]
    return np.asarray(total / np.float32(2 * radius + 1))


def _widen(values: Array, doublings: int) -> Array:
    """The running maximum over 2**doublings - 1 samples each way."""
    for step in (2**k for k in range(doublings)):
        wider = values.copy()
        np.maximum(wider[:, step:], values[:, :-step], out=wider[:, step:])
        np.maximum(wider[:, :-step], values[:, step:], out=wider[:, :-step])
        values = wider
    return values


def _neighbours(energy: Array, live: Mask) -> Array:
    """The second largest of four neighbours, so that two bad traces do not hide each other.

    A dead neighbour says nothing, so it stands for the trace itself.
    """
    padded = np.pad(
        np.where(live.any(1, keepdims=True), energy, np.inf), [(2, 2), (0, 0)], "reflect"
    )
    a, b, c, d = (padded[k : k + len(energy)] for k in (0, 1, 3, 4))
    tops = np.minimum(np.maximum(a, b), np.maximum(c, d))
    return np.asarray(np.maximum(tops, np.maximum(np.minimum(a, b), np.minimum(c, d))))


def gross_bursts(data: Array, live: Mask) -> Mask:
    """Those that stand far above signal and noise alike, even allowing for steep dips."""
    energy = running_mean(np.square(data), 2)
    found = energy > _GROSS * _neighbours(_widen(energy, 4), live)
    return _widen(found, 1) if found.any() else found


def fine_bursts(left: Array, signal: Array, variance: Array, live: Mask) -> Array:
    """The variance of bursts in what a filter has `left`; zero where there are none."""
    energy = running_mean(np.square(left), 2)
    found = energy > _ABOVE_NOISE * variance
    if found.any():
        found &= energy > 0.5 * _widen(np.square(signal), 2)
        found &= energy > 4 * _neighbours(_widen(energy, 4), live)
    if found.any():
        # A sliver of a fault zone is as unlike its neighbours as a burst is, but no louder.
        total = running_mean(np.square(left + signal), 2)
        found &= total > 2 * _neighbours(_widen(total, 3), live)
    return _widen(energy * found, 1) if found.any() else np.zeros_like(energy)


def weak_bursts(left: Array, variance: Array) -> Array:
    """The energy of what a good filter has `left`, where that is well above the noise."""
    energy = running_mean(np.square(left), 8)
    return np.asarray(energy * (energy > 2 * variance))


def hidden_energy(data: Array, live: Mask) -> Array:
    """How strong the data under a burst would be, going by the traces beside it."""
    return np.minimum(_neighbours(_widen(running_mean(np.square(data), 2), 2), live), 100)
