"""The training loop of every network: schedule, loss history, checkpoints."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.files import FilePath, PendingFile
from sfhush.neural.runtime.weights import SavedModel
from sfhush.neural.training.convolutions import without_busy_waits
from sfhush.neural.training.optimizers import Optimizer
from sfhush.report import counting, log

Schedule = Callable[[float], float]  # from the share of the steps done to a factor on the rate


def constant(done: float) -> float:
    return 1.0


def fading(start: float, warm_up: float = 0.0) -> Schedule:
    """Make a schedule that is constant until `start`, then falls in a line to zero."""
    return lambda done: min(1.0, (1 - done) / (1 - start), 0.02 + done / warm_up if warm_up else 1)


def newest_weight(step: int, memory: float) -> float:
    """A running average's weight on the newest value. The first, poor values are soon forgotten."""
    return max(1 - memory, 10 / (step + 10))


def update_average(averaged: nn.Module, network: nn.Module, step: int, memory: float) -> None:
    """Keep `averaged` a running average of the network."""
    with torch.no_grad():
        for mean, value in zip(averaged.parameters(), network.parameters(), strict=True):
            mean.lerp_(value, newest_weight(step, memory))
        for copy, original in zip(averaged.buffers(), network.buffers(), strict=True):
            copy.copy_(original)


def clipped(gradients: list[Tensor], longest: float) -> list[Tensor]:
    norm = float(torch.stack([gradient.norm() for gradient in gradients]).norm())
    return [gradient * (longest / norm) for gradient in gradients] if norm > longest else gradients


@dataclass(frozen=True)
class Checkpoint:
    """Where training saves its state; it resumes only under the same `settings`."""

    path: FilePath
    settings: dict[str, Any]
    seconds: float


class Trainer:
    """A training loop: iterate for each step's number and random generator, and call `descend`.

    A step's generator depends on the seed and the step alone, so a resumed run is identical
    to an unbroken one. Everything that training changes must live in `network`.
    """

    def __init__(
        self,
        network: nn.Module,
        optimizers: Sequence[Optimizer],
        steps: int,
        seed: int,
        schedule: Schedule = constant,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self.network, self.optimizers, self.steps, self.seed = network, optimizers, steps, seed
        self.schedule, self.checkpoint = schedule, checkpoint
        self._losses: list[list[float]] = []
        if checkpoint and Path(checkpoint.path).exists():
            self._resume(checkpoint)

    @property
    def history(self) -> Array:
        """Each loss given to `descend` as (losses, steps), in the order of a step's calls."""
        return np.array(self._losses, np.float32).T

    def __iter__(self) -> Iterator[tuple[int, Generator]]:
        saved = time.monotonic()
        self.network.train()
        with counting("steps", self.steps - len(self._losses)) as advance, without_busy_waits():
            for step in range(len(self._losses), self.steps):
                self._losses.append([])
                yield step, np.random.default_rng([self.seed, step])
                advance(1)
                if self.checkpoint and time.monotonic() - saved > self.checkpoint.seconds:
                    self._save(self.checkpoint)
                    saved = time.monotonic()
        self.network.eval()

    def descend(self, loss: Tensor, *optimizers: Optimizer, clip: float | None = None) -> None:
        """One step of the given optimizers, or of all."""
        chosen = optimizers or self.optimizers
        weights = [weight for optimizer in chosen for weight in optimizer.weights]
        gradients = list(torch.autograd.grad(loss, weights))
        self.step_down(loss.item(), clipped(gradients, clip) if clip else gradients, *chosen)

    def step_down(self, loss: float, gradients: list[Tensor], *optimizers: Optimizer) -> None:
        """Take a step with gradients that are already known, in the order of the weights."""
        number = len(self._losses)
        self._losses[-1].append(loss)
        if not np.isfinite(loss):
            raise HushError(f"training diverged at step {number}; lower the learning rate")
        with torch.no_grad():
            for optimizer in optimizers or self.optimizers:
                rate = optimizer.rate * self.schedule((number - 1) / self.steps)
                optimizer.step(gradients[: len(optimizer.weights)], number, rate)
                gradients = gradients[len(optimizer.weights) :]

    def _moments(self) -> dict[str, Tensor]:
        moments = (moment for optimizer in self.optimizers for moment in optimizer.state)
        return {f"moment.{number}": moment for number, moment in enumerate(moments)}

    def _save(self, checkpoint: Checkpoint) -> None:
        tensors = {f"network.{name}": value for name, value in self.network.state_dict().items()}
        tensors |= self._moments() | {"losses": torch.tensor(self._losses)}
        with PendingFile(checkpoint.path) as file:
            file.write(SavedModel("resuming training", checkpoint.settings, tensors).to_bytes())

    def _resume(self, checkpoint: Checkpoint) -> None:
        saved = SavedModel.read(checkpoint.path, "resuming training")
        for name, value in checkpoint.settings.items():
            if saved.settings.get(name) != value:
                raise HushError(
                    f"the checkpoint {checkpoint.path} is from another run: its {name} is "
                    f"{saved.settings.get(name)}, not {value}; delete it or name another"
                )
        saved.filled(self.network, "network.")
        self._losses = saved.tensors["losses"].tolist()
        for name, moment in self._moments().items():
            moment.copy_(saved.tensors[name])
        log.warning("resuming from %s after step %d", checkpoint.path, len(self._losses))
