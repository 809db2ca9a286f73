"""The noise floor of local frequency-wavenumber spectra.

Noise that is independent between traces is flat over wavenumber, and events are not. So the
floor is the mean power of the cells that hold no event, wherever those cells are.
"""

import functools
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array, Mask, triangle_weights
from sfhush.dsp.windows import LocalFourier
from sfhush.noise.shrink import TINY, along, averaging, blur, squared

_WINDOW = (32, 64)
_QUANTILE = 0.3
_VETO = 2.8  # cells this far above the floor are events
# What the quantile and the veto make of pure noise of unit power; a test checks both.
_QUANTILE_BIAS, _VETO_BIAS = 0.69, 0.965
_SCATTER = 0.25  # the share of a window's signal that may have spread over all wavenumbers
_NARROW = 32  # traces
_CHANCE = 1.5  # a bound may come out this much too low
_STIFFNESS = 0.12  # changes of variance below this are put down to chance


@dataclass(frozen=True)
class Floor:
    """The noise's power in a window is its `variance` times the `spectrum`."""

    spectrum: Array
    variance: Array  # (windows across, windows in time)

    @property
    def power(self) -> Array:
        return np.asarray(self.variance[..., None] * self.spectrum + TINY)


class Spectra:
    """Cells are (window across, wavenumber, window in time, frequency)."""

    def __init__(self, data: Array, live: Mask) -> None:
        across = min(_WINDOW[0], max(4, len(data) + len(data) % 2))
        self.transform = LocalFourier(data.shape, (across, _WINDOW[1]))
        self.values = self.transform.forward(data)
        full = across * _WINDOW[1] / 4
        self.cover = self.transform.power_of(live)[:, 0] / np.float32(full)
        self.power = squared(self.values)
        self.power *= 1 / (full * self.cover[:, None] + np.float32(1e-6))
        self.blurred = blur(self.power)
        self._bound = self._bent_power(data, live) if 3 <= len(data) < _NARROW else np.inf

    def _bent_power(self, data: Array, live: Mask) -> Array:
        """Over few traces, events leak into every wavenumber and lift the floor.

        The second difference across traces holds all of the noise, and so bounds it.
        """
        bent, known = np.zeros_like(data), np.zeros_like(live)
        known[1:-1] = live[:-2] & live[1:-1] & live[2:]
        bent[1:-1] = np.diff(data, 2, axis=0) * known[1:-1]
        power = squared(self.transform.forward(bent)).mean(1).sum(0) / 6
        power = along(averaging(power.shape[-1], (1, 2, 2, 2, 1), False), power, -1)
        count = self.transform.power_of(known)[:, 0].sum(0)
        return np.where(count > 4, _CHANCE * power / (count + TINY), np.inf)

    @functools.cached_property
    def rough(self) -> Array:
        """The floor of each window and frequency alone: noisy, and high where events crowd."""
        low = low_floor(self.blurred)
        low = along(averaging(low.shape[-1], (1, 2, 1), False), low, -1)
        return np.asarray(np.minimum(low, self._bound) + TINY)

    def rough_floor(self) -> Floor:
        usable = self.cover[..., 0] > 0.3 * self.cover.max()
        spectrum = np.median(self.rough[usable], axis=0)
        level = np.quantile(np.mean(np.minimum(self.rough[usable] / spectrum, 5), axis=1), 0.3)
        guess = Floor(spectrum * np.float32(level), np.ones(usable.shape, np.float32))
        return self._fit(self.rough, self.cover, guess, rounds=3)

    def floor(self, guess: Floor) -> Floor:
        ratio = self.blurred / np.maximum(guess.power, 0.5 * self.rough)[:, None]
        quiet = ratio < _VETO
        np.minimum(ratio, 5, out=ratio)
        # A cell is judged by frequencies nearby and by the section as a whole, whose noise is
        # independent of its own; choosing the lowest cells would bias the floor.
        doubt = along(_ring(ratio.shape[-1]), ratio, -1)
        shares = self.cover[..., 0] / (self.cover.sum() + TINY)
        doubt += (shares[:, None, None] @ ratio).sum(0) - np.float32(1.8)
        weight = np.square(np.square(np.maximum(doubt, 0, out=doubt), out=doubt), out=doubt)
        weight = quiet / (1 + 40 * weight)
        count = weight.sum(1) + np.float32(1e-6)
        mean = np.einsum("xktf,xktf->xtf", weight, self.power) / (count * np.float32(_VETO_BIAS))
        trust = self.cover * count / weight.shape[1]
        # The two end frequencies are real numbers, which the veto treats differently.
        mean[..., [0, -1]] *= 1.12
        return self._fit(np.minimum(mean, self._bound), trust, guess, rounds=3)

    def _fit(self, power: Array, trust: Array, floor: Floor, rounds: int) -> Floor:
        """A spectrum times a smooth variance, fitted to the floors of the windows.

        Faults, statics and uneven gains spread some signal over all wavenumbers, so a window
        counts for less the stronger its signal is, and the part that follows the signal is dropped.
        """
        total_power = self.power.mean(1)
        for _ in range(rounds):
            model = floor.power
            signal = np.clip((total_power - np.maximum(self.rough, model)) / model - 0.5, 0, 1e3)
            weight = trust / (1 + np.square(_SCATTER * signal)) + np.float32(1e-12)
            ratio = np.minimum(power / model, 4)
            ratio -= np.minimum(_slope(signal, ratio, weight) * signal, 0.8 * ratio)
            change = (weight * ratio).sum((0, 1)) / weight.sum((0, 1)) + np.float32(1e-3)
            spectrum = floor.spectrum * change + TINY
            size = spectrum.mean()
            spectrum, variance = spectrum / size, floor.variance * size
            weight *= np.sqrt(np.minimum(spectrum, 1))
            total = weight.sum(-1) + TINY
            found = variance * ((weight * ratio) @ (1 / change)) / total
            floor = Floor(spectrum, _smooth(found, total))
        return floor


def low_floor(blurred: Array) -> Array:
    """From a low quantile over wavenumber: (window across, window in time, frequency)."""
    ordered = np.sort(np.ascontiguousarray(blurred[:, ::2].transpose(0, 2, 3, 1)))
    low = ordered[..., round(_QUANTILE * ordered.shape[-1] - 0.5)]
    return np.asarray(low / np.float32(_QUANTILE_BIAS))


def _slope(signal: Array, floor: Array, weight: Array) -> np.float32:
    """How much the floor rises with the signal from window to window, at a given frequency."""
    change = signal - (weight * signal).sum((0, 1)) / weight.sum((0, 1))
    slope = np.sum(weight * change * floor) / (np.sum(weight * change * change) + 10)
    return np.float32(np.clip(slope, 0, _SCATTER))


@functools.cache
def _ring(length: int) -> Array:
    distance = abs(np.arange(length) - np.arange(length)[:, None])
    ring = ((distance == 3) | (distance == 4)).astype(np.float32)
    return np.asarray(ring / ring.sum(1, keepdims=True))


def _smooth(variance: Array, weight: Array) -> Array:
    """From a constant to ever finer trends, each kept as far as it stands out from chance."""
    logs = np.log(variance.astype(float) + 1e-20)
    weight = weight + 1e-12
    smooth = np.full(logs.shape, np.sum(weight * logs) / weight.sum())
    for spacings in ((None, 8), (None, 2), (6, 6), (2, 3)):
        across, down = (
            triangle_weights(n, spacing) if spacing else np.ones((1, n))
            for n, spacing in zip(logs.shape, spacings, strict=True)
        )
        for _ in range(2 if spacings[1] == 8 else 1):
            count = across @ weight @ down.T + 0.5
            change = across @ (weight * (logs - smooth)) @ down.T / count
            change *= change**2 / (change**2 + _STIFFNESS**2 + 1 / count)
            smooth += across.T @ change @ down
    # A mean of logarithms runs low.
    offset = np.sum(weight * np.exp(np.minimum(logs - smooth, 0.7))) / weight.sum()
    return np.asarray(np.exp(smooth) * max(offset, 1), np.float32)
