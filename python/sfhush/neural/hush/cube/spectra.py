"""Local 3-D Fourier transforms of (lines, traces, samples), in half-overlapping sine windows."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from sfhush.neural.hush.frames import Axis, overlap_add

CELL_AXES = (3, 4, 5)  # two wavenumbers and frequency; the first three axes count the windows


class CubeFrames:
    """The transform and its inverse. White noise of unit power gives cells of unit power."""

    def __init__(self, live: Tensor, sizes: tuple[int, int, int]) -> None:
        # A short axis lies whole in the middle of one window.
        self._sizes = [
            2 * n if 4 * n <= 3 * size else size for n, size in zip(live.shape, sizes, strict=True)
        ]
        self._axes = [
            Axis(n, size, live.device) for n, size in zip(live.shape, self._sizes, strict=True)
        ]
        y, x, t = (torch.sin(math.pi * (torch.arange(n) + 0.5) / n) for n in self._sizes)
        self._taper = (y[:, None, None] * x[:, None] * t * math.sqrt(8)).to(live.device)
        cover = live
        for axis in self._axes:
            cover = axis.means(cover.movedim(0, -1))
        self.cover = cover[..., None, None, None]  # the live share of each window

    def forward(self, cube: Tensor) -> Tensor:
        padding = [n for axis in reversed(self._axes) for n in (axis.before, axis.after)]
        windows = functional.pad(cube, padding)
        for number, size in enumerate(self._sizes):
            windows = windows.unfold(number, size, size // 2)
        return torch.fft.rfftn(windows * self._taper, dim=CELL_AXES, norm="ortho")

    def inverse(self, cells: Tensor) -> Tensor:
        cube = torch.fft.irfftn(cells, self._sizes, CELL_AXES, "ortho") * (self._taper / 8)
        for number, axis in enumerate(self._axes):
            cube = overlap_add(cube, halves=3, axis=number).movedim(3, number + 1)
            cube = cube.flatten(number, number + 1).narrow(number, axis.before, axis.length)
            cube = cube / axis.overlap.view(-1, *[1] * (cube.ndim - number - 1))
        return cube


def cell_power(cells: Tensor) -> Tensor:
    real, imaginary = torch.view_as_real(cells.detach()).unbind(-1)
    return torch.mul(real, real).addcmul_(imaginary, imaginary)


def blurred_cells(power: Tensor) -> Tensor:
    """Averaged with the neighbouring wavenumbers, which wrap round, and frequencies."""
    lines, traces, bins = power.shape[-3:]
    power = power @ _neighbours(bins, False, power.device)
    power = _neighbours(traces, True, power.device) @ power
    return (_neighbours(lines, True, power.device) @ power.flatten(-2)).view_as(power)


def _neighbours(count: int, wraps: bool, device: torch.device) -> Tensor:
    apart = (torch.arange(count) - torch.arange(count)[:, None]).abs()
    weights = (2.0 - (torch.minimum(apart, count - apart) if wraps else apart)).clamp(min=0)
    return (weights / weights.sum(0)).to(device)
