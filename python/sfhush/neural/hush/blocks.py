"""The small layers that every part of the network is made of."""

import contextlib
from collections.abc import Sequence
from typing import TypeVar

import torch
from torch import Tensor, nn

Layer = TypeVar("Layer", bound=nn.Module)

LOG_SCALE = 0.3  # brings log powers, in nepers, to about unit size
LOG_RANGE = 6.0  # on that scale, 87 dB: the most that the layers are shown
LEAST_POWER = 1e-14  # of the panel's mean power; float32 resolves little less


def precision(bfloat16: bool) -> contextlib.AbstractContextManager[object]:
    """Compute in bfloat16, if asked.

    For the learned layers only. Samples and spectra need all of float32's range of digits.
    """
    return torch.autocast("cpu", torch.bfloat16) if bfloat16 else contextlib.nullcontext()


def log_power(power: Tensor) -> Tensor:
    return (power + LEAST_POWER).log_()


def as_image(maps: Sequence[Tensor], bfloat16: bool) -> Tensor:
    """Maps of (..., height, width, n) as one image, with the last axes for channels."""
    widths = [part.shape[-1] for part in maps]
    kind = torch.bfloat16 if bfloat16 else torch.float32
    image = maps[0].new_empty((*maps[0].shape[:-1], sum(widths)), dtype=kind)
    for part, place in zip(maps, image.split(widths, -1), strict=True):
        place.copy_(part)
    image = image.mul_(LOG_SCALE).clamp_(-LOG_RANGE, LOG_RANGE).flatten(0, -4).permute(0, 3, 1, 2)
    return image if image.device.type == "cpu" else image.contiguous()


def silent(layer: Layer) -> Layer:
    """Set a layer's weights to zero.

    A layer that starts at zero, so that training starts from the plain filter round it.
    """
    for value in layer.parameters():
        nn.init.zeros_(value)
    return layer


class Residual(nn.Module):
    def __init__(self, width: int, sizes: tuple[int, int] = (3, 3), dilation: int = 1) -> None:
        super().__init__()
        self.first = nn.Conv2d(width, width, sizes[0], 1, sizes[0] // 2 * dilation, dilation)
        self.second = silent(nn.Conv2d(width, width, sizes[1], 1, sizes[1] // 2, bias=False))

    def forward(self, x: Tensor) -> Tensor:
        return self.second(self.first(x).relu_()).add_(x)


class AxisContext(nn.Module):
    """Tells each point about the whole of its column (`axis` 2) or row (`axis` 3)."""

    def __init__(self, width: int, axis: int) -> None:
        super().__init__()
        self.axis = axis
        self.first = nn.Conv2d(width, width, 1)
        self.second = silent(nn.Conv2d(width, width, 1, bias=False))

    def forward(self, x: Tensor) -> Tensor:
        return x + self.second(self.first(x.relu().mean(self.axis, keepdim=True)).relu_())
