"""The parameters of sfhushqc."""

from dataclasses import dataclass

from sfhush.cli.common import Gathering, Picking
from sfhush.errors import HushError
from sfhush.programs.figures import Picture
from sfhush.settings import Section, Settings, param


@dataclass(frozen=True, kw_only=True)
class Check(Settings):
    denoised: str | None = param(None, "the denoiser's output", file="in")
    preview: str | None = param(
        None,
        "in place of denoised=, try these commands on a sample and write html, as in "
        "'sfhush; sfhush strength=0.7; sfhushfx'",
    )
    sample: int = param(6, "gathers or lines in a preview", low=1, high=40)
    strict: bool = param(False, "write the report, then exit with status 1 if a gather is flagged")
    balance: bool | None = param(
        None,
        "scale every trace by the input's RMS, for raw shots; by default only html does, and only "
        "if the traces differ widely",
    )
    time: float | None = param(
        None, "html: where a cube's time slice lies, in its axis's unit; the middle by default"
    )
    tile: int | None = param(
        None, "traces in a tile of a long line; by default set by the trace length", low=32
    )
    threads: int | None = param(None, "cores to use; all by default", low=1, high=4096)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.preview is not None and self.denoised:
            raise HushError("give denoised= or preview=, not both")


@dataclass(frozen=True, kw_only=True)
class Masking(Settings):
    section = Section.GATHERS

    constants: bool = param(True, "take constant traces and runs for padding, not data")
    keepbias: bool = param(True, "find a constant bias, and leave it out of the scores")


@dataclass(frozen=True, kw_only=True)
class Page(Picture):
    format: str = param(
        "png",
        "png or pdf of one gather, or html of the whole survey; a preview is always html",
        choices=("png", "pdf", "html"),
    )


@dataclass(frozen=True, kw_only=True)
class GatherChoice(Gathering):
    gather: tuple[int, ...] | None = param(
        None, "which gather or line to show, counting from 1; html takes a list", low=1
    )
    value: tuple[float, ...] | None = param(
        None,
        "show the gather whose key= has this value; html takes a list, guesses key=, and for RSF "
        "takes places on axis 3",
    )
    first: int = param(1, "first trace to show of that gather", low=1)
    traces: int = param(4000, "most traces to show of it", low=1)

    def as_picking(self, form: str) -> Picking:
        if max(len(self.gather or ()), len(self.value or ())) > 1:
            raise HushError(f"format={form} shows one gather; a list needs format=html")
        if self.value and not self.value[0].is_integer():
            raise HushError(f"value={self.value[0]} is not a whole number")
        return Picking(
            key=self.key,
            gather=self.gather[0] if self.gather else None,
            value=int(self.value[0]) if self.value else None,
            first=self.first,
            traces=self.traces,
        )
