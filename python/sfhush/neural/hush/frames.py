"""Local Fourier transforms and local means, as real matrix products that any device can do."""

import functools
import math

import torch
from torch import Tensor
from torch.nn import functional

TINY = 1e-20


class Axis:
    """Half-overlapping sine windows along one axis, centred on it."""

    def __init__(self, length: int, size: int, device: torch.device) -> None:
        self.length, self.hop = length, size // 2
        self.count = -(-length // self.hop)
        padding = (self.count + 1) * self.hop - length
        self.before, self.after = padding // 2, padding - padding // 2
        squared_taper = torch.sin(math.pi * (torch.arange(size) + 0.5) / size) ** 2
        self._halves = (squared_taper / self.hop).view(2, -1).T.to(device)
        windows = squared_taper.expand(self.count, -1)
        overlap = overlap_add(windows, halves=1, axis=0).flatten()  # one, except near the ends
        self.overlap = overlap.narrow(0, self.before, length).to(device)

    def means(self, values: Tensor) -> Tensor:
        """The tapered mean of each window along the last axis, with zeros beyond the ends."""
        padded = functional.pad(values, (self.before, self.after))
        first, second = (padded.unflatten(-1, (-1, self.hop)) @ self._halves).unbind(-1)
        return first[..., :-1] + second[..., 1:]

    def interpolated(self, values: Tensor) -> Tensor:
        """From (batch, traces, windows) back to every point, linearly."""
        points = functional.interpolate(values, scale_factor=self.hop, mode="linear")
        return points.narrow(2, self.before - self.hop // 2, self.length)


class Frames:
    """Spectra of (batch, traces, samples) in windows of `size` traces and samples.

    `in_time` gives (batch, trace, 2, window in time, frequency), and `across` turns that into
    (batch, window across, 2, wavenumber, window in time, frequency). The 2 is real and imaginary.
    Frequencies lie half a bin off zero and Nyquist, so that all of them are complex.
    """

    def __init__(self, live: Tensor, size: int, samples: int | None = None) -> None:
        """`samples` makes the windows another length in time."""
        self.size, samples = size, samples or size
        self.traces = _axis(live.shape[1], size, live.device)
        self.time = _axis(live.shape[2], samples, live.device)
        self._in_time, self._across = _bases(samples, live.device)[0], _bases(size, live.device)[1]
        # The live share of each window, shaped like the power in each domain.
        self.trace_cover = self.time.means(live)[..., None]
        self.cover = self.means(live)

    def means(self, values: Tensor) -> Tensor:
        """The tapered mean of each window: (batch, window across, 1, window in time, 1)."""
        return self.traces.means(self.time.means(values).mT).mT[:, :, None, :, None]

    def in_time(self, data: Tensor) -> Tensor:
        padded = functional.pad(data, (self.time.before, self.time.after))
        halves = padded.unflatten(2, (-1, self.time.hop))
        spectra = torch.cat([halves[:, :, :-1], halves[:, :, 1:]], 3) @ self._in_time
        return spectra.unflatten(3, (2, -1)).transpose(2, 3).contiguous()

    def from_time(self, spectra: Tensor) -> Tensor:
        windows = spectra.transpose(2, 3).flatten(3) @ self._in_time.T
        padded = overlap_add(windows, halves=3, axis=2).flatten(2)
        return padded.narrow(2, self.time.before, self.time.length) / self.time.overlap

    def across(self, spectra: Tensor) -> Tensor:
        padded = functional.pad(spectra.flatten(2), (0, 0, self.traces.before, self.traces.after))
        halves = padded.view(len(spectra), self.traces.count + 1, self.size, -1)
        cells = along(self._across, torch.cat([halves[:, :-1], halves[:, 1:]], 2), 2)
        return cells.view(*cells.shape[:2], 2, self.size, *spectra.shape[3:])

    def from_across(self, cells: Tensor) -> Tensor:
        windows = along(self._across.T, cells.flatten(2, 3), 2)
        padded = overlap_add(windows, halves=2, axis=1)
        spectra = padded.view(len(cells), -1, 2, *cells.shape[4:])
        spectra = spectra.narrow(1, self.traces.before, self.traces.length)
        return spectra / self.traces.overlap[:, None, None, None]

    def forward(self, data: Tensor) -> Tensor:
        return self.across(self.in_time(data))

    def inverse(self, cells: Tensor) -> Tensor:
        return self.from_time(self.from_across(cells))


def power(spectra: Tensor) -> Tensor:
    real, imaginary = spectra.detach().unbind(2)
    return torch.mul(real, real).addcmul_(imaginary, imaginary)


def along(matrix: Tensor, values: Tensor, axis: int) -> Tensor:
    """The matrix applied along one axis."""
    if axis == values.ndim - 1:
        return values @ matrix.T
    rows = values.reshape(math.prod(values.shape[:axis]), values.shape[axis], -1)
    product = torch.bmm(matrix.expand(len(rows), -1, -1), rows)
    return product.view(*values.shape[:axis], -1, *values.shape[axis + 1 :])


class Regions:
    """Weighted means over overlapping regions, about `spacings[axis]` points apart.

    A result depends only on what lies within two spacings, so tiles need no global statistic.
    """

    def __init__(self, weight: Tensor, spacings: dict[int, int]) -> None:
        self._weight = weight
        self._triangles = {
            axis: triangles(weight.shape[axis], spacing, weight.device)
            for axis, spacing in spacings.items()
        }
        self._total = self._sum(weight) + TINY

    def mean(self, values: Tensor) -> Tensor:
        """One value for each region."""
        return self._sum(values * self._weight) / self._total

    def spread(self, means: Tensor) -> Tensor:
        """From the regions back to every point, by linear interpolation."""
        for axis, (_, interpolation) in reversed(self._triangles.items()):
            means = along(interpolation, means, axis)
        return means

    def smooth(self, values: Tensor) -> Tensor:
        return self.spread(self.mean(values))

    def _sum(self, values: Tensor) -> Tensor:
        for axis, (pooling, _) in self._triangles.items():
            values = along(pooling, values, axis)
        return values


@functools.lru_cache(maxsize=256)
def triangles(length: int, spacing: int, device: torch.device) -> tuple[Tensor, Tensor]:
    """Matrices from points to regions and back. The first reaches half as far again."""
    count = max(1, round(length / spacing))
    place = (torch.arange(length) + 0.5) * count / length - 0.5
    centres = torch.arange(count)[:, None]
    pooling = (1 - (place - centres).abs() / 1.5).clamp(min=0)
    interpolation = (1 - (place.clamp(0, count - 1) - centres).abs()).clamp(min=0)
    return pooling.to(device), interpolation.T.contiguous().to(device)


def blurred(values: Tensor, *axes: int) -> Tensor:
    """A three-point average along each axis."""
    for axis in axes:
        values = along(_three_points(values.shape[axis], values.device), values, axis)
    return values


@functools.lru_cache(maxsize=256)
def _three_points(length: int, device: torch.device) -> Tensor:
    points = torch.arange(length)
    weights = (1 - 0.4 * (points - points[:, None]) ** 2).clamp(min=0)
    return (weights / weights.sum(1, keepdim=True)).to(device)


_axis = functools.lru_cache(maxsize=64)(Axis)


@functools.cache
def _bases(size: int, device: torch.device) -> tuple[Tensor, Tensor]:
    """The tapered, orthonormal transforms in time and across traces."""
    points = torch.arange(size, dtype=torch.float64)
    taper = torch.sin(math.pi * (points + 0.5) / size)
    phase = 2 * math.pi / size * points[:, None] * (points[: size // 2] + 0.5)
    in_time = torch.cat([phase.cos(), -phase.sin()], 1) * taper[:, None] * math.sqrt(2 / size)
    phase = 2 * math.pi / size * (points[:, None] - size // 2) * points
    real = torch.stack([phase.cos(), phase.sin()], 2)
    imaginary = torch.stack([-phase.sin(), phase.cos()], 2)
    across = (torch.cat([real, imaginary]) * taper[:, None]).flatten(1) / math.sqrt(size)
    return in_time.float().to(device), across.float().to(device)


def overlap_add(windows: Tensor, halves: int, axis: int) -> Tensor:
    """Add up half-overlapping windows.

    Each window's first half falls on the second half of the one before it on `axis`.
    """
    first, second = windows.chunk(2, halves)
    inner = first.shape[axis] - 1
    shared = first.narrow(axis, 1, inner) + second.narrow(axis, 0, inner)
    return torch.cat([first.narrow(axis, 0, 1), shared, second.narrow(axis, inner, 1)], axis)
