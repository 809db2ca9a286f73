"""sfhushqc."""

from sfhush.cli.common import Reading
from sfhush.cli.program import Call, Program
from sfhush.errors import HushError
from sfhush.pipeline.controls.settings import Controls
from sfhush.pipeline.geometry import HeaderRules
from sfhush.programs.denoiser import Binning
from sfhush.programs.figures import Clipping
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
        from sfhush.programs.qc.survey import check_survey as check_and_write
    else:
        from sfhush.programs.qc.picture import check_gather as check_and_write
    if warning := check_and_write(call, source, other):
        if call[Check].strict:
            call.outputs.commit()
            raise HushError(warning)
        log.warning("%s", warning)


PROGRAM = Program(
    "sfhushqc",
    """Check a denoising run: one gather as a picture, or a whole survey as a web page.

    Both show input, output and removed noise at one clip, their local similarity and spectra.
    A gather is flagged, and the place outlined, where signal was lost: under AGC, coherent energy
    was removed that is not steady along the trace, as stripes and hum are. png and pdf show one
    gather or line: the first, or with strict=y the worst if any is flagged. html scores every
    gather, and pictures the worst, an even sample and any that gather= or value= names.
    Repeat the denoiser's top=, bottom= and band= to have them drawn.
    """,
    "< noisy.sgy denoised=clean.sgy format=html > qc.html",
    check,
    (Check,),
    (Page, Clipping, GatherChoice, Controls, HeaderRules, Masking, Binning, Reading),
)
