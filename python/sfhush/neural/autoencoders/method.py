"""The settings of a network that trains on patches of the noisy data."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.method import Guarded, Panel
from sfhush.neural.method import FromPaper, Learner
from sfhush.settings import param

if TYPE_CHECKING:
    from torch import nn

    from sfhush.neural.runtime.device import Backend
    from sfhush.neural.runtime.weights import SavedModel


@dataclass(frozen=True, kw_only=True)
class PatchLearner(FromPaper, Learner, Guarded):
    # Each method declares these three again, with its paper's defaults.
    patch: int = 0
    patches: int = 0
    epochs: int = 0
    batch: int = param(32, "patches in a step", low=2)
    lr: float = param(1e-3, "learning rate of Adam", above=0)
    stop: bool = param(True, "keep the best epoch, judged from the noisy data; n runs all")
    average: float = param(
        0.98, "memory of the running average of the weights; 0 keeps the last", low=0, high=0.9999
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.patch % self.multiple(self.shape()) or self.patch < 2 * self.multiple(self.shape()):
            raise HushError(
                f"patch={self.patch} must be a multiple of {self.multiple(self.shape())}, "
                "and twice that at least"
            )

    def shape(self) -> dict[str, Any]:
        """The settings that the network is built from."""
        raise NotImplementedError

    @staticmethod
    def multiple(shape: dict[str, Any]) -> int:
        """The network's coarsest step."""
        raise NotImplementedError

    @staticmethod
    def network(saved: "SavedModel") -> "nn.Module":
        """Built from the model's settings, with its weights if it has any."""
        raise NotImplementedError

    def untrained(self, blank: "SavedModel") -> "nn.Module":
        return self.network(blank)

    def label(self, panel: Panel) -> Array:
        return panel.data

    def train(self, examples: Sequence[Panel], backend: "Backend") -> tuple["SavedModel", Array]:
        from sfhush.neural.autoencoders.training import Plan, train_on_patches
        from sfhush.neural.runtime.weights import SavedModel

        settings = self.shape() | {"patch": self.patch}
        network = backend.build(
            lambda: self.untrained(SavedModel(self.program, settings, {})), self.seed
        )
        plan = Plan(
            self.patch,
            self.patches,
            self.batch,
            self.epochs,
            self.lr,
            self.seed,
            self.stop,
            self.average,
        )
        labels = [self.label(panel) for panel in examples]
        weights, losses = train_on_patches(network, examples, labels, plan, backend)
        return SavedModel(self.program, settings, weights), losses

    def denoiser(self, saved: "SavedModel") -> Callable[[Panel], Array]:
        from sfhush.neural.autoencoders.training import denoise
        from sfhush.neural.runtime.inference import Runner, Tiling

        runner = Runner(saved, self.network, self.device, self.bf16)
        multiple = self.multiple(saved.settings)
        patch = saved.setting("patch", range(multiple, 4097, multiple))
        # An odd stride moves each patch against the pooling grid, which averages out its blocks.
        tiling = Tiling(patch, patch // 4 - 1, patch)
        return functools.partial(denoise, runner, tiling)
