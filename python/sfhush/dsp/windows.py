"""Tapers, and Fourier transforms in overlapping windows."""

import functools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sfhush.arrays import Array, Matrix, shared_between


def sine_taper(size: int) -> Array:
    """Half a period of a sine. Its squares sum to one at half overlap."""
    return np.sin(np.pi * (np.arange(size) + 0.5) / size).astype(np.float32)


def cross_fade(length: int) -> Array:
    """A ramp from zero to one, flat at its ends, where a tile's edge spoils the result."""
    ramp = np.clip(((np.arange(length) + 0.5) / length - 0.2) / 0.6, 0, 1)
    return np.asarray(np.sin(np.pi / 2 * ramp) ** 2, np.float32)


class LocalFourier:
    """Spectra in half-overlapping, sine-tapered windows along the last axes of an array.

    Each such axis becomes two: the window, and the wavenumber or (for time) the frequency.
    Window i is centred on sample i * size / 2, and beyond the edges are zeros.
    `inverse(forward(x))` is x.
    """

    def __init__(self, shape: tuple[int, ...], sizes: tuple[int, ...]) -> None:
        self.lengths = shape[len(shape) - len(sizes) :]
        self.hops = tuple(max(1, size // 2) for size in sizes)
        self.counts = tuple(
            -(-n // hop) + 1 for n, hop in zip(self.lengths, self.hops, strict=True)
        )
        self._batch = shape[: len(shape) - len(sizes)]
        self._all: tuple[slice, ...] = (slice(None),) * len(self._batch)

    @property
    def time_size(self) -> int:
        return 2 * self.hops[-1]

    def forward(self, data: Array) -> Array:
        spans = list(zip(self.lengths, self.hops, self.counts, strict=True))
        padded = np.zeros((*self._batch, *((c + 1) * hop for _, hop, c in spans)), np.float32)
        padded[self._all + tuple(slice(hop, hop + n) for n, hop, _ in spans)] = data
        windows = sliding_window_view(padded, self.time_size, -1)[..., :: self.hops[-1], :]
        spectra = _real_transform(windows)
        for axis in reversed(range(len(spans) - 1)):
            at, hop = len(self._batch) + axis, self.hops[axis]
            flat = spectra.reshape(*spectra.shape[: at + 1], -1)
            blocks = sliding_window_view(flat, 2 * hop, at)[..., ::hop, :, :].swapaxes(-1, -2)
            turned = _tapered_dft(2 * hop) @ blocks
            spectra = turned.reshape(*turned.shape[:-1], *spectra.shape[at + 1 :])
        return spectra

    def inverse(self, spectra: Array) -> Array:
        for axis, hop in enumerate(self.hops[:-1]):
            at = len(self._batch) + axis
            flat = spectra.reshape(*spectra.shape[: at + 2], -1)
            blocks = (_tapered_dft(2 * hop).conj().T / np.float32(2 * hop)) @ flat
            joined = blocks[..., :-1, hop:, :] + blocks[..., 1:, :hop, :]
            spectra = joined.reshape(*spectra.shape[:at], -1, *spectra.shape[at + 2 :])
        hop = self.hops[-1]
        windows = _real_inverse(spectra, 2 * hop)
        joined = windows[..., :-1, hop:] + windows[..., 1:, :hop]
        whole = joined.reshape(*joined.shape[:-2], -1)
        return np.asarray(whole[self._all + tuple(slice(n) for n in self.lengths)])

    def power_of(self, variance: Array) -> Array:
        """The power that white noise of this variance has in each window, shaped to broadcast."""
        total = variance.astype(np.float32, copy=False)
        for length, hop in zip(self.lengths, self.hops, strict=True):
            total = total.reshape(length, -1).T @ window_shares(length, hop).T
        return total.reshape([n for count in self.counts for n in (count, 1)])


@functools.lru_cache(maxsize=32)
def window_shares(length: int, hop: int) -> Matrix:
    """Each window's squared taper, as (windows, samples). Every column sums to one."""
    lower, within = np.divmod(np.arange(length), hop)
    return shared_between(lower[-1] + 2, lower, np.sin(np.pi * (within + 0.5) / (2 * hop)) ** 2)


# Up to this size, one matrix product beats a batch of numpy's FFTs.
_LARGEST_PRODUCT = 256


@functools.lru_cache(maxsize=32)
def _tapered_dft(size: int) -> Array:
    return np.asarray(np.fft.fft(np.diag(sine_taper(size)), axis=0), np.complex64)


@functools.lru_cache(maxsize=32)
def _real_matrices(size: int) -> tuple[Array, Array]:
    forward = np.fft.rfft(np.diag(sine_taper(size))).astype(np.complex64).view(np.float32)
    inverse = np.fft.irfft(np.eye(size + 2).view(complex), size) * sine_taper(size)
    return forward, inverse.astype(np.float32)


def _real_transform(windows: Array) -> Array:
    size = windows.shape[-1]
    if size > _LARGEST_PRODUCT:
        return np.fft.rfft(windows * sine_taper(size)).astype(np.complex64)
    product = np.ascontiguousarray(windows).reshape(-1, size) @ _real_matrices(size)[0]
    return np.asarray(product.view(np.complex64).reshape(*windows.shape[:-1], -1))


def _real_inverse(spectra: Array, size: int) -> Array:
    if size > _LARGEST_PRODUCT:
        return np.asarray(np.fft.irfft(spectra, size) * sine_taper(size), np.float32)
    parts = np.ascontiguousarray(spectra, np.complex64).view(np.float32).reshape(-1, size + 2)
    return np.asarray((parts @ _real_matrices(size)[1]).reshape(*spectra.shape[:-1], size))
