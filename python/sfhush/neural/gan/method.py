"""The settings of sfhushgantrain and sfhushgan."""

import functools
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.method import Fitted, Guarded, Panel
from sfhush.neural.gan.settings import GanSettings
from sfhush.neural.method import Computing, FromPaper
from sfhush.settings import param, parameters


@dataclass(frozen=True, kw_only=True)
class Gan(FromPaper, Computing, Guarded):
    """Apply a CycleGAN (Sun et al., 2023) that sfhushgantrain has made.

    It suits only data and noise like those it was trained on, and may invent events that look
    like its clean examples.
    """

    as_published = {"guard": False}

    model: str | None = param(None, "the model from sfhushgantrain", file="in")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.model:
            raise HushError(
                "model= is required; make one with: sfhushgantrain < noisy.rsf save=gan.safetensors"
            )

    def fit(self, examples: Sequence[Panel], cores: int) -> Fitted:
        from sfhush.neural.gan.cycle import denoise
        from sfhush.neural.gan.networks import trained_denoiser
        from sfhush.neural.runtime.inference import Runner, Tiling
        from sfhush.neural.runtime.weights import SavedModel

        with self.backend(cores):
            saved = SavedModel.read(self.model or "", "sfhushgan")
        runner = Runner(saved, trained_denoiser, self.device, self.bf16)
        return Fitted(functools.partial(denoise, runner, Tiling(512, 384, 32)))


@dataclass(frozen=True, kw_only=True)
class GanTraining(GanSettings):
    """Train a CycleGAN (Sun et al., 2023) from unpaired noisy and clean data.

    The noisy data come on stdin. Without clean=, folded and faulted models are generated with
    the noisy data's spectrum. Killed training resumes when the same command is run again.

    Choose sfhush instead unless you have clean data like your own and many files of one kind:
    it needs no training, takes seconds, and without such clean data it scores higher.
    """

    def train(
        self, noisy: Sequence[Panel], clean: Sequence[Panel] | None, cores: int
    ) -> tuple[bytes, Array]:
        from sfhush.neural.gan import cycle
        from sfhush.neural.gan.examples import generated_like
        from sfhush.neural.runtime.weights import SavedModel
        from sfhush.neural.training.trainer import Checkpoint

        if not noisy or clean == []:
            raise HushError(f"the {'clean' if noisy else 'noisy'} data hold nothing to train on")
        clean = clean or generated_like(noisy, self.seed)
        start = SavedModel.read(self.model, "sfhushgan") if self.model else None
        if start and start.settings != self.shape():
            raise HushError(f"model={self.model} has other sizes: {start.settings}")
        free = ("device", "bf16", "threads", "save", "checkpoint", "every", "model")
        run = {p.name: getattr(self, p.name) for p in parameters(type(self)) if p.name not in free}
        run["published"] = self.published or None  # as in a checkpoint that lacks the key
        run["data"] = zlib.crc32(
            np.array([panel.data[0].sum() for panel in (*noisy, *clean)]).tobytes()
        )
        checkpoint = (
            Checkpoint(self.checkpoint_path, run, self.every) if self.checkpoint_path else None
        )
        with self.backend(cores) as backend:
            saved, losses = cycle.train(self, noisy, clean, backend, start, checkpoint)
        return saved.to_bytes(), losses
