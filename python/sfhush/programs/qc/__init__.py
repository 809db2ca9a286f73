"""sfhushqc."""

from sfhush.cli.common import Reading
from sfhush.cli.program import Call, Program
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.pipeline.geometry import HeaderRules
from sfhush.programs.denoiser import Binning
from sfhush.programs.figures import Clipping
from sfhush.programs.picking import pick, same_traces
from sfhush.programs.qc.settings import Check, GatherChoice, Masking, Page
from sfhush.report import log


def check(call: Call) -> None:
    source = call.stdin()
    other = call.open("denoised", call[Check].denoised)
    if len({source.known_count, other.known_count} - {None}) > 1:
        raise HushError(
            f"the input has {source.known_count} traces and {other.name} has {other.known_count}"
        )
    if call.is_dry:
        return
    if call[Page].format == "html":
        from sfhush.programs.qc.survey import check_survey

        check_survey(call, source, other)
    else:
        _check_one_gather(call, source, other)


def _check_one_gather(call: Call, source: Source, other: Source) -> None:
    from sfhush.plotting.canvas import canvas
    from sfhush.plotting.page import Display, draw_page

    page, clipping = call[Page], call[Clipping]
    section = pick(source, call[GatherChoice].as_picking(page.format))
    denoised = same_traces(other, section)
    title = ", ".join(filter(None, [page.title or call[Check].denoised, section.name]))
    display = Display(title, clipping.clip, clipping.pclip, bool(call[Check].balance))
    with canvas(13, 9.5) as figure:
        scores = draw_page(figure, section.data, denoised, section.time, section.across, display)
        page.write(call, figure)
    log.info("leakage=%.4f removed=%.4f", scores.leakage, scores.removed)


PROGRAM = Program(
    "sfhushqc",
    """Check a denoising run: one gather as a picture, or a whole survey as a web page.

    Both show input, output and removed noise at one clip, their local similarity and spectra,
    and the energy removed and leakage. png and pdf show one gather or line, the first by default,
    and read no further than that. html scores every gather in one pass, lists the worst first,
    and holds pictures of those, of an even sample and of any that gather= or value= names.
    """,
    "< noisy.sgy denoised=clean.sgy format=html > qc.html",
    check,
    (Check,),
    (Page, Clipping, GatherChoice, HeaderRules, Masking, Binning, Reading),
)
