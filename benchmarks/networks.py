"""The tuned parts of the networks, beside plain versions."""

import cProfile
import pstats
from collections.abc import Callable, Iterator

import numpy as np
import torch

import sfhush
from measuring import Bench, Row, seconds, timed
from sfhush.neural.dip.network import Generator
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.inference import Runner
from sfhush.neural.sim.search import distance, nearest_blocks
from sfhush.neural.training.optimizers import Adam
from sfhush.neural.training.trainer import Trainer


def dip_step(bench: Bench) -> Iterator[Row]:
    code, target = torch.rand(1, Generator.input_channels, 384, 512), torch.randn(1, 1, 384, 512)

    def step(network: Generator, forward: Callable[[], torch.Tensor]) -> float:
        trainer = Trainer(network, [Adam(network.parameters(), 0.01)], 12, 0)
        return min(
            seconds(lambda: trainer.descend(((forward() - target) ** 2).mean()), 1) for _ in trainer
        )

    backend, plain = Backend.choose("cpu"), Generator()
    tuned, placed = backend.build(lambda: Generator(fused=True), 0), backend.tensor(code.numpy())
    yield timed(
        "A step of `sfhushdip`, 384 by 512",
        step(tuned, lambda: backend.run(tuned, placed)),
        "the same network in plain float32",
        step(plain, lambda: plain(code)),
    )


def search(bench: Bench) -> Iterator[Row]:
    def blocks(section: np.ndarray) -> np.ndarray:
        return np.lib.stride_tricks.sliding_window_view(section, (2, 2)).reshape(-1, 4)

    noisy, rng = sfhush.read(bench.section).astype(float), np.random.default_rng(0)
    few = blocks(noisy)
    wide = np.tile(sfhush.read("clean.rsf"), (10, 1))
    many = blocks(wide + wide.std() * rng.standard_normal(wide.shape))
    ours = seconds(lambda: nearest_blocks(few))
    columns, sums = np.ascontiguousarray(few.T), few.sum(1)

    def brute(k: int) -> float:
        total = sums + sums[k]
        total[k] = 0  # a block is no match for itself
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(total, abs(columns - few[k, :, None]).sum(0) / total, np.inf).min()

    some = range(0, len(few), 100)
    assert np.allclose([brute(k) for k in some], distance(few, few[nearest_blocks(few)])[some])
    slow = seconds(lambda: [brute(k) for k in some], 1) * len(few) / len(some)
    yield timed("Search of `sfhushsim`, section", ours, "brute force, from 1% of the blocks", slow)
    large = seconds(lambda: nearest_blocks(many))
    yield timed("The same at ten times the size", large, "the section", ours)


def outside_torch(bench: Bench) -> Iterator[Row]:
    """The share that a GPU could not speed up. It leaves out start-up."""
    gathers = np.tile(sfhush.read(bench.few_gathers), (3, 1, 1))
    sfhush.denoise(gathers[0], passes=1)
    profile = cProfile.Profile()
    whole = seconds(lambda: profile.runcall(sfhush.denoise, gathers, passes=1, workers=1), 1)
    calls = pstats.Stats(profile).stats.items()
    inside = sum(times[3] for (_, _, name), times in calls if name == Runner.call.__name__)
    yield (
        "`sfhush passes=1` outside torch, 12 gathers",
        f"{whole - inside:.2f} s",
        "in all",
        f"{whole:.2f} s",
        f"{1 - inside / whole:.0%} of it",
    )
