"""sfhushqc."""

from dataclasses import dataclass

from sfhush.cli.common import Picking, Reading
from sfhush.cli.program import Call, Program
from sfhush.errors import HushError
from sfhush.programs.figures import Clipping, Picture
from sfhush.programs.picking import pick, same_traces
from sfhush.report import log
from sfhush.settings import Settings, param


@dataclass(frozen=True, kw_only=True)
class Check(Settings):
    denoised: str | None = param(None, "the denoiser's output", file="in")


def check(call: Call) -> None:
    source, picture = call.stdin(), call[Picture]
    other = call.open("denoised", call[Check].denoised)
    if len({source.known_count, other.known_count} - {None}) > 1:
        raise HushError(
            f"the input has {source.known_count} traces and {other.name} has {other.known_count}"
        )
    if call.is_dry:
        return
    from sfhush.plotting.canvas import canvas
    from sfhush.plotting.page import draw_page
    from sfhush.plotting.sections import clip_of

    section = pick(source, call[Picking])
    denoised = same_traces(other, section)
    clip = call[Clipping].clip or clip_of(section.data, call[Clipping].pclip)
    title = ", ".join(filter(None, [picture.title or call[Check].denoised, section.name]))
    with canvas(13, 9.5) as figure:
        scores = draw_page(
            figure, section.data, denoised, section.time, section.across, clip, title
        )
        picture.write(call, figure)
    log.info("leakage=%.4f removed=%.4f", scores.leakage, scores.removed)


PROGRAM = Program(
    "sfhushqc",
    """Draw a one-page check of a denoising run.

    Input, output and removed noise at one clip, their local similarity and spectra, and the
    energy removed and leakage as numbers. It shows one gather or line, the first by default,
    and reads no further than that.
    """,
    "< noisy.sgy denoised=clean.sgy > qc.png",
    check,
    (Check,),
    (Picture, Clipping, Picking, Reading),
)
