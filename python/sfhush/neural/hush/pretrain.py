"""Trains the shipped network on generated data. Run it again to resume.

python -m sfhush.neural.hush.pretrain hush.safetensors
"""

import argparse
import functools
import logging
from pathlib import Path

import numpy as np
import torch

from sfhush.arrays import Array
from sfhush.files import PendingFile
from sfhush.neural.hush.examples import SHAPE, example
from sfhush.neural.hush.network import HushNet
from sfhush.neural.runtime.device import Backend, torch_threads
from sfhush.neural.runtime.weights import SavedModel
from sfhush.neural.training.optimizers import Adam, Muon
from sfhush.neural.training.trainer import Checkpoint, Trainer, fading
from sfhush.report import log

STEPS = 40000
_BATCH = 8
_SCENES_AT_ONCE = 24  # their quarters are shuffled, so that a batch mixes scenes
_STEPS_AT_ONCE = 4 * _SCENES_AT_ONCE // _BATCH


@functools.lru_cache(maxsize=1)
def _patches(seed: int, number: int) -> list[Array]:
    rng = np.random.default_rng([seed, 2, number])
    height, width = SHAPE[0] // 2, SHAPE[1] // 2
    quarters = [np.s_[..., x : x + height, t : t + width] for x in (0, height) for t in (0, width)]
    patches = [
        (channels[quarter], colour, wanted[quarter], weight[quarter])
        for channels, colour, wanted, weight in (example(rng, seed) for _ in range(_SCENES_AT_ONCE))
        for quarter in quarters
    ]
    shuffled = [patches[index] for index in rng.permutation(len(patches))]
    return [np.stack(part) for part in zip(*shuffled, strict=True)]


def pretrain(path: Path, steps: int, seed: int, backend: Backend) -> None:
    network = backend.build(HushNet, seed)
    hidden = [p for name, p in network.named_parameters() if p.ndim == 4 and "head" not in name]
    others = [p for p in network.parameters() if not any(p is kernel for kernel in hidden)]
    optimizers = [Muon(hidden, 0.005, 0.02, backend.bfloat16), Adam(others, 1e-3)]
    settings = {"steps": steps, "seed": seed}
    checkpoint = Checkpoint(path.with_suffix(".checkpoint"), settings, seconds=60)
    trainer = Trainer(network, optimizers, steps, seed, fading(0.1, warm_up=0.01), checkpoint)
    for step, _ in trainer:
        number, part = divmod(step, _STEPS_AT_ONCE)
        batch = (array[part * _BATCH : (part + 1) * _BATCH] for array in _patches(seed, number))
        channels, colour, wanted, weight = (torch.from_numpy(array) for array in batch)
        change = backend.run(network, channels.to(backend.device), colour.to(backend.device))
        error = weight.to(backend.device) * (change - wanted.to(backend.device)) ** 2
        trainer.descend(error.mean(), clip=1.0)
        if step % 500 == 499:
            log.info("step %d: loss %.4f", step + 1, trainer.history[0, -500:].mean())
    with PendingFile(path) as file:
        file.write(SavedModel("sfhush", settings, network.state_dict()).to_bytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--device", default="auto")
    parser.add_argument("--threads", type=int)
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    with torch_threads(args.threads):
        pretrain(args.output, args.steps, args.seed, Backend.choose(args.device))


if __name__ == "__main__":
    main()
