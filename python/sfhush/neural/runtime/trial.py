"""A small network with each kind of layer that ours have, for trying a GPU against the CPU."""

import torch
from torch import Tensor, nn
from torch.nn import functional

SHAPE = (2, 4, 24, 32)
# CUDA's convolutions keep ten bits, which errs by about 0.1%. Faults err by tens of percent.
TOLERANCE = 0.02


class TrialNetwork(nn.Module):
    """A network with each kind of layer that ours have.

    Layers with a kink see only the exact input, so that rounding cannot flip a gradient.
    """

    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            nn.LeakyReLU(0.2),
            nn.MaxPool2d(2),
            nn.Conv2d(SHAPE[1], 16, 3, padding=1, bias=False),
            nn.BatchNorm2d(16),
            nn.Tanh(),
            nn.Upsample(scale_factor=2, mode="bilinear"),
            nn.Conv2d(16, 16, 3, stride=2, padding=1),
            nn.AvgPool2d(2),
            nn.ConvTranspose2d(16, 8, 4, stride=2, padding=1),
            nn.Upsample(scale_factor=2),
        )
        self.merge = nn.Conv2d(8 + SHAPE[1], 4, 1)
        self.along_time = nn.Linear(SHAPE[3], SHAPE[3])

    def forward(self, x: Tensor) -> Tensor:
        merged = self.merge(torch.cat([self.layers(x), x], 1))
        return functional.pixel_shuffle(self.along_time(merged), 2)


def output_and_gradients(network: nn.Module, x: Tensor) -> dict[str, Tensor]:
    """Run a pass forward and back. Each result is on the CPU, under its name in messages."""
    with torch.enable_grad():
        sources = {"the input": x.requires_grad_(), **dict(network.named_parameters())}
        output = network(x)
        gradients = torch.autograd.grad(output.square().sum(), list(sources.values()))
    found = {f"the gradient of {name}": g.cpu() for name, g in zip(sources, gradients, strict=True)}
    return {"the output": output.detach().cpu(), **found}


def difference(found: dict[str, Tensor], expected: dict[str, Tensor]) -> str | None:
    for name, value in expected.items():
        error = float((found[name] - value).norm() / value.norm())
        if not error < TOLERANCE:  # so that NaN fails
            return f"{name} differs from the CPU's by {error:.0%}"
    return None
