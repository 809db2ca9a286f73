"""Fitting the generator to one panel, and deciding when to stop."""

from collections.abc import Iterator

import numpy as np
import torch

from sfhush.arrays import Array, round_up
from sfhush.neural.device import Backend, to_array
from sfhush.neural.dip.network import INPUT_CHANNELS, MULTIPLE, Generator
from sfhush.neural.optimizers import Adam
from sfhush.neural.training import Trainer
from sfhush.pipeline.method import Panel

_INPUT_RANGE = 0.1
RAMP = 300


def iterates(
    panel: Panel, backend: Backend, steps: int, seed: int, lr: float, jitter: float, average: float
) -> Iterator[tuple[Array, float]]:
    """After each step, the running average of the generator's outputs, and the loss."""
    traces, samples = panel.data.shape
    # The deepest level needs more than one value to normalise.
    height, width = (max(round_up(n, MULTIPLE), 2 * MULTIPLE) for n in (traces, samples))
    shape, size = (1, height, width, INPUT_CHANNELS), height * width * INPUT_CHANNELS
    rng = np.random.default_rng(seed)
    code = backend.tensor(_INPUT_RANGE * rng.random(size, np.float32))
    # Drawing fresh noise would cost a tenth of a step; a new slice of this does as well.
    noise = backend.tensor(_INPUT_RANGE * jitter * rng.standard_normal(4 * size, np.float32))
    target, weight = backend.tensor(panel.data), backend.tensor(panel.live / panel.live.sum())
    network = backend.build(Generator, seed)
    trainer = Trainer(network, [Adam(network.parameters(), lr)], steps, seed)
    mean = torch.zeros_like(target)
    for step, random in trainer:
        start = int(random.integers(3 * size))
        shaken = (
            torch.add(code, noise[start : start + size], alpha=min(1, step / RAMP))
            .view(shape)
            .permute(0, 3, 1, 2)
        )
        output = backend.run(network, shaken)[0, 0, :traces, :samples]
        loss = (weight * (output - target) ** 2).sum()
        trainer.descend(loss)
        # Early on the memory is short, so that the first poor outputs are soon forgotten.
        mean = mean.lerp(output.detach(), max(1 - average, 10 / (step + 10)))
        yield to_array(mean), loss.item()
