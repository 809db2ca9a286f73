"""The generator of published=y.

The paper's five down blocks, two skips and 8 to 128 filters are the "snail" setting in
`denoising.ipynb` of its reference 16 (Ulyanov et al., 2018). What the paper leaves open is
inferred from there.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from sfhush.neural.dip.network import DEEPER, WIDTHS, Encoder, normalised

_SKIPS = (0, 0, 0, 4, 4)


def _unit(inputs: int, outputs: int, size: int = 3, stride: int = 1) -> nn.Sequential:
    convolution = nn.Conv2d(
        inputs, outputs, size, stride, size // 2, bias=False, padding_mode="reflect"
    )
    return nn.Sequential(convolution, *normalised(outputs))


class NotebookGenerator(nn.Module):
    """The encoder and decoder, with skips at the two deepest levels.

    A sigmoid spreads its output from `low` to `high`, which equals scaling the data to 0 to 1.
    """

    input_channels = 3

    def __init__(self, low: float = 0.0, high: float = 1.0) -> None:
        super().__init__()
        self.low, self.span = low, high - low
        self.encoder = Encoder(self.input_channels, _SKIPS, _unit)
        self.up = nn.ModuleList(
            nn.Sequential(
                nn.BatchNorm2d(n + skip, track_running_stats=False),
                _unit(n + skip, width),
                _unit(width, width, 1),
            )
            for n, skip, width in zip(DEEPER, _SKIPS, WIDTHS, strict=True)
        )
        self.output = nn.Conv2d(WIDTHS[0], 1, 1)

    def forward(self, x: Tensor) -> Tensor:
        x, skips = self.encoder(x)
        for level in reversed(range(len(self.up))):
            x = functional.interpolate(x, scale_factor=2, mode="bilinear")
            x = self.up[level](torch.cat([x, skips[level]], 1) if level in skips else x)
        # In bfloat16, values near a half are too coarse.
        return self.low + self.span * torch.sigmoid(self.output(x).float())
