"""The tuned parts of the networks, beside plain versions and the machine's own rate."""

from collections.abc import Callable, Iterator

import numpy as np
import torch
from torch.utils.flop_counter import FlopCounterMode

import sfhush
from measuring import SURVEY_SAMPLES, Bench, Row, seconds, timed
from sfhush.neural.dip.network import INPUT_CHANNELS, Generator
from sfhush.neural.hush.features import BANDS, CHANNELS
from sfhush.neural.hush.network import HushNet
from sfhush.neural.runtime.device import Backend, cpu_has_bfloat16
from sfhush.neural.sim.search import distance, nearest_blocks
from sfhush.neural.training.optimizers import Adam
from sfhush.neural.training.trainer import Trainer


def dip_step(bench: Bench) -> Iterator[Row]:
    code, target = torch.rand(1, INPUT_CHANNELS, 384, 512), torch.randn(1, 1, 384, 512)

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


def matmul_share(bench: Bench) -> Iterator[Row]:
    with FlopCounterMode(display=False) as counter:
        HushNet()(torch.zeros(1, CHANNELS, 128, 128), torch.zeros(1, BANDS))
    operations = counter.get_total_flops() / 128**2 * SURVEY_SAMPLES
    kinds = {"n": torch.float32} | ({"y": torch.bfloat16} if cpu_has_bfloat16() else {})
    for choice, kind in kinds.items():
        matrix = torch.randn(2048, 2048).to(kind)
        peak = 2 * 2048**3 / seconds(lambda matrix=matrix: matrix @ matrix, 10)
        ours = operations / seconds(f"sfhush adapt=0 bf16={choice} < {bench.survey} > out.rsf", 1)
        yield (
            f"`sfhush adapt=0 bf16={choice}`, survey",
            f"{ours / 1e9:.0f} GFLOP/s",
            "a 2048 by 2048 matrix product",
            f"{peak / 1e9:.0f} GFLOP/s",
            f"{ours / peak:.0%} of it",
        )
