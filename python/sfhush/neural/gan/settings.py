"""The parameters of a CycleGAN's training."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sfhush.errors import HushError
from sfhush.neural.method import Computing, FromPaper
from sfhush.settings import Section, param


@dataclass(frozen=True, kw_only=True)
class GanSettings(FromPaper, Computing):
    as_published = {"patch": 128, "levels": 5, "depth": 5, "kernel": 4, "identity": 0.0, "lr": 2e-4}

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
    save: str | None = param(
        None, "write the model here; the program's default is stdout", file="out"
    )
    checkpoint: str | None = param(
        None, "file to resume from, removed at the end; by default the save= name plus .checkpoint"
    )
    every: float = param(20.0, "seconds between checkpoints", low=0)
    null: float | None = param(
        None,
        "the value that marks missing samples in either set, which may be nan or inf",
        is_finite=False,
        section=Section.FILES,
    )
    threads: int | None = param(
        None,
        "cores to use; by default all that this job is allowed",
        low=1,
        high=4096,
        section=Section.MACHINE,
    )
    seed: int = param(
        0, "seed of the weights and patches", low=0, high=2**32 - 1, section=Section.MACHINE
    )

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
