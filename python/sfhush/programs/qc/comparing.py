"""The work on one gather, which any core may do: finding its data, and scoring them."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.errors import HushError
from sfhush.method import Method
from sfhush.pipeline.panels.conditioning import Conditioning
from sfhush.pipeline.results.lost_signal import gated_loss, inside_gate
from sfhush.pipeline.tiles.tile import Tile
from sfhush.quality.assessment import Assessment, assess
from sfhush.quality.lost_signal import side_by_side
from sfhush.report import Decision


@dataclass(frozen=True, kw_only=True)
class PassThrough(Method):
    """Stands in for a denoiser, so that the pipeline conditions tiles as it would for one."""

    needs_gaps_filled: ClassVar[bool] = False

    @property
    def smallest(self) -> tuple[int, int]:
        return 1, 1


@dataclass(frozen=True)
class Pair:
    """A panel of the input, the same of the output, and its traces' numbers in the files."""

    tile: Tile
    denoised: Array
    numbers: Array


@dataclass(frozen=True)
class Compared:
    """A gather, what was removed and their scores; in true amplitudes, and zero if not data.

    `altered` counts the traces in which the output changed a mute, a null or a constant, and
    `beyond_gate` those that it changed outside top= and bottom=.
    """

    noisy: Array
    removed: Array
    assessment: Assessment | None
    altered: int = 0
    beyond_gate: int = 0
    decisions: set[Decision] = field(default_factory=set)


def compare(method: PassThrough, pairs: list[Pair]) -> Compared:
    panels, losses, altered, beyond_gate, decisions = [], [], 0, 0, set()
    for pair in pairs:
        conditioning, samples = Conditioning(pair.tile, method), pair.tile.samples
        with np.errstate(invalid="ignore", over="ignore"):  # nulls may be Inf
            noisy, removed, live = conditioning.true_amplitudes(samples - pair.denoised)
        _require_finite(removed, pair.numbers)
        panels.append((noisy, removed, live))
        losses.append(gated_loss(noisy, removed, live, pair.tile.gate))
        if pair.tile.gate is not None:
            outside = live & ~inside_gate(pair.tile.gate, live.shape[1])
            beyond_gate += count_altered(samples, pair.denoised, outside)
        altered += 0 if live.all() else count_altered(samples, pair.denoised, ~live)
        decisions |= conditioning.report.decisions
    if not panels:
        return Compared(np.empty((0, 0)), np.empty((0, 0)), None)
    noisy, removed, live = map(np.concatenate, zip(*panels, strict=True))
    loss = side_by_side(losses, [len(pair.numbers) for pair in pairs])
    assessment = assess(noisy, removed, live, loss)
    return Compared(noisy, removed, assessment, altered, beyond_gate, decisions)


def count_altered(samples: Array, denoised: Array, where: Mask | bool = True) -> int:
    """The traces that differ there, by more than a change of sample format explains."""
    is_kept = np.isclose(denoised, samples, rtol=1e-5, atol=0, equal_nan=True)
    return int(np.count_nonzero((~is_kept & where).any(1)))


def _require_finite(removed: Array, numbers: Array) -> None:
    if not np.isfinite(removed).all():
        row, sample = np.argwhere(~np.isfinite(removed))[0]
        raise HushError(
            f"denoised= has NaN, Inf or an overflowing value at trace {numbers[row] + 1}, "
            f"sample {sample + 1} (counting from 1), where the input has data"
        )
