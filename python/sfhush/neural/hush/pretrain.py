"""Trains the shipped network on generated data. Run it again to resume.

python -m sfhush.neural.hush.pretrain hush.safetensors
"""

import argparse
import contextlib
import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from sfhush.files import PendingFile
from sfhush.neural.hush.examples import example, example_shape
from sfhush.neural.hush.loss import error_in_decibels
from sfhush.neural.hush.network import MODEL_FORMAT, HushNet
from sfhush.neural.runtime.device import Backend, torch_threads
from sfhush.neural.runtime.weights import SavedModel
from sfhush.neural.training.optimizers import Adam, Muon
from sfhush.neural.training.trainer import Checkpoint, Trainer, clipped, fading
from sfhush.report import log

STEPS = 12700
_BATCH = 6
# Tuned on the loss over the first 2000 steps.
_KERNEL_RATE, _KERNEL_DECAY, _OTHER_RATE = 0.002, 0.02, 4e-4
_SCHEDULE = fading(0.25, warm_up=0.008)
# A few examples have gradients a hundred times the usual, so each is cut to about the usual norm.
_LONGEST_GRADIENT = {"gains": 25.0, "unet": 7.0}
_HARM_WEIGHT = 2.0  # of an example that came out worse than it went in


class Batch:
    """Takes each example's gradient into its own row, which another process can read."""

    def __init__(self, network: HushNet, seed: int, backend: Backend) -> None:
        self.network, self.seed, self.backend = network, seed, backend
        self.rows = {
            name: weight.new_zeros(_BATCH, *weight.shape)
            for name, weight in network.named_parameters()
        }

    def largest_first(self, step: int) -> list[int]:
        """The rows in the order in which the workers finish most nearly together."""
        sizes = [np.prod(example_shape(self._rng(step, row))) for row in range(_BATCH)]
        return sorted(range(_BATCH), key=lambda row: -sizes[row])

    def _rng(self, step: int, row: int) -> Generator:
        return np.random.default_rng([self.seed, step, row])

    def take_gradient(self, step: int, row: int) -> float:
        """Returns the example's loss."""
        arrays = example(self._rng(step, row))
        noisy, clean, live, negligible = (self.backend.tensor(array[None]) for array in arrays)
        estimates = self.network(noisy, live, self.backend.bfloat16)
        loss = error_in_decibels(estimates, noisy, clean, live, negligible)
        found = torch.autograd.grad(loss, list(self.network.parameters()))
        gradients = dict(zip(self.rows, found, strict=True))
        weight = _HARM_WEIGHT if loss > 0 else 1.0
        for part, longest in _LONGEST_GRADIENT.items():
            names = [name for name in gradients if name.startswith("unet") == (part == "unet")]
            for name, cut in zip(
                names, clipped([gradients[n] for n in names], longest), strict=True
            ):
                torch.mul(cut, weight, out=self.rows[name][row]).nan_to_num_(0, 0, 0)
        return loss.item()

    def mean_gradients(self, names: Iterable[str]) -> list[Tensor]:
        return [self.rows[name].mean(0) for name in names]


_worker_batch: Batch


def _start_worker(batch: Batch) -> None:
    global _worker_batch
    _worker_batch = batch
    torch.set_num_threads(1)


def _take_gradient_in_worker(step: int, row: int) -> float:
    return _worker_batch.take_gradient(step, row)


@contextlib.contextmanager
def _gradient_taker(batch: Batch, cores: int) -> Iterator[Callable[[int], list[float]]]:
    """From a step to its losses. The examples are small, so threads would wait for the GIL."""
    rows = batch.largest_first
    if cores == 1 or not batch.backend.is_cpu:
        yield lambda step: [batch.take_gradient(step, row) for row in rows(step)]
        return
    spawning = torch.multiprocessing.get_context("spawn")  # it moves tensors to shared memory
    with ProcessPoolExecutor(min(cores, _BATCH), spawning, _start_worker, (batch,)) as pool:
        yield lambda step: list(pool.map(_take_gradient_in_worker, [step] * _BATCH, rows(step)))


def pretrain(path: Path, steps: int, seed: int, backend: Backend, cores: int = 1) -> None:
    """The weights do not depend on `cores`, or on where the run was interrupted."""
    network = backend.build(HushNet, seed)
    weights = dict(network.named_parameters())
    kernels = {name: w for name, w in weights.items() if w.ndim == 4 and "head" not in name}
    others = {name: w for name, w in weights.items() if name not in kernels}
    optimizers = [
        Muon(kernels.values(), _KERNEL_RATE, _KERNEL_DECAY, backend.bfloat16),
        Adam(others.values(), _OTHER_RATE),
    ]
    settings = {"steps": steps, "seed": seed}
    checkpoint = Checkpoint(path.with_suffix(".checkpoint"), settings, seconds=60)
    trainer = Trainer(network, optimizers, steps, seed, _SCHEDULE, checkpoint)
    batch = Batch(network, seed, backend)
    with torch_threads(1), _gradient_taker(batch, cores) as take_gradients:
        for step, _ in trainer:
            loss = float(np.mean(take_gradients(step)))
            trainer.step_down(loss, batch.mean_gradients([*kernels, *others]))
            if step % 100 == 99:
                log.info("step %d: %.2f dB", step + 1, trainer.history[0, -100:].mean())
    saved = SavedModel("sfhush", settings, network.state_dict(), version=MODEL_FORMAT)
    with PendingFile(path) as file:
        file.write(saved.to_bytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--device", default="auto")
    parser.add_argument("--threads", type=int, help="cores to use; all by default")
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    cores = args.threads or torch.get_num_threads()
    pretrain(args.output, args.steps, args.seed, Backend.choose(args.device), cores)


if __name__ == "__main__":
    main()
