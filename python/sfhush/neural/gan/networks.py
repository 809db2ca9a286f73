"""Generators and the discriminator.

The generators normalise nothing: statistics of a tile would show as seams between tiles.
"""

import torch
from torch import Tensor, nn

from sfhush.neural.layers.peak import scaled_tanh
from sfhush.neural.runtime.weights import SavedModel

ARCHITECTURES = ("improved", "original")


def _same(inputs: int, outputs: int, kernel: int) -> list[nn.Module]:
    """A convolution that keeps the size; an even kernel needs uneven padding."""
    if kernel % 2:
        return [nn.Conv2d(inputs, outputs, kernel, padding=kernel // 2)]
    return [nn.ZeroPad2d((kernel // 2 - 1, kernel // 2) * 2), nn.Conv2d(inputs, outputs, kernel)]


class Residual(nn.Module):
    def __init__(self, inputs: int, outputs: int, depth: int, kernel: int) -> None:
        super().__init__()
        layers = _same(inputs, outputs, kernel)
        for _ in range(depth - 1):
            layers += [nn.LeakyReLU(0.2, inplace=True), *_same(outputs, outputs, kernel)]
        self.body = nn.Sequential(*layers)
        self.shortcut = (
            nn.Identity() if inputs == outputs else nn.Conv2d(inputs, outputs, 1, bias=False)
        )

    def forward(self, x: Tensor) -> Tensor:
        return self.body(x) + self.shortcut(x)


class ResidualUNet(nn.Module):
    """The improved generator."""

    def __init__(self, filters: int, levels: int, depth: int, kernel: int) -> None:
        super().__init__()
        widths = [filters * 2**level for level in range(levels)]
        self.encode = nn.ModuleList(
            Residual(before, width, depth, kernel)
            for before, width in zip([1, *widths], widths, strict=False)
        )
        self.pool = nn.AvgPool2d(2)
        self.grow = nn.ModuleList(nn.ConvTranspose2d(2 * w, w, 2, 2) for w in reversed(widths[:-1]))
        self.decode = nn.ModuleList(
            Residual(2 * w, w, depth, kernel) for w in reversed(widths[:-1])
        )
        self.output = nn.Conv2d(filters, 1, 1)

    def forward(self, inputs: Tensor) -> Tensor:
        x, skips = inputs[:, :1], []
        for level, block in enumerate(self.encode):
            x = block(self.pool(x) if level else x)
            skips.append(x)
        for grow, block, skip in zip(self.grow, self.decode, reversed(skips[:-1]), strict=True):
            x = block(torch.cat([grow(x), skip], 1))
        return scaled_tanh(self.output(x)[:, 0], inputs[:, 1])


class ResNet(nn.Module):
    """The original generator (Zhu et al., 2017): down twice, residual blocks, and up twice."""

    def __init__(self, filters: int, blocks: int) -> None:
        super().__init__()
        layers: list[nn.Module] = [*_same(1, filters, 7), nn.ReLU(inplace=True)]
        for width in (filters, 2 * filters):
            layers += [nn.Conv2d(width, 2 * width, 3, 2, 1), nn.ReLU(inplace=True)]
        layers += [Residual(4 * filters, 4 * filters, 2, 3) for _ in range(blocks)]
        for width in (2 * filters, filters):
            layers += [nn.ConvTranspose2d(2 * width, width, 4, 2, 1), nn.ReLU(inplace=True)]
        for layer in layers:
            # With no shortcut, torch's smaller default weights let the input die out.
            if isinstance(layer, nn.Conv2d | nn.ConvTranspose2d):
                nn.init.kaiming_normal_(layer.weight)
        self.layers = nn.Sequential(*layers, *_same(filters, 1, 7))

    def forward(self, inputs: Tensor) -> Tensor:
        return scaled_tanh(self.layers(inputs[:, :1])[:, 0], inputs[:, 1])


class PatchGan(nn.Module):
    """Gives a score for each overlapping patch of its input."""

    def __init__(self, filters: int) -> None:
        super().__init__()
        layers: list[nn.Module] = [nn.Conv2d(1, filters, 4, 2, 1), nn.LeakyReLU(0.2, inplace=True)]
        for width, stride in ((filters, 2), (2 * filters, 1)):
            layers += [
                nn.Conv2d(width, 2 * width, 4, stride, 1, bias=False),
                nn.BatchNorm2d(2 * width, track_running_stats=False),
                nn.LeakyReLU(0.2, inplace=True),
            ]
        self.layers = nn.Sequential(*layers, nn.Conv2d(4 * filters, 1, 4, 1, 1))

    def forward(self, x: Tensor) -> Tensor:
        return self.layers(x[:, :1])


def generator(saved: SavedModel) -> nn.Module:
    """Build a generator with new weights, as a model's settings describe it."""
    filters, levels = saved.setting("filters", range(1, 129)), saved.setting("levels", range(1, 7))
    if saved.setting("arch", ARCHITECTURES) == "original":
        return ResNet(filters, saved.setting("blocks", range(1, 33)))
    depth, kernel = saved.setting("depth", range(2, 9)), saved.setting("kernel", range(2, 8))
    return ResidualUNet(filters, levels, depth, kernel)


def trained_denoiser(saved: SavedModel) -> nn.Module:
    return saved.built(lambda: generator(saved), "denoiser.")
