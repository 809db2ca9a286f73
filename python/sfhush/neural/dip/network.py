"""The generator: five down, two skip and five up blocks."""

from collections.abc import Callable, Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

from sfhush.neural.layers.folding import unfold

WIDTHS = (8, 16, 32, 64, 128)
DEEPER = (*WIDTHS[1:], WIDTHS[-1])  # the channels that come up into each level
SKIPS = (0, 0, 4, 4, 0)
MULTIPLE = 2 ** len(WIDTHS)
_SLOPE = 0.2


def normalised(channels: int) -> list[nn.Module]:
    return [nn.BatchNorm2d(channels, track_running_stats=False), nn.LeakyReLU(_SLOPE, inplace=True)]


def _unit(inputs: int, outputs: int, size: int = 3, stride: int = 1) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, outputs, size, stride, size // 2, bias=False)
    return nn.Sequential(convolution, *normalised(outputs))


class Up(nn.Module):
    """Bilinear upsampling, then a 3 by 3 and a 1 by 1 unit."""

    def __init__(self, inputs: int, outputs: int, fused: bool) -> None:
        super().__init__()
        self.is_fused = fused
        self.wide = nn.Conv2d(inputs, outputs, 3, bias=False)
        self.rest = nn.Sequential(*normalised(outputs), *_unit(outputs, outputs, 1))

    def forward(self, x: Tensor, skip: Tensor | None) -> Tensor:
        return self.rest(self._fused(x, skip) if self.is_fused else self._plain(x, skip))

    def _plain(self, x: Tensor, skip: Tensor | None) -> Tensor:
        x = functional.interpolate(functional.pad(x, (1,) * 4), scale_factor=2, mode="bilinear")
        x = x[..., 1:-1, 1:-1]
        if skip is not None:
            x = torch.cat([x, functional.pad(skip, (1,) * 4)], 1)
        return self.wide(x)

    def _fused(self, x: Tensor, skip: Tensor | None) -> Tensor:
        own, skipped = self.wide.weight.split([x.shape[1], self.wide.in_channels - x.shape[1]], 1)
        y = unfold(functional.conv2d(x, _with_upsampling(own), padding=1))
        return y if skip is None else y + functional.conv2d(skip, skipped, padding=1)


def _with_upsampling(kernel: Tensor) -> Tensor:
    """Fold upsampling into a kernel, which gives each phase of the fine result as a channel."""
    # Four fine samples in a row, each interpolated from the same three coarse ones.
    bilinear = kernel.new_tensor([[3, 1, 0], [1, 3, 0], [0, 3, 1], [0, 1, 3]]) / 4
    phases = torch.stack([bilinear[:3], bilinear[1:]])  # (phase, fine tap, coarse tap)
    both_axes = torch.einsum("pka,qlb->pqabkl", phases, phases).reshape(4, 1, 9, 9)
    outputs, inputs = kernel.shape[:2]
    joint = both_axes @ kernel.permute(0, 2, 3, 1).reshape(outputs, 9, inputs)
    return joint.view(4 * outputs, 3, 3, inputs).permute(0, 3, 1, 2)


class Encoder(nn.Module):
    """The five down blocks, and a skip block at each level where `skips` gives it a width."""

    def __init__(self, channels: int, skips: Sequence[int], unit: Callable[..., nn.Module]) -> None:
        super().__init__()
        inputs = (channels, *WIDTHS[:-1])
        self.down = nn.ModuleList(
            nn.Sequential(unit(n, width, stride=2), unit(width, width))
            for n, width in zip(inputs, WIDTHS, strict=True)
        )
        self.skip = nn.ModuleDict(
            {str(k): unit(inputs[k], width, 1) for k, width in enumerate(skips) if width}
        )

    def forward(self, x: Tensor) -> tuple[Tensor, dict[int, Tensor]]:
        skips = {}
        for level, down in enumerate(self.down):
            if str(level) in self.skip:
                skips[level] = self.skip[str(level)](x)
            x = down(x)
        return x, skips


class Generator(nn.Module):
    """The default encoder and decoder, with two skips.

    `fused` gives the same result without making the upsampled images. It is for the CPU.
    """

    input_channels = 4

    def __init__(self, fused: bool = False) -> None:
        super().__init__()
        self.encoder = Encoder(self.input_channels, SKIPS, _unit)
        self.up = nn.ModuleList(
            Up(n + skip, width, fused) for n, skip, width in zip(DEEPER, SKIPS, WIDTHS, strict=True)
        )
        self.output = nn.Conv2d(WIDTHS[0], 1, 1, bias=False)
        self.bias = nn.Parameter(torch.zeros(()))

    def forward(self, x: Tensor) -> Tensor:
        x, skips = self.encoder(x)
        for level in reversed(range(len(self.up))):
            x = self.up[level](x, skips.get(level))
        return self.output(x) + self.bias
