"""The one pass over a survey that makes its report."""

import contextlib
import functools

from sfhush.cli.program import Call
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.pipeline.geometry import Geometry, HeaderRules
from sfhush.plotting.survey.contents import page_contents
from sfhush.plotting.survey.document import document
from sfhush.plotting.survey.gallery import Gallery
from sfhush.plotting.survey.summary import verdict
from sfhush.programs.denoiser import Binning
from sfhush.programs.figures import Clipping
from sfhush.programs.qc.comparing import Looking, compare
from sfhush.programs.qc.facts import describe, noting_warnings
from sfhush.programs.qc.pairing import Pairing
from sfhush.programs.qc.settings import Check, Choosing, Masking
from sfhush.programs.qc.slices import Slices
from sfhush.programs.qc.wishes import Wishes
from sfhush.quality.balance import needs_balancing
from sfhush.quality.ledger import Ledger
from sfhush.report import Decision, counting, log
from sfhush.workers.execution import Execution
from sfhush.workers.pool import run_job

_BALANCE_JUDGED_ON = 3  # gathers of the even sample


def check_survey(call: Call, source: Source, other: Source) -> None:
    settings, ledger = call[Check], Ledger()
    stream = call.outputs.open(None, "html")  # refused now if at all, not after the pass
    gallery = call.enter_context(contextlib.closing(Gallery(ledger, call.outputs.scratch)))
    method = Looking(**vars(call[Masking]))
    geometry = Geometry(call[Choosing].key, rules=call[HeaderRules])
    pairing = Pairing(source, other, geometry, method, settings.tile)
    with noting_warnings() as warnings:
        decisions = _fill(ledger, gallery, pairing, method, call)
    survey = describe(call, pairing, decisions, warnings)
    contents = page_contents(survey, ledger, gallery, Execution(threads=settings.threads))
    contents.update(
        balance=_starts_balanced(ledger, gallery) if settings.balance is None else settings.balance,
        clip=call[Clipping].clip,
        pclip=call[Clipping].pclip,
    )
    stream.write(document(survey, ledger, contents))
    log.info("%s", verdict(survey, ledger)[0])


def _fill(
    ledger: Ledger, gallery: Gallery, pairing: Pairing, method: Looking, call: Call
) -> set[Decision]:
    """Returns what the staging of the panels decided."""
    source, wishes, decisions = pairing.source, Wishes(call[Choosing]), set()
    slices = Slices(source, call[Binning], call[Check].time)
    execution = Execution(threads=call[Check].threads)
    tiles = ((tile, tile.pairs) for tile in pairing)
    results = run_job(functools.partial(compare, method), tiles, execution, False)
    with contextlib.closing(results), counting("traces", source.known_count) as advance:
        for tile, compared in results:
            slices.add(tile, compared)
            if entry := ledger.add(tile.place, compared.assessment):
                if wishes.grant(tile.place):
                    gallery.chosen.append(entry)
                traces = compared.noisy, compared.removed, tile.numbers, tile.headers
                gallery.offer(entry, functools.partial(pairing.names.with_axes, *traces))
            ledger.altered += compared.altered
            decisions |= compared.decisions
            advance(len(tile.headers))
    if not ledger.curves.count:
        raise HushError(f"{source.name} holds no traces")
    ledger.altered += pairing.altered
    gallery.slices = slices.views()
    wishes.tell_of_the_unmet(pairing.names.label)
    return decisions


def _starts_balanced(ledger: Ledger, gallery: Gallery) -> bool:
    entries = ledger.even_sample[:_BALANCE_JUDGED_ON]
    return 2 * sum(needs_balancing(gallery.load(e.number).noisy) for e in entries) > len(entries)
