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
from sfhush.programs.qc.comparing import PassThrough, compare
from sfhush.programs.qc.pairing import Pairing
from sfhush.programs.qc.provenance import describe, recording_warnings
from sfhush.programs.qc.selection import Selection
from sfhush.programs.qc.settings import Check, GatherChoice, Masking
from sfhush.programs.qc.slices import Slices
from sfhush.quality.balance import needs_balancing
from sfhush.quality.statistics import Statistics
from sfhush.report import Decision, counting, log
from sfhush.workers.execution import Execution
from sfhush.workers.pool import run_job

_BALANCE_JUDGED_ON = 3  # gathers of the even sample


def check_survey(call: Call, source: Source, other: Source) -> None:
    settings, stats = call[Check], Statistics()
    stream = call.outputs.open(None, "html")  # refused now if at all, not after the pass
    gallery = call.enter_context(contextlib.closing(Gallery(stats, call.outputs.scratch)))
    method = PassThrough(**vars(call[Masking]))
    geometry = Geometry(call[GatherChoice].key, rules=call[HeaderRules])
    pairing = Pairing(source, other, geometry, method, settings.tile)
    with recording_warnings() as warnings:
        decisions = _fill(stats, gallery, pairing, method, call)
    survey = describe(call, pairing, decisions, warnings)
    contents = page_contents(survey, stats, gallery, Execution(threads=settings.threads))
    contents.update(
        balance=_starts_balanced(stats, gallery) if settings.balance is None else settings.balance,
        clip=call[Clipping].clip,
        pclip=call[Clipping].pclip,
    )
    stream.write(document(survey, stats, contents))
    log.info("%s", verdict(survey, stats)[0])


def _fill(
    stats: Statistics, gallery: Gallery, pairing: Pairing, method: PassThrough, call: Call
) -> set[Decision]:
    """Score every gather, and return what their conditioning decided."""
    source, selection, decisions = pairing.source, Selection(call[GatherChoice]), set()
    slices = Slices(source, call[Binning], call[Check].time)
    execution = Execution(threads=call[Check].threads)
    tiles = ((tile, tile.pairs) for tile in pairing)
    results = run_job(functools.partial(compare, method), tiles, execution, False)
    with contextlib.closing(results), counting("traces", source.known_count) as advance:
        for tile, compared in results:
            slices.add(tile, compared)
            if entry := stats.add(tile.place, compared.assessment):
                if selection.includes(tile.place):
                    gallery.chosen.append(entry)
                traces = compared.noisy, compared.removed, tile.numbers, tile.headers
                gallery.offer(entry, functools.partial(pairing.names.with_axes, *traces))
            stats.altered += compared.altered
            decisions |= compared.decisions
            advance(len(tile.headers))
    if not stats.curves.count:
        raise HushError(f"{source.name} holds no traces")
    stats.altered += pairing.altered
    gallery.slices = slices.views()
    selection.warn_of_missing(pairing.names.label)
    return decisions


def _starts_balanced(stats: Statistics, gallery: Gallery) -> bool:
    entries = stats.even_sample[:_BALANCE_JUDGED_ON]
    return 2 * sum(needs_balancing(gallery.load(e.number).noisy) for e in entries) > len(entries)
