"""The energy that carries over from trace to trace, and the share of it that was removed.

It is measured under AGC, by frequency, in half-overlapping cells. The cross-spectrum of neighbours
is large for an event of any dip, aliased or not, and averages out for random noise.
"""

import math

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.pooling import sums_of
from sfhush.dsp.windows import LocalFourier, window_shares

TRACE_HOP = 8  # half of a cell's width, in which curved events still look straight
_FEWEST_PAIRS = 3
_CELLS_IN_TRACE = 24  # so that finely sampled records get cells that hold a few periods
_SHORTEST, _LONGEST = 5, 8  # a cell's length, as a power of two
_LEAST_LIVE = 0.45  # of a window; those at the ends of a trace are half outside it
_SILENT = 1e-20  # of the mean power; the gain of less would overflow float32
_SIGNIFICANT = 3  # times what chance gives a squared cross-spectrum; noise passes in one of 20
_TINY = np.float32(1e-20)


class Coherence:
    """Compares a section of about unit RMS with what was removed. Both are zero where not live.

    Arrays are (cells across, cells down) or have frequency as a third axis; energies are under AGC.
    Cell (i, j) spans `2 * TRACE_HOP` traces from `i * TRACE_HOP`, and is centred on sample
    `j * hop`.

    Attributes:
        energy: All of the input's.
        power: Its spectrum.
        coherent: The magnitude of its cross-spectrum, in which `is_event` marks more than chance.
        taken: The share of the coherent amplitude that was removed, or added, from 0 to 1.
        gain: The squared gain of the AGC. Energies over it compare along a trace.
        is_live: Whether the cell holds enough data to be judged.
        removed: The share of the whole section's energy that was removed, under AGC.
    """

    def __init__(self, noisy: Array, removed: Array, live: Mask) -> None:
        length = noisy.shape[1]
        size = 2 ** min(max(round(math.log2(length / _CELLS_IN_TRACE)), _SHORTEST), _LONGEST)
        self.hop, self._length = size // 2, length
        fourier = LocalFourier(noisy.shape, (size,))
        spectra, gone = fourier.forward(noisy), fourier.forward(removed)
        energy, filled = _energy(spectra), self._share_of_windows(live)
        gains, relative_gains = _agc(energy, filled)
        self.removed = _ratio(np.minimum(_energy(gone), energy) * gains**2, energy * gains**2)
        spectra *= gains[..., None]
        gone *= gains[..., None]

        pairs = _in_cells(_of_neighbours(np.sign(gains)))
        self.is_live = pairs >= np.maximum(pairs.max(1, keepdims=True) / 2, _FEWEST_PAIRS)
        self.gain = np.where(self.is_live, _in_cells(_of_neighbours(relative_gains)), np.inf)
        self.energy = _in_cells(_of_neighbours(np.sqrt(energy) * gains)) * self.is_live

        earlier = np.conj(spectra[:-1])
        products = spectra[1:] * earlier
        magnitudes, cross = abs(products), _in_cells(products)
        self.power = _in_cells(magnitudes)
        self.coherent = abs(cross) * self.is_live[..., None]
        # A cell of few traces could never reach the full threshold.
        threshold = _SIGNIFICANT * pairs[..., None] / (2 * TRACE_HOP)
        self.is_event = self.coherent**2 > threshold * _in_cells(np.square(magnitudes))
        # Set against the neighbour's input, the random noise that was removed averages out too.
        projection = (_in_cells(gone[1:] * earlier) * np.conj(cross)).real
        self.taken = np.minimum(abs(projection) / (self.coherent**2 + _TINY), 1)

    def covered_by(self, mask: Mask) -> Array:
        """The share of each cell that lies inside a mask of the section's shape."""
        inside = self._share_of_windows(mask)
        whole = self._share_of_windows(np.ones_like(mask))
        return np.asarray(_in_cells(inside[1:]) / _in_cells(whole[1:]))

    def _share_of_windows(self, mask: Mask) -> Array:
        weights = window_shares(self._length, self.hop).T / np.float32(self.hop)
        shares = (mask[:1] if mask.all() else mask).astype(np.float32) @ weights
        return np.broadcast_to(shares, (len(mask), shares.shape[1]))


def with_neighbours(values: Array) -> Array:
    """The mean of each value and the two beside it on the last axis."""
    padded = np.concatenate([values[..., :1], values, values[..., -1:]], -1)
    return np.asarray((padded[..., :-2] + values + padded[..., 2:]) / 3)


def _agc(energy: Array, filled: Array) -> tuple[Array, Array]:
    """The gain of each window of each trace; and the same over that of the trace's quietest."""
    level = with_neighbours(energy) / np.maximum(with_neighbours(filled), _TINY)
    level = np.where((filled > _LEAST_LIVE) & (level > _SILENT), level, np.inf)
    gains = 1 / np.sqrt(level)
    return gains, gains / (gains.max(1, keepdims=True) + _TINY) * np.sqrt(filled)


def _energy(spectra: Array) -> Array:
    parts = spectra.view(np.float32)
    return np.asarray(np.einsum("ijf,ijf->ij", parts, parts))


def _ratio(part: Array, whole: Array) -> float:
    return float(part.sum() / (whole.sum() or 1))


def _of_neighbours(values: Array) -> Array:
    return np.asarray(values[1:] * values[:-1])


def _in_cells(pairs: Array) -> Array:
    """Sum over the pairs of neighbouring traces in each cell."""
    halves = sums_of(pairs, (TRACE_HOP,))
    return halves[:-1] + halves[1:] if len(halves) > 1 else halves
