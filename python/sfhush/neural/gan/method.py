"""The settings of sfhushgantrain and sfhushgan."""

import functools
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.neural.guard import Guarded
from sfhush.neural.method import Computing
from sfhush.pipeline.function import as_function
from sfhush.pipeline.method import Fitted, Method, Panel
from sfhush.settings import param, parameters


@dataclass(frozen=True, kw_only=True)
class Gan(Guarded, Computing, Method):
    """Apply a CycleGAN (Sun et al., 2023) that sfhushgantrain has made.

    It suits only data and noise like those it was trained on, and may invent events that look
    like its clean examples.
    """

    model: str | None = param(None, "the model from sfhushgantrain", file="in")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.model:
            raise HushError(
                "model= is required; make one with: sfhushgantrain < noisy.rsf save=gan.safetensors"
            )

    def fit(self, examples: Sequence[Panel]) -> Fitted:
        from sfhush.neural.gan.cycle import denoise
        from sfhush.neural.gan.networks import trained_denoiser
        from sfhush.neural.inference import Runner, Tiling
        from sfhush.neural.weights import SavedModel

        with self.backend(None):
            saved = SavedModel.read(self.model or "", "sfhushgan")
        runner = Runner(saved, trained_denoiser, self.device, self.bf16)
        return Fitted(self.guarded(functools.partial(denoise, runner, Tiling(512, 384, 32))))


@dataclass(frozen=True, kw_only=True)
class GanTraining(Computing):
    """Train a CycleGAN (Sun et al., 2023) from unpaired noisy and clean data.

    The noisy data come on stdin. Without clean=, folded and faulted models are generated with
    the noisy data's spectrum. Killed training resumes when the same command is run again.
    """

    arch: str = param(
        "improved",
        "residual U-Net with least-squares loss, or ResNet with cross-entropy loss",
        choices=("improved", "original"),
    )
    niter: int = param(6000, "training steps", low=1)
    patch: int = param(32, "side of the patches; the paper has 128", low=32, high=1024)
    batch: int = param(8, "patches from each set in a step", low=1)
    filters: int = param(16, "filters at full size", low=1, high=128)
    levels: int = param(3, "improved: sizes in the U-Net; the paper has 5", low=1, high=6)
    depth: int = param(2, "improved: convolutions in a block; the paper has 5", low=2, high=8)
    kernel: int = param(3, "improved: side of the kernels; the paper has 4", low=2, high=7)
    blocks: int = param(4, "original: residual blocks", low=1, high=32)
    cycle: float = param(10.0, "weight of the cycle loss", low=0)
    identity: float = param(
        5.0, "weight of the loss on clean data passed through; the paper has 0", low=0
    )
    history: int = param(50, "earlier fakes kept for the discriminators", low=0, high=10000)
    lr: float = param(5e-4, "learning rate of Adam; the paper has 0.0002", above=0)
    model: str | None = param(None, "start from this model, made with the same sizes", file="in")
    save: str | None = param(None, "write the model here instead of to stdout", file="out")
    checkpoint: str | None = param(
        None, "file to resume from, removed at the end; by default the save= name plus .checkpoint"
    )
    every: float = param(20.0, "seconds between checkpoints", low=0)
    threads: int | None = param(None, "cores to use; all by default", low=1, high=4096)
    seed: int = param(0, "seed of the weights and patches", low=0, high=2**32 - 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.patch % 32:
            raise HushError(f"patch={self.patch} must be a multiple of 32")

    def shape(self) -> dict[str, Any]:
        return {
            name: getattr(self, name)
            for name in ("arch", "filters", "levels", "depth", "kernel", "blocks")
        }

    @property
    def checkpoint_path(self) -> Path | None:
        name = self.checkpoint or (self.save and f"{self.save}.checkpoint")
        return Path(name) if name else None

    def train(self, noisy: Sequence[Panel], clean: Sequence[Panel] | None) -> tuple[bytes, Array]:
        from sfhush.neural.gan import cycle
        from sfhush.neural.gan.examples import generated_like
        from sfhush.neural.training import Checkpoint
        from sfhush.neural.weights import SavedModel

        if not noisy or clean == []:
            raise HushError(f"the {'clean' if noisy else 'noisy'} data hold nothing to train on")
        clean = clean or generated_like(noisy, self.seed)
        start = SavedModel.read(self.model, "sfhushgan") if self.model else None
        if start and start.settings != self.shape():
            raise HushError(f"model={self.model} has other sizes: {start.settings}")
        free = ("device", "bf16", "threads", "save", "checkpoint", "every", "model")
        run = {p.name: getattr(self, p.name) for p in parameters(type(self)) if p.name not in free}
        run["data"] = zlib.crc32(
            np.array([panel.data[0].sum() for panel in (*noisy, *clean)]).tobytes()
        )
        checkpoint = (
            Checkpoint(self.checkpoint_path, run, self.every) if self.checkpoint_path else None
        )
        with self.backend(self.threads) as backend:
            saved, losses = cycle.train(self, noisy, clean, backend, start, checkpoint)
        return saved.to_bytes(), losses


gan = as_function(Gan, "gan")
