"""Training the network's local stages on generated patches."""

import torch
from numpy.random import Generator
from torch import Tensor

from sfhush.neural.hush.batches import Objective
from sfhush.neural.hush.examples import example
from sfhush.neural.hush.loss import error_in_decibels
from sfhush.neural.hush.network import HushNet
from sfhush.neural.runtime.device import Backend
from sfhush.neural.training.trainer import clipped, fading

STEPS = 12700
# A few examples have gradients a hundred times the usual, so each is cut to about the usual norm.
_LONGEST_GRADIENT = {"gains": 25.0, "unet": 7.0}
_HARM_WEIGHT = 2.0  # of an example that came out worse than it went in


class LocalObjective(Objective):
    # Tuned on the loss over the first 2000 steps.
    batch_size, kernel_rate, other_rate = 6, 0.002, 4e-4
    schedule = staticmethod(fading(0.25, warm_up=0.008))

    def __init__(self, network: HushNet, backend: Backend) -> None:
        super().__init__(network, network.local_weights(), backend)

    def is_kernel(self, name: str) -> bool:
        return super().is_kernel(name) and self.weights[name].ndim == 4

    def gradients(self, rng: Generator) -> tuple[float, dict[str, Tensor]]:
        noisy, clean, live, negligible = (self.backend.tensor(x[None]) for x in example(rng))
        estimates = self.network(noisy, live, self.backend.bfloat16)
        loss = error_in_decibels(estimates, noisy, clean, live, negligible)
        found = torch.autograd.grad(loss, list(self.weights.values()))
        gradients = dict(zip(self.weights, found, strict=True))
        weight = _HARM_WEIGHT if loss > 0 else 1.0
        for part, longest in _LONGEST_GRADIENT.items():
            names = [name for name in gradients if name.startswith("unet") == (part == "unet")]
            cut = clipped([gradients[name] for name in names], longest)
            gradients |= {name: weight * x for name, x in zip(names, cut, strict=True)}
        return loss.item(), gradients
