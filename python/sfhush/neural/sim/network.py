"""A U-shaped network without skip connections, ending in 1 by 1 convolutions."""

from torch import Tensor, nn


def _stage(inputs: int, outputs: int) -> list[nn.Module]:
    return [
        layer
        for count in (inputs, outputs)
        for layer in (
            nn.Conv2d(count, outputs, 3, padding=1, bias=False),
            nn.BatchNorm2d(outputs),
            nn.ReLU(inplace=True),
        )
    ]


class SkiplessUNet(nn.Module):
    def __init__(self, filters: int, pools: int) -> None:
        super().__init__()
        widths = [filters * 2**level for level in range(pools + 1)]
        layers = _stage(1, filters)
        for width in widths[:-1]:
            layers += [nn.MaxPool2d(2), *_stage(width, 2 * width)]
        for width in reversed(widths[:-1]):
            layers += [nn.ConvTranspose2d(2 * width, width, 2, 2), *_stage(width, width)]
        layers += [nn.Conv2d(filters, 16, 1), nn.Conv2d(16, 4, 1), nn.Conv2d(4, 1, 1)]
        self.layers = nn.Sequential(*layers)

    def forward(self, x: Tensor) -> Tensor:
        return self.layers(x[:, :1])[:, 0]
