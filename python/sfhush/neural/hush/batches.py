"""Training on batches whose examples differ in size, and so are taken one by one, on any cores."""

import contextlib
import io
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from sfhush.arrays import Array
from sfhush.files import PendingFile
from sfhush.neural.runtime.device import Backend, torch_threads
from sfhush.neural.training.optimizers import Adam, Muon
from sfhush.neural.training.trainer import Checkpoint, Schedule, Trainer
from sfhush.report import log

_CHECKPOINT_SECONDS = 60
_KERNEL_DECAY = 0.02  # tuned with the rates


class Objective:
    """What to train, and on what. It is sent to the workers, which share its weights."""

    batch_size: ClassVar[int]
    kernel_rate: ClassVar[float]  # of Muon
    other_rate: ClassVar[float]  # of Adam
    schedule: Schedule

    def __init__(self, network: nn.Module, weights: dict[str, nn.Parameter], backend: Backend):
        self.network, self.weights, self.backend = network, weights, backend
        self.rows = {name: w.new_zeros(self.batch_size, *w.shape) for name, w in weights.items()}

    def is_kernel(self, name: str) -> bool:
        """Whether Muon trains this weight, as it does those of all layers but the outputs."""
        is_output = "head" in name or "attention" in name
        return self.weights[name].ndim in (2, 4) and not is_output

    def gradients(self, rng: Generator) -> tuple[float, dict[str, Tensor]]:
        """Draw an example; give its loss, and the gradient of each weight."""
        raise NotImplementedError

    def fill_row(self, seed: int, step: int, row: int) -> float:
        """Put an example's gradients into their own row, which another process can read."""
        loss, gradients = self.gradients(np.random.default_rng([seed, step, row]))
        for name, gradient in gradients.items():
            self.rows[name][row].copy_(gradient).nan_to_num_(0, 0, 0)
        return loss


class StoredExamples:
    """Examples that cost more to make than to learn from, kept in a folder beside a model."""

    def __init__(self, model: Path, count: int, seed: int) -> None:
        self.folder, self.count, self.seed = model.with_suffix(f".examples{seed}"), count, seed

    def make(self, example: Callable[[Generator, int], dict[str, Any]]) -> None:
        """Make those that the folder lacks, from each one's generator and number."""
        self.folder.mkdir(exist_ok=True)
        for number in range(self.count):
            if (path := self.folder / f"{number}.npz").exists():
                continue
            arrays = example(np.random.default_rng([self.seed, number]), number)
            np.savez(content := io.BytesIO(), **arrays)
            with PendingFile(path) as file:
                file.write(content.getvalue())
            if number % 100 == 99:
                log.info("made %d examples", number + 1)

    def draw(self, rng: Generator) -> dict[str, Array]:
        with np.load(self.folder / f"{rng.integers(self.count)}.npz") as stored:
            return dict(stored)


def train(
    objective: Objective, steps: int, seed: int, path: Path, settings: dict[str, Any], cores: int
) -> None:
    """Train the objective's weights, with a checkpoint at `path` for a run of these `settings`.

    The weights do not depend on `cores`, or on any interruption.
    """
    checkpoint = Checkpoint(path, settings, _CHECKPOINT_SECONDS)
    kernels = {name: w for name, w in objective.weights.items() if objective.is_kernel(name)}
    others = {name: w for name, w in objective.weights.items() if name not in kernels}
    optimizers = [
        Muon(kernels.values(), objective.kernel_rate, _KERNEL_DECAY, objective.backend.bfloat16),
        Adam(others.values(), objective.other_rate),
    ]
    trainer = Trainer(objective.network, optimizers, steps, seed, objective.schedule, checkpoint)
    with torch_threads(1), _row_filler(objective, seed, cores) as fill_rows:
        for step, _ in trainer:
            loss = float(np.mean(fill_rows(step)))
            trainer.step_down(loss, [objective.rows[name].mean(0) for name in kernels | others])
            if step % 100 == 99:
                log.info("step %d: %.2f dB", step + 1, trainer.history[0, -100:].mean())


_worker_objective: Objective


def _start_worker(objective: Objective) -> None:
    global _worker_objective
    _worker_objective = objective
    torch.set_num_threads(1)


def _fill_row_in_worker(seed: int, step: int, row: int) -> float:
    return _worker_objective.fill_row(seed, step, row)


@contextlib.contextmanager
def _row_filler(
    objective: Objective, seed: int, cores: int
) -> Iterator[Callable[[int], list[float]]]:
    """From a step to its losses. The examples are small, so threads would wait for the GIL."""
    size = objective.batch_size
    if cores == 1 or not objective.backend.is_cpu:
        yield lambda step: [objective.fill_row(seed, step, row) for row in range(size)]
        return
    spawning = torch.multiprocessing.get_context("spawn")  # it moves tensors to shared memory
    with ProcessPoolExecutor(min(cores, size), spawning, _start_worker, (objective,)) as pool:
        yield lambda step: list(
            pool.map(_fill_row_in_worker, [seed] * size, [step] * size, range(size))
        )
