"""The parameters of training on patches."""

from dataclasses import dataclass

from sfhush.method import Method
from sfhush.neural.method import FromPaper
from sfhush.settings import param


@dataclass(frozen=True, kw_only=True)
class PatchSettings(FromPaper, Method):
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
