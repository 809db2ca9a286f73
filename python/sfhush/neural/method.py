"""The settings that the networks share. Like every `method` module here, it imports no torch."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.method import Fitted, OffersLosses, OffersModel, Panel
from sfhush.settings import Section, Settings, param

if TYPE_CHECKING:
    from sfhush.neural.runtime.device import Backend
    from sfhush.neural.runtime.weights import SavedModel


@dataclass(frozen=True, kw_only=True)
class Computing(Settings):
    section = Section.MACHINE

    device: str = param(
        "auto", "where the network runs: auto, cpu, mps, cuda, or a numbered GPU such as cuda:1"
    )
    bf16: bool = param(True, "compute in bfloat16 on processors that have it")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not re.fullmatch("auto|cpu|mps|cuda(:(0|[1-9][0-9]*))?", str(self.device)):
            raise HushError(f"device={self.device} must be one of auto, cpu, mps, cuda, cuda:N")

    @contextlib.contextmanager
    def backend(self, threads: int) -> Iterator["Backend"]:
        """Choose the device for training, and keep other threads off the GPU meanwhile."""
        from sfhush.neural.runtime.device import Backend, torch_threads
        from sfhush.neural.runtime.driver import holding_gpu

        with torch_threads(threads):
            backend = Backend.choose(self.device, self.bf16)
            with (
                contextlib.nullcontext() if backend.is_cpu else holding_gpu(),
                backend.reproducibly(),
            ):
                yield backend


@dataclass(frozen=True, kw_only=True)
class FromPaper(Settings):
    """A published method, whose defaults include our additions."""

    # The defaults that published=y puts in place of ours.
    as_published: ClassVar[dict[str, Any]]

    published: bool = param(
        False, "the paper's method and settings, without our additions; what you give still counts"
    )

    def __new__(cls, *_: Any, **given: Any) -> Self:
        # Only here can a value that was given be told from the same value as a default.
        settings = super().__new__(cls)
        vars(settings)["_given"] = frozenset(given)
        return settings

    def __post_init__(self) -> None:
        given = vars(self).pop("_given")
        if self.published:
            vars(self).update({k: v for k, v in self.as_published.items() if k not in given})
        super().__post_init__()


@dataclass(frozen=True, kw_only=True)
class Learner(Computing, OffersModel, OffersLosses):
    """A network that is trained once per run, or loaded, and then applied to every panel."""

    program: ClassVar[str]

    model: str | None = param(None, "a model from save=, to use instead of training", file="in")

    @property
    def learns(self) -> bool:
        return self.model is None

    def fit(self, examples: Sequence[Panel], cores: int) -> Fitted:
        from sfhush.neural.runtime.weights import SavedModel

        curve = None
        with self.backend(cores) as backend:
            if not self.learns:
                saved = SavedModel.read(self.model or "", self.program)
            elif examples:
                saved, curve = self.train(examples, backend)
            else:
                return Fitted(unchanged)
        return Fitted(self.denoiser(saved), saved.to_bytes(), curve)

    def train(self, examples: Sequence[Panel], backend: "Backend") -> tuple["SavedModel", Array]:
        """Train a model, and return it with its losses as (curves, steps)."""
        raise NotImplementedError

    def denoiser(self, saved: "SavedModel") -> Callable[[Panel], Array]:
        raise NotImplementedError


def unchanged(panel: Panel) -> Array:
    panel.report.warn("the start of the input held nothing to learn from, so data pass through")
    return panel.data
