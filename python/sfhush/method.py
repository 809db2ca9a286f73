"""What a denoising method is given, what it offers, and the settings that all share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from numpy.typing import ArrayLike

from sfhush.arrays import Array, Mask
from sfhush.dsp.nmo import Warp
from sfhush.report import Report
from sfhush.settings import Section, Settings, param


@dataclass(frozen=True)
class Panel:
    """A section (traces, time) or a cube, in float32 at unit RMS; times `scale` it is the input.

    `live` is False in mutes and on dead traces. Under NMO, `recorded` is the panel before it
    and `warp` leads from there to here. `is_prestack` is True for a gather, False for a stack or a
    line of a cube, and None where the headers and axes do not say.
    """

    data: Array
    live: Mask
    scale: float = 1.0
    report: Report = field(default_factory=Report)
    recorded: "Panel | None" = None
    warp: Warp | None = None
    is_prestack: bool | None = None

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
    """A method ready to run. `apply` is sent to the workers, so it must pickle.

    If it `is_limited`, the pipeline keeps its result from being louder than the input.
    """

    apply: Callable[[Panel], Array]
    model: bytes | None = None
    curve: Array | None = None
    is_limited: bool = False

    @property
    def losses(self) -> list[Array]:
        return [] if self.curve is None else list(self.curve)


@dataclass(frozen=True, kw_only=True)
class Method(Settings):
    """A denoiser. What it offers besides is declared by deriving from the classes below."""

    section = Section.REMOVAL

    # Methods that cannot leave dead traces out get them interpolated.
    needs_gaps_filled: ClassVar[bool] = True
    # Such a method is given one panel at a time.
    uses_every_core: ClassVar[bool] = False
    # About how many samples of example panels `fit` gets, at most.
    example_samples: ClassVar[int] = 3_000_000

    group: int = param(
        1,
        "neighbouring gathers to treat as one panel, side by side",
        low=1,
        section=Section.GATHERS,
    )
    domain: str | (ArrayLike | None) = param(
        None,
        "denoise the gathers of this trace header key, such as offset, tracf or cdp, wherever "
        "their traces lie; for RSF, the label or number of the axis that is constant in a gather",
        section=Section.GATHERS,
    )
    bin: float | None = param(
        None,
        "width of the bins of domain=, in the key's unit; by default each value is a gather, but "
        "scattered offsets are binned at the channels' spacing",
        above=0,
        section=Section.GATHERS,
    )
    shots: bool | None = param(
        None,
        "with domain= or dim=3, keep each shot's own strength and static; by default where the "
        "headers or axes show shots",
        section=Section.GATHERS,
    )
    ortho: bool = param(False, "win back leaked signal by local orthogonalisation")
    rect1: int = param(20, "smoothing radius of ortho=y in time, in samples", low=1)
    rect2: int = param(10, "smoothing radius of ortho=y across traces", low=1)
    stretch: float = param(
        0.25,
        "with NMO, the least dt/dt0; where NMO would stretch more it is eased, not muted",
        low=0.05,
        high=1,
        key="str",
        section=Section.NMO,
    )
    null: float | None = param(
        None,
        "a value that marks missing samples, which stay; it may be nan",
        is_finite=False,
        section=Section.GATHERS,
    )
    constants: bool = param(
        True, "take constant traces and runs for padding, and leave them", section=Section.GATHERS
    )
    keepbias: bool = param(
        True,
        "find a constant bias, common or by trace, and leave it in place",
        section=Section.GATHERS,
    )
    check: bool = param(True, "warn where the result may be worse than the input")
    seed: int = param(
        0, "seed of any random numbers", low=0, high=2**32 - 1, section=Section.MACHINE
    )

    # The run takes these from its source.
    dt: float | None = None
    t0: float = 0.0

    @property
    def panel_axes(self) -> int:
        return 2

    @property
    def smallest(self) -> tuple[int, int]:
        """The fewest live traces and samples in a panel; a smaller one passes through."""
        return 3, 4

    @property
    def learns(self) -> bool:
        """Whether `fit` needs example panels."""
        return False

    def fit(self, examples: Sequence[Panel], cores: int) -> Fitted:
        """Get ready to denoise, on up to `cores` cores. It is called once, before any panel."""
        return Fitted(self.apply)

    def apply(self, panel: Panel) -> Array:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class OffersCubes(Method):
    dim: int = param(
        2, "3 uses both spatial axes of a cube; 2 works section by section", choices=(2, 3)
    )

    @property
    def panel_axes(self) -> int:
        return self.dim


@dataclass(frozen=True, kw_only=True)
class OffersModel(Method):
    """A method whose `fit` gives the bytes of a model, or, with no examples, reads `model`."""

    save: str | None = param(None, "keep the model in this file", file="out")


class OffersLosses(Method):
    """A method whose `fit` gives curves of losses, or whose `apply` puts one in each report."""


class OffersSideProduct(Method):
    """A method that can show a step of its work, as a section shaped like the data."""

    def side_product(self, panel: Panel) -> Array:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Guarded(Method):
    """A method whose result is checked for missed events before it is used."""

    guard: bool = param(True, "leave the data as they are where the network misses events")
