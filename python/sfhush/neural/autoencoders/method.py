"""A method that trains on patches of the noisy data."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.method import Guarded, Panel
from sfhush.neural.autoencoders.settings import PatchSettings
from sfhush.neural.method import Learner

if TYPE_CHECKING:
    from torch import nn

    from sfhush.neural.runtime.device import Backend
    from sfhush.neural.runtime.weights import SavedModel


@dataclass(frozen=True, kw_only=True)
class PatchLearner(PatchSettings, Learner, Guarded):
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
        """Build the network from a model's settings, with its weights if it has any."""
        raise NotImplementedError

    def untrained(self, blank: "SavedModel") -> "nn.Module":
        return self.network(blank)

    def label(self, panel: Panel) -> Array:
        return panel.data

    def train(self, examples: Sequence[Panel], backend: "Backend") -> tuple["SavedModel", Array]:
        from sfhush.neural.autoencoders.training import train_on_patches
        from sfhush.neural.runtime.weights import SavedModel

        settings = self.shape() | {"patch": self.patch}
        network = backend.build(
            lambda: self.untrained(SavedModel(self.program, settings, {})), self.seed
        )
        labels = [self.label(panel) for panel in examples]
        weights, losses = train_on_patches(network, examples, labels, self, backend)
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
