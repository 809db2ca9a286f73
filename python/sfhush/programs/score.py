"""sfhushscore."""

from dataclasses import dataclass

import numpy as np

from sfhush.arrays import energy
from sfhush.cli.common import Gathering, Nulls, Reading
from sfhush.cli.program import Call, Program
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.programs.pairs import map_pairs, paired_blocks
from sfhush.quality.scores import SSIM_WINDOW, Leakage, decibels, leakage_map, ssim_map
from sfhush.settings import Settings, param


@dataclass(frozen=True, kw_only=True)
class Score(Settings):
    clean: str | None = param(None, "the noise-free data, for snr, psnr and ssim", file="in")
    peak: float | None = param(
        None, "peak of PSNR; the largest magnitude of clean= by default", above=0
    )
    noisy: str | None = param(None, "the denoiser's input, for leakage", file="in")
    denoised: str | None = param(None, "the denoiser's output, if stdin is its input", file="in")

    def __post_init__(self) -> None:
        super().__post_init__()
        if bool(self.denoised) == bool(self.clean or self.noisy):
            raise HushError(
                "give clean= or noisy= with a result on stdin, or denoised= with its input"
            )


def score(call: Call) -> None:
    source, settings, key = call.stdin(), call[Score], call[Gathering].key
    if call.is_dry:
        return
    scores = []
    if settings.clean and settings.noisy:
        source.make_rewindable()
    if settings.clean:
        scores.append(
            _against_clean(source, call.open("clean", settings.clean), key, settings.peak)
        )
    if settings.noisy:
        if source.position:
            source.rewind()
        scores.append(_leakage(call.open("noisy", settings.noisy), source, key))
    if settings.denoised:
        scores.append(_leakage(source, call.open("denoised", settings.denoised), key))
    call.outputs.stdout.write(" ".join(scores).encode() + b"\n")


def _against_clean(source: Source, clean: Source, key: str | None, peak: float | None) -> str:
    clean.make_rewindable()
    known = (block.samples[~np.isnan(block.samples)] for block in clean.blocks(np.nan))
    extremes = [(float(values.min()), float(values.max())) for values in known if values.size]
    if not np.any(extremes):
        raise HushError(
            f"{clean.name} is empty or all zero, so there is no signal to score against"
        )
    low, high = np.min(extremes), np.max(extremes)
    clean.rewind()
    signal = error = similarity = 0.0
    samples = windows = 0
    for block in paired_blocks(source, clean, key):
        own = len(block) - block.overlap
        estimate, truth = np.hsplit(block.samples[: own + SSIM_WINDOW - 1].astype(float), 2)
        local = ssim_map(truth, estimate, high - low)
        local = local[~np.isnan(local)]  # the windows that hold no null
        samples += int(np.count_nonzero(~np.isnan(truth[:own])))
        estimate, truth = np.nan_to_num(estimate), np.nan_to_num(truth)
        signal += energy(truth[:own])
        error += energy(truth[:own] - estimate[:own])
        similarity, windows = similarity + local.sum(), windows + local.size
    if not samples:
        raise HushError("every sample is null in one file or the other, so there is none to score")
    psnr = decibels((peak or max(high, -low)) ** 2 * samples, error)
    ssim = similarity / windows if windows else np.nan
    return f"snr={decibels(signal, error):.4f} psnr={psnr:.4f} ssim={ssim:.4f}"


def _leakage(noisy: Source, denoised: Source, key: str | None) -> str:
    total = Leakage()
    for block, result, similar in map_pairs(noisy, denoised, key, leakage_map):
        total.add(block.samples, result, similar)
    return f"leakage={total.leakage:.4f} removed={total.removed:.4f}"


PROGRAM = Program(
    "sfhushscore",
    """Score a denoised result, as one line of key=value.

    With clean= it prints snr and psnr in dB, and ssim. With noisy= it needs no clean data:
    leakage is the mean local similarity of the result and what was removed (lower is better),
    and removed is the share of the input's energy that went.
    """,
    "clean=clean.rsf < denoised.rsf",
    score,
    (Score,),
    (Gathering, Nulls, Reading),
)
