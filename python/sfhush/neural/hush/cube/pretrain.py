"""Trains the cube network on generated cubes. Run it again to resume.

python -m sfhush.neural.hush.cube.pretrain cubes.safetensors
"""

import argparse
import functools
import logging
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from sfhush.arrays import Array, Mask, rms
from sfhush.files import PendingFile
from sfhush.neural.hush.batches import Objective, StoredExamples, train
from sfhush.neural.hush.cube.denoise import Denoise, cube_inputs
from sfhush.neural.hush.cube.network import KIND, CubeNet
from sfhush.neural.hush.method import SHIPPED
from sfhush.neural.hush.network import HushNet, trained_network
from sfhush.neural.runtime.device import Backend, to_array
from sfhush.neural.runtime.inference import Runner
from sfhush.neural.runtime.weights import SavedModel
from sfhush.neural.training.trainer import clipped, fading
from sfhush.synthetic import interference, volumes
from sfhush.synthetic.fields import by_chance, log_uniform, smooth_field

STEPS, EXAMPLES = 1500, 420
# (lines, traces, samples), and its chance.
SHAPES = {
    (32, 48, 64): 0.3,
    (46, 46, 48): 0.15,
    (20, 24, 128): 0.18,
    (16, 64, 80): 0.1,
    (10, 64, 96): 0.12,
    (6, 64, 96): 0.07,
    (3, 80, 128): 0.08,
}
_SNR_RANGES = {(-9, -3): 0.12, (-3, 5): 0.5, (5, 16): 0.25, (16, 40): 0.13}  # dB, and chance
_SMEARED_AXES = {(): 0.52, (0,): 0.08, (1,): 0.08, (0, 1): 0.32}
_INTERFERENCE = (interference.bursts, interference.swell, interference.stripes)
_STAGE_WEIGHTS = (0.15, 0.25, 0.6)
_LONGEST_GRADIENT = 10.0


def example(lines: Denoise, rng: Generator) -> Array:
    """The clean cube, the network's input, its two pilots, and where it is live."""
    shape, axes = by_chance(rng, SHAPES), by_chance(rng, _SMEARED_AXES)
    clean = volumes.random_volume(rng, shape)
    if rng.random() < (0.1 if axes else 0.55):  # it can be told only from independent noise
        clean += volumes.texture(rng, clean)
    noise = volumes.volume_noise(
        rng, clean, axes, "white" if not axes and rng.random() < 0.3 else None
    )
    if rng.random() < 0.25:
        noise *= rng.lognormal(0, rng.uniform(0.05, 0.7), (*shape[:2], 1))
    if rng.random() < 0.25:
        noise *= np.exp(
            rng.uniform(0, 0.6) * smooth_field(rng, shape, (log_uniform(rng, 1, 60), 60, 60))
        )
    if rng.random() < 0.2:  # which differs from line to line, as from shot to shot
        make = _INTERFERENCE[rng.integers(len(_INTERFERENCE))]
        extra = np.stack([make(rng, shape[1:]) for _ in range(shape[0])])
        noise += log_uniform(rng, 0.3, 4) * extra / (rms(extra) + 1e-10)
    noise *= 10 ** (-rng.uniform(*by_chance(rng, _SNR_RANGES)) / 20) / rms(noise)
    live = volumes.ragged_outline(rng, shape)
    scale = np.float32(rms((clean + noise) * live))
    data, pilots, _ = cube_inputs(lines, (clean + noise) * live / scale, live)
    return np.stack([clean * live / scale, data, *pilots, live], dtype=np.float32)


def _local_estimates(network: HushNet, backend: Backend, cube: Array, live: Mask) -> Array:
    """One pass over all lines as a batch, which is several times as fast as one by one."""
    estimates = network(backend.tensor(cube), backend.tensor(live), backend.bfloat16)
    return to_array(estimates.final) * live


class CubeObjective(Objective):
    batch_size, kernel_rate, other_rate = 2, 0.012, 5e-3
    schedule = staticmethod(fading(0.3, warm_up=0.02))

    def __init__(self, network: CubeNet, backend: Backend, examples: StoredExamples) -> None:
        super().__init__(network, dict(network.named_parameters()), backend)
        self.examples = examples

    def gradients(self, rng: Generator) -> tuple[float, dict[str, Tensor]]:
        arrays = self.examples.draw(rng)["arrays"][
            :, :: rng.choice([-1, 1]), :: rng.choice([-1, 1])
        ]
        if rng.random() < 0.5:
            arrays = arrays[[0, 1, 3, 2, 4]].swapaxes(1, 2)
        cubes = self.backend.tensor(arrays).contiguous()
        clean, data, pilots, live = cubes[0], cubes[1], cubes[2:4], cubes[4]

        def decibels(estimate: Tensor) -> Tensor:
            return 10 * torch.log10(((estimate - clean) * live).square().mean() + 1e-6)

        stages = zip(_STAGE_WEIGHTS, self.network(data, pilots, live), strict=True)
        loss = torch.stack([w * decibels(stage) for w, stage in stages]).sum()
        found = clipped(
            list(torch.autograd.grad(loss, list(self.weights.values()))), _LONGEST_GRADIENT
        )
        return loss.item() - decibels(pilots.mean(0)).item(), dict(
            zip(self.weights, found, strict=True)
        )


def pretrain(
    path: Path, steps: int, count: int, seed: int, backend: Backend, cores: int = 1
) -> None:
    """Train on pilots from the shipped local stages. Checkpoints and examples go beside `path`."""
    runner = Runner(
        SavedModel.read(SHIPPED, "sfhush"), trained_network, backend.device, backend.bfloat16
    )
    lines = functools.partial(runner.call, _local_estimates)
    examples = StoredExamples(path, count, seed)
    examples.make(lambda rng, _: {"arrays": example(lines, rng)})
    network, settings = (
        backend.build(CubeNet, seed),
        {"steps": steps, "examples": count, "seed": seed},
    )
    train(
        CubeObjective(network, backend, examples),
        steps,
        seed,
        path.with_suffix(".checkpoint"),
        settings,
        cores,
    )
    with PendingFile(path) as file:
        file.write(SavedModel(KIND, settings, network.state_dict()).to_bytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--examples", type=int, default=EXAMPLES)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--device", default="auto")
    parser.add_argument("--threads", type=int, help="cores to use; all by default")
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    backend, cores = Backend.choose(args.device), args.threads or torch.get_num_threads()
    pretrain(args.output, args.steps, args.examples, args.seed, backend, cores)


if __name__ == "__main__":
    main()
