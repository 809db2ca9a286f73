"""f-x deconvolution (Canales, 1984; Gulunay, 1986), and its f-xy form for cubes."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sfhush.arrays import Array
from sfhush.classical.slices import SliceMethod
from sfhush.dsp.tiling import inner_windows
from sfhush.errors import HushError
from sfhush.method import OffersCubes, Panel
from sfhush.settings import param

_CELLS_AT_ONCE = 2**16  # keeps a window's arrays in the processor's cache


@dataclass(frozen=True, kw_only=True)
class FxDecon(OffersCubes, SliceMethod):
    """f-x deconvolution: keeps what neighbouring traces predict, frequency by frequency.

    Fast and predictable. It dims faults, sharp curvature and weak events beside strong ones,
    and leaves part of the noise.
    """

    lenf: int = param(4, "length of the prediction filter, in traces", low=1, high=64)
    n2w: int = param(40, "width of the space windows, in traces", low=3)
    eps: float = param(0.02, "damping, as a share of the window's mean power", above=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.n2w < 2 * self.lenf:
            raise HushError(f"n2w={self.n2w} must be at least twice lenf={self.lenf}")

    def apply(self, panel: Panel) -> Array:
        data = panel.data
        if data.ndim == 3 and min(data.shape[:2]) < 3:  # too thin for a filter with two sides
            return np.array([self.filter_slices(line, self._predict) for line in data])
        return self.filter_slices(data, self._predict)

    def _predict(self, slices: Array) -> Array:
        space = slices.shape[:-1]
        if max(space) < 3:
            return slices
        is_cube = len(space) == 2
        sizes = (max(self.n2w // 2, 5),) * 2 if is_cube else (self.n2w,)
        step = max(1, _CELLS_AT_ONCE // int(np.prod(sizes)))
        result = np.zeros_like(slices)
        for spans, weights in inner_windows(space, sizes):
            for first in range(0, slices.shape[-1], step):
                part = (*spans, slice(first, first + step))
                window = np.ascontiguousarray(slices[part])
                if is_cube:
                    predicted = predict_plane(window, max(1, self.lenf // 2), self.eps)
                else:
                    predicted = predict_line(
                        window, min(self.lenf, len(window) // 3 or 1), self.eps
                    )
                predicted *= weights[..., None]
                result[part] += predicted
        return result


def predict_line(window: Array, length: int, eps: float) -> Array:
    """The mean of the forward and backward predictions of (traces, slices).

    One filter is fitted to both directions: for plane waves the backward one is its conjugate.
    """
    count = len(window) - length
    conjugate = window.conj()
    # products[i, j] sums conj(trace x + i) * (trace x + j) over the runs x of length + 1 traces.
    products = np.empty((length + 1, length + 1, window.shape[1]), np.complex64)
    for lag in range(length + 1):
        pairs = conjugate[: len(window) - lag] * window[lag:]
        rows = np.arange(length + 1 - lag)
        position = np.arange(len(pairs)) - rows[:, None]
        runs = ((position >= 0) & (position < count)).astype(np.float32)
        sums = (runs @ pairs.view(np.float32)).view(np.complex64)
        products[rows, rows + lag], products[rows + lag, rows] = sums, sums.conj()
    normal = products[::-1, ::-1] + products.conj()
    taps = _solve(normal[1:, 1:], normal[1:, 0], eps)

    predicted = np.zeros_like(window)
    for lag, tap in enumerate(taps, 1):
        predicted[length:] += tap * window[length - lag : -lag]
        predicted[:count] += tap.conj() * window[lag : count + lag]
    predicted[length:count] *= 0.5
    return predicted


def _solve(matrix: Array, right: Array, eps: float) -> Array:
    """Damped Gaussian elimination, with the many small systems along the last axis."""
    size = len(right)
    diagonal = (np.arange(size),) * 2
    matrix[diagonal] += max(eps, 1e-5) * matrix[diagonal].real.mean(0) + np.float32(1e-20)
    for row in range(size):
        inverse = 1 / matrix[row, row].real
        matrix[row, row + 1 :] *= inverse
        right[row] *= inverse
        below = matrix[row + 1 :, row]
        matrix[row + 1 :, row + 1 :] -= below[:, None] * matrix[row, row + 1 :]
        right[row + 1 :] -= below * right[row]
    for row in range(size - 1, 0, -1):
        right[:row] -= matrix[:row, row] * right[row]
    return right


def predict_plane(window: Array, reach: int, eps: float) -> Array:
    """f-xy prediction of (inlines, traces, slices): the mean of four one-quadrant filters."""
    height, width = (min(reach, (n - 1) // 2) for n in window.shape[:2])
    planes = np.ascontiguousarray(np.moveaxis(window, -1, 0))
    total, count = np.zeros_like(planes), np.zeros(planes.shape[1:], np.float32)
    for flip in (1, -1):
        boxes = sliding_window_view(planes[:, :, ::flip], (height + 1, width + 1), (1, 2))
        rows = boxes.reshape(len(planes), -1, (height + 1) * (width + 1))
        products = rows.conj().swapaxes(1, 2) @ rows
        normal = np.ascontiguousarray(np.moveaxis(products + products[:, ::-1, ::-1].conj(), 0, -1))
        taps = _solve(normal[1:, 1:], normal[1:, 0], eps).T[..., None]
        corners = (np.s_[: boxes.shape[1], : boxes.shape[2]], np.s_[height:, width:])
        guesses = (rows[..., 1:] @ taps, rows[..., :-1] @ taps[:, ::-1].conj())
        for corner, guess in zip(corners, guesses, strict=True):
            total[:, :, ::flip][(slice(None), *corner)] += guess.reshape(boxes.shape[:3])
            count[:, ::flip][corner] += 1
    return np.moveaxis(total / count, 0, -1)
