"""The parameters of a fit."""

from dataclasses import dataclass

from sfhush.method import Method
from sfhush.neural.method import FromPaper
from sfhush.settings import param


@dataclass(frozen=True, kw_only=True)
class DipSettings(FromPaper, Method):
    # Inferred from the notebook that the paper's network comes from.
    as_published = {"niter": 2400, "lr": 0.01, "jitter": 1 / 3, "average": 0.99, "guard": False}

    niter: int | None = param(
        None, "iterations, as in the paper; by default it decides from the data", low=1
    )
    maxiter: int = param(2500, "most iterations when it decides", low=1)
    lr: float = param(0.005, "learning rate of Adam", above=0)
    jitter: float | None = param(
        None, "noise on the input, as a share of its range; by default it rises as needed", low=0
    )
    average: float = param(
        0.98, "memory of the running average of the outputs; 0 keeps the last", low=0, high=0.9999
    )
