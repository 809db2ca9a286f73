"""The generator: five down, two skip and five up blocks."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from sfhush.neural.layers import folding

INPUT_CHANNELS = 4
WIDTHS = (8, 16, 32, 64, 128)
SKIPS = (0, 0, 4, 4, 0)
MULTIPLE = 2 ** len(WIDTHS)
_SLOPE = 0.2


def _unit(inputs: int, outputs: int, size: int = 3, stride: int = 1) -> nn.Sequential:
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, size, stride, size // 2, bias=False),
        nn.BatchNorm2d(outputs, track_running_stats=False),
        nn.LeakyReLU(_SLOPE, inplace=True),
    )


class Up(nn.Module):
    """Bilinear upsampling, then a 3 by 3 and a 1 by 1 unit."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.wide = nn.Conv2d(inputs, outputs, 3, bias=False)
        self.narrow = nn.Conv2d(outputs, outputs, 1, bias=False)
        self.wide_norm = nn.BatchNorm2d(outputs, track_running_stats=False)
        self.narrow_norm = nn.BatchNorm2d(outputs, track_running_stats=False)

    def forward(self, x: Tensor, skip: Tensor | None = None) -> Tensor:
        x = functional.interpolate(functional.pad(x, (1,) * 4), scale_factor=2, mode="bilinear")
        x = x[..., 1:-1, 1:-1]
        if skip is not None:
            x = torch.cat([x, functional.pad(skip, (1,) * 4)], 1)
        return self._finish(self.wide(x))

    def fused(self, x: Tensor, skip: Tensor | None) -> Tensor:
        """The same, without ever making the upsampled image."""
        own, skipped = self.wide.weight.split([x.shape[1], self.wide.in_channels - x.shape[1]], 1)
        y = folding.unfold(folding.upsample_and_convolve(x, own))
        return self._finish(y if skip is None else y + functional.conv2d(skip, skipped, padding=1))

    def folded(self, x: Tensor) -> Tensor:
        """The same again, left folded."""
        x = folding.upsample_and_convolve(x, self.wide.weight)
        x = _activate(folding.batch_norm(x, self.wide_norm.weight, self.wide_norm.bias))
        x = folding.pointwise(x, self.narrow.weight)
        return _activate(folding.batch_norm(x, self.narrow_norm.weight, self.narrow_norm.bias))

    def _finish(self, x: Tensor) -> Tensor:
        return _activate(self.narrow_norm(self.narrow(_activate(self.wide_norm(x)))))


def _activate(x: Tensor) -> Tensor:
    return functional.leaky_relu_(x, _SLOPE)


class Generator(nn.Module):
    """`folded` changes only how the up blocks are computed."""

    def __init__(self, folded: bool = True) -> None:
        super().__init__()
        self.is_folded = folded
        inputs, deeper = (INPUT_CHANNELS, *WIDTHS[:-1]), (*WIDTHS[1:], WIDTHS[-1])
        self.down = nn.ModuleList(
            nn.Sequential(_unit(n, width, stride=2), _unit(width, width))
            for n, width in zip(inputs, WIDTHS, strict=True)
        )
        self.skip = nn.ModuleDict(
            {str(k): _unit(inputs[k], width, 1) for k, width in enumerate(SKIPS) if width}
        )
        self.up = nn.ModuleList(
            Up(n + skip, width) for n, skip, width in zip(deeper, SKIPS, WIDTHS, strict=True)
        )
        self.output = nn.Conv2d(WIDTHS[0], 1, 1, bias=False)
        self.bias = nn.Parameter(torch.zeros(()))

    def forward(self, x: Tensor) -> Tensor:
        skips = {}
        for level, down in enumerate(self.down):
            if str(level) in self.skip:
                skips[level] = self.skip[str(level)](x)
            x = down(x)
        blocks: list[Up] = list(self.up)  # type: ignore[arg-type]
        for level in reversed(range(1, len(blocks))):
            block, skip = blocks[level], skips.get(level)
            x = block.fused(x, skip) if self.is_folded else block(x, skip)
        if not self.is_folded:
            return self.output(blocks[0](x)) + self.bias
        return (
            folding.unfold(folding.pointwise(blocks[0].folded(x), self.output.weight)) + self.bias
        )
