"""The settings of sfhushtae."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sfhush.neural.autoencoders.method import PatchLearner
from sfhush.settings import param

if TYPE_CHECKING:
    from torch import nn

    from sfhush.neural.runtime.weights import SavedModel


@dataclass(frozen=True, kw_only=True)
class Tae(PatchLearner):
    """Tied-weights autoencoder (Zhou et al., 2021), trained on patches of the noisy data.

    What fits through its bottleneck is kept. It blurs steep and high-frequency events, and
    learns band-limited noise along with the signal.
    """

    program = "sfhushtae"
    as_published = {"patches": 25000, "frozen": True, "stop": False, "average": 0.0, "guard": False}

    tied: bool = param(True, "share the encoder's weights with the decoder")
    frozen: bool = param(False, "train shared weights through the encoder only, as the paper does")
    filters: int = param(32, "filters in each layer", low=1, high=512)
    patch: int = param(32, "side of the patches", low=16, high=4096)
    patches: int = param(3200, "random patches in the training set; the paper has 25000", low=2)
    epochs: int = param(25, "most passes over the training set", low=1)

    def shape(self) -> dict[str, Any]:
        return {"filters": self.filters, "tied": self.tied}

    @staticmethod
    def multiple(shape: dict[str, Any]) -> int:
        return 8

    def untrained(self, blank: "SavedModel") -> "nn.Module":
        from sfhush.neural.tae.network import TiedAutoencoder

        # Freezing changes only the gradients, so a saved model need not know of it.
        return TiedAutoencoder(self.filters, self.tied, self.frozen)

    @staticmethod
    def network(saved: "SavedModel") -> "nn.Module":
        from sfhush.neural.tae.network import TiedAutoencoder

        filters, tied = (
            saved.setting("filters", range(1, 513)),
            saved.setting("tied", (True, False)),
        )
        return saved.built(lambda: TiedAutoencoder(filters, tied))
