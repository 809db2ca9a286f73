"""What a denoising method is given, what it must offer, and the settings that all share."""

import logging
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from numpy.typing import ArrayLike

from sfhush.arrays import Array, Mask
from sfhush.pipeline.nmo import Warp
from sfhush.settings import Settings, param


@dataclass
class Remarks:
    """What a method has to say about a panel. It travels back from the worker with the result."""

    messages: list[tuple[int, str]] = field(default_factory=list)
    curve: Array | None = None

    def tell(self, message: str) -> None:
        self.messages.append((logging.INFO, message))

    def warn(self, message: str) -> None:
        self.messages.append((logging.WARNING, message))


@dataclass(frozen=True)
class Panel:
    """A section (traces, time) or a cube, in float32 at unit RMS; times `scale` it is the input.

    `live` is False in mutes and on dead traces. Under NMO, `recorded` is the panel before it
    and `warp` leads from there to here.
    """

    data: Array
    live: Mask
    scale: float = 1.0
    remarks: Remarks = field(default_factory=Remarks)
    recorded: "Panel | None" = None
    warp: Warp | None = None

    @property
    def density(self) -> Array | float:
        """How many recorded samples each sample stands for: under one where NMO stretches."""
        return self.warp.density if self.warp else 1.0

    def sections(self, most: int) -> list[tuple[Array, Mask]]:
        """The section itself, or some of a cube's lines along its longer side."""
        if self.data.ndim == 2:
            return [(self.data, self.live)]
        axis = int(self.data.shape[0] > self.data.shape[1])
        lines = zip(self.data.swapaxes(0, axis), self.live.swapaxes(0, axis), strict=True)
        used = [(data, live) for data, live in lines if live.any()]
        return used[:: -(-len(used) // most)]


@dataclass(frozen=True)
class Fitted:
    """A method ready to run. `apply` is sent to the workers, so it must pickle."""

    apply: Callable[[Panel], Array]
    model: bytes | None = None
    curve: Array | None = None


@dataclass(frozen=True, kw_only=True)
class Method(Settings):
    # Methods that cannot leave dead traces out get them interpolated.
    needs_gaps_filled: ClassVar[bool] = True
    has_losses: ClassVar[bool] = False
    # About how many samples of example panels `fit` gets, at most.
    example_samples: ClassVar[int] = 3_000_000

    group: int = param(1, "neighbouring gathers to treat as one panel, side by side", low=1)
    ortho: bool = param(False, "win back leaked signal by local orthogonalisation")
    rect1: int = param(20, "smoothing radius of ortho=y in time, in samples", low=1)
    rect2: int = param(10, "smoothing radius of ortho=y across traces", low=1)
    stretch: float = param(
        0.25,
        "with NMO, the least dt/dt0; where NMO would stretch more it is eased, not muted",
        low=0.05,
        high=1,
        key="str",
    )
    tile: int | None = param(
        None, "traces along each side of a tile; by default set by the trace length", low=32
    )
    threads: int | None = param(None, "cores to use; all by default", low=1, high=4096)
    workers: int | None = param(
        None, "tiles or gathers in work at once; by default one per core", low=1, high=4096
    )
    scheduler: str | None = param(None, "address of a Dask scheduler, such as tcp://host:8786")
    seed: int = param(0, "seed of any random numbers", low=0, high=2**32 - 1)

    # The programs take these from their files.
    dt: float | None = None
    t0: float = 0.0
    velocity: ArrayLike | None = field(default=None, compare=False)
    offset: ArrayLike | None = field(default=None, compare=False)

    @property
    def panel_axes(self) -> int:
        return int(getattr(self, "dim", 2))

    @property
    def smallest(self) -> tuple[int, int]:
        """Panels with fewer live traces or fewer samples pass through."""
        return 3, 4

    @property
    def learns(self) -> bool:
        """Whether `fit` needs example panels."""
        return False

    def core_count(self) -> int:
        usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
        return self.threads or len(usable or ()) or os.cpu_count() or 1

    def worker_count(self) -> int:
        return self.workers or self.core_count()

    def fit(self, examples: Sequence[Panel]) -> Fitted:
        """Called once per run, before any panel is denoised."""
        return Fitted(self.apply)

    def apply(self, panel: Panel) -> Array:
        raise NotImplementedError


def dim_param() -> int:
    return param(
        2, "3 uses both spatial axes of a cube; 2 works section by section", choices=(2, 3)
    )
