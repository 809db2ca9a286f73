"""Training the add-back on generated records, with the local stages fixed.

Those stages cost more than the add-back does, so each example is run through them once and kept.
"""

from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from sfhush.arrays import Array, energy
from sfhush.neural.hush.add_back.examples import record_example
from sfhush.neural.hush.add_back.network import AddBack
from sfhush.neural.hush.batches import Objective, StoredExamples
from sfhush.neural.hush.loss import record_error
from sfhush.neural.hush.passes import local_mean
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.inference import Runner
from sfhush.neural.training.trainer import clipped, fading

STEPS, EXAMPLES = 8000, 7000
# Tuned. Damage has the longest gradients, so a lower limit makes the add-back bolder.
_LONGEST_GRADIENT = 15.0
_UNTOLD, _MISTOLD = 0.6, 0.02  # how often headers say nothing of prestack or stack, or err
_CROPPED, _MOST_CROPPED_SAMPLES = 0.5, 32
_GAINED, _GAIN_RANGE, _GAIN_LENGTH = (
    0.35,
    (-6, 26),
    500,
)  # chance; dB over that many samples or more


def example_with_estimate(runner: Runner, rng: Generator, number: int) -> dict[str, Any]:
    """An example, and the local stages' estimate of it from one pass or from two."""
    example, is_prestack = record_example(rng)
    local = local_mean(runner, 1 + number % 2, example.noisy, example.live)
    return {"arrays": np.stack([*example, local], dtype=np.float32), "is_prestack": is_prestack}


class AddBackObjective(Objective):
    batch_size, kernel_rate, other_rate = 4, 0.004, 1.5e-3
    schedule = staticmethod(fading(0.15, warm_up=0.005))

    def __init__(self, network: AddBack, backend: Backend, examples: StoredExamples) -> None:
        super().__init__(network, dict(network.named_parameters()), backend)
        self.examples = examples
        network.is_trained.fill_(1)

    def gradients(self, rng: Generator) -> tuple[float, dict[str, Tensor]]:
        stored = self.examples.draw(rng)
        arrays, is_prestack = _varied(rng, stored["arrays"]), bool(stored["is_prestack"])
        noisy, clean, live, negligible, local = (self.backend.tensor(x[None]) for x in arrays)
        told = None if rng.random() < _UNTOLD else is_prestack != (rng.random() < _MISTOLD)
        loss = record_error(self.network(noisy, local, live, told), noisy, clean, live, negligible)
        found = list(torch.autograd.grad(loss, list(self.weights.values())))
        return loss.item(), dict(zip(self.weights, clipped(found, _LONGEST_GRADIENT), strict=True))


def _varied(rng: Generator, arrays: Array) -> Array:
    """A stored example mirrored, cropped and gained with time, none of which should matter."""
    arrays = arrays[:, :: rng.choice([-1, 1])]
    _, traces, samples = arrays.shape
    if rng.random() < _CROPPED:
        first = (
            rng.integers(1 + traces // 8),
            rng.integers(1 + min(_MOST_CROPPED_SAMPLES, samples // 8)),
        )
        cropped = arrays[:, first[0] :, first[1] :]
        arrays = cropped if energy(cropped[0]) > energy(arrays[0]) / 3 else arrays
    decibels = rng.uniform(*_GAIN_RANGE) * min(1, samples / _GAIN_LENGTH) * (rng.random() < _GAINED)
    gain = 10 ** (np.linspace(0, decibels, arrays.shape[2]) / 20)
    noisy, clean, live, negligible, local = arrays
    gain /= np.sqrt(energy(noisy * gain) / live.sum())
    return np.stack([noisy * gain, clean * gain, live, negligible * gain**2, local * gain])
