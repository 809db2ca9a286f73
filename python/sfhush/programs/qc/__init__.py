"""sfhushqc."""

from sfhush.cli.common import Nulls, Reading
from sfhush.cli.program import Call, Program
from sfhush.errors import HushError
from sfhush.pipeline.controls.settings import Controls
from sfhush.pipeline.geometry import HeaderRules
from sfhush.programs.denoiser import Binning
from sfhush.programs.figures import Clipping
from sfhush.programs.qc.settings import Check, GatherChoice, Masking, Page
from sfhush.report import log


def check(call: Call) -> None:
    if warning := _write_report(call):
        if call[Check].strict:
            call.outputs.commit()
            raise HushError(warning)
        log.warning("%s", warning)


def _write_report(call: Call) -> str:
    """Write the picture or the page, and return the warning if a gather is flagged."""
    source = call.stdin()
    if call[Check].preview is not None:
        from sfhush.programs.qc.preview import preview

        if call.given.get("format", "html") != "html":
            raise HushError(
                f"a preview is a web page, so it cannot have format={call[Page].format}"
            )
        return "" if call.is_dry else preview(call, source)
    other = call.open("denoised", call[Check].denoised)
    if len({source.known_count, other.known_count} - {None}) > 1:
        raise HushError(
            f"the input has {source.known_count} traces and {other.name} has {other.known_count}"
        )
    if call[Page].format == "html":
        from sfhush.programs.qc.survey import check_survey as write
    else:
        from sfhush.programs.qc.picture import check_gather as write
    return "" if call.is_dry else write(call, source, other)


PROGRAM = Program(
    "sfhushqc",
    """Check a denoising run: one gather as a picture, or a whole survey as a web page.

    Both show input, output and removed noise at one clip, their local similarity and spectra.
    A gather is flagged, and the place outlined, where signal was lost: under AGC, coherent energy
    was removed that is not steady along the trace, as stripes and hum are. png and pdf show one
    gather or line: the first, or with strict=y the worst if any is flagged. html scores every
    gather, and pictures the worst, an even sample and any that gather= or value= names.
    Repeat the denoiser's top=, bottom= and band= to have them drawn. preview= tries some
    settings on a sample of the gathers, and estimates the time of the whole run.
    """,
    "< noisy.sgy denoised=clean.sgy format=html > qc.html",
    check,
    (Check,),
    (Page, Clipping, GatherChoice, Controls, HeaderRules, Masking, Binning, Nulls, Reading),
)
