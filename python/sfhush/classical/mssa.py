"""Multichannel singular spectrum analysis (Oropeza and Sacchi, 2011), or Cadzow filtering."""

import functools
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.classical.slices import SliceMethod
from sfhush.dsp.tiling import inner_windows
from sfhush.method import OffersCubes, Panel
from sfhush.settings import param

_VALUES_AT_ONCE = 2**19


@dataclass(frozen=True, kw_only=True)
class Mssa(OffersCubes, SliceMethod):
    """MSSA: rank reduction of each frequency's Hankel matrix, in overlapping windows.

    Strong on a few straight events, aliased or not. It smooths over faults and leaves faint
    false dips in strong noise.
    """

    rank: int | None = param(
        None, "events to keep in each window; by default, those above the measured noise", low=1
    )
    damping: float | None = param(
        None, "exponent of damped rank reduction, often 2 to 4; higher damps less", above=0
    )
    n2w: int | None = param(
        None, "width of the space windows, in traces; 28 by default, or 10 with dim=3", low=3
    )

    def apply(self, panel: Panel) -> Array:
        noise = None if self.rank else self.slice_noise(panel)
        return self.filter_slices(panel.data, lambda slices: self._reduce_all(slices, noise))

    def _reduce_all(self, slices: Array, noise: Array | None) -> Array:
        space = slices.shape[:-1]
        width = self.n2w or (28 if len(space) == 1 else 10)
        result = np.zeros_like(slices)
        for spans, weights in inner_windows(space, (width,) * len(space)):
            index = hankel_index(weights.shape)
            vectors = slices[spans].reshape(weights.size, -1).T
            power = None if noise is None else noise[spans].reshape(weights.size, -1).mean(0)
            reduced = np.zeros_like(vectors)
            step = max(1, _VALUES_AT_ONCE // index.size)
            for first in range(0, len(vectors), step):
                part = slice(first, first + step)
                reduced[part] = self._reduce(
                    vectors[part], index, None if power is None else power[part]
                )
            result[spans] += reduced.T.reshape(*weights.shape, -1) * weights[..., None]
        return result

    def _reduce(self, vectors: Array, index: Array, power: Array | None) -> Array:
        """Reduce the rank of each slice's Hankel matrix, and average back to (slices, traces)."""
        rows, columns = index.shape
        hankel = np.take(vectors, index, axis=1)
        gram = hankel.conj().swapaxes(1, 2) @ hankel
        reduced = np.zeros_like(vectors)
        busy: Array | slice = slice(None)
        if power is not None:
            gram *= (1 / (rows * power + np.float32(1e-12)))[:, None, None]
            # Most slices hold only noise, and a bound shows that without decomposing them.
            busy = np.flatnonzero(_eigenvalue_bound(gram) > (1 + np.sqrt(columns / rows)) ** 2)
        values, basis = np.linalg.eigh(gram[busy])
        gains = self._gains(np.maximum(values, 1e-30), columns / rows).astype(np.float32)
        matrices = hankel[busy] @ ((basis * gains[:, None]) @ basis.conj().swapaxes(1, 2))
        order = np.argsort(index, axis=None, kind="stable")
        counts = np.bincount(index.ravel())
        entries = matrices.reshape(-1, index.size)[:, order]
        reduced[busy] = np.add.reduceat(entries, np.cumsum(counts) - counts, axis=1) / counts
        return reduced

    def _gains(self, squares: Array, aspect: float) -> Array:
        """Factors on the singular values, from their squares in rising order."""
        size = squares.shape[1]
        if self.rank:
            kept = np.broadcast_to(np.arange(size) >= size - self.rank, squares.shape)
        else:
            kept = squares > (1 + np.sqrt(aspect)) ** 2
        if self.damping:
            first_dropped = np.max(squares * ~kept, axis=1, keepdims=True)
            return np.asarray(
                kept * (1 - np.minimum(first_dropped / squares, 1) ** (self.damping / 2))
            )
        if self.rank:
            return kept
        # The shrinkage of Gavish and Donoho (2017), which is best for squared error.
        squares = squares.astype(float)
        return np.asarray(
            kept * np.sqrt(np.maximum((squares - aspect - 1) ** 2 - 4 * aspect, 0)) / squares
        )


@functools.lru_cache(maxsize=8)
def hankel_index(shape: tuple[int, ...]) -> Array:
    """Positions in a flattened window of the entries of its (block) Hankel matrix."""
    cells = np.arange(np.prod(shape)).reshape(shape)
    down = cells[tuple(slice(n // 2 + 1) for n in shape)]
    across = cells[tuple(slice(n - n // 2) for n in shape)]
    return np.asarray(down.reshape(-1, 1) + across.ravel())


def _eigenvalue_bound(gram: Array) -> Array:
    """Bound each matrix's eigenvalues, by the eighth root of the sum of their eighth powers."""
    size = np.einsum("sii->s", gram).real + np.float32(1e-20)
    power = gram / size[:, None, None]
    for _ in range(2):
        power = power @ power
    parts = power.view(np.float32)
    return np.asarray(size * np.einsum("sij,sij->s", parts, parts) ** 0.125)
