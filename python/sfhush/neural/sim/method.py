"""The settings of sfhushsim."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sfhush.arrays import Array
from sfhush.method import OffersSideProduct, Panel
from sfhush.neural.autoencoders.method import PatchLearner
from sfhush.neural.sim.replacement import replaced, training_label
from sfhush.settings import param

if TYPE_CHECKING:
    from torch import nn

    from sfhush.neural.runtime.weights import SavedModel


@dataclass(frozen=True, kw_only=True)
class Sim(PatchLearner, OffersSideProduct):
    """Local similarity and replacement (Gao et al., 2023), trained on the noisy data.

    The label keeps most of the input's noise, so the network's bottleneck and early stopping
    do the denoising. It blurs detail and lowers amplitudes.
    """

    program = "sfhushsim"
    as_published = {"stop": False, "average": 0.0, "guard": False}

    replace: bool = param(True, "make the label by replacement; n uses the noisy data as they are")
    filters: int = param(16, "filters at full size, doubled after each pooling", low=1, high=128)
    pools: int = param(3, "poolings", low=1, high=5)
    patch: int = param(64, "side of the patches", low=16, high=4096)
    patches: int = param(384, "random patches in the training set", low=2)
    epochs: int = param(38, "most passes over the training set", low=1)

    def shape(self) -> dict[str, Any]:
        return {"filters": self.filters, "pools": self.pools}

    @staticmethod
    def multiple(shape: dict[str, Any]) -> int:
        return int(2 ** shape["pools"])

    @staticmethod
    def network(saved: "SavedModel") -> "nn.Module":
        from sfhush.neural.sim.network import SkiplessUNet

        filters, pools = (
            saved.setting("filters", range(1, 129)),
            saved.setting("pools", range(1, 6)),
        )
        return saved.built(lambda: SkiplessUNet(filters, pools))

    def label(self, panel: Panel) -> Array:
        return training_label(panel.data, panel.live, self.seed) if self.replace else panel.data

    def side_product(self, panel: Panel) -> Array:
        return replaced(panel.data, panel.live, self.seed)
