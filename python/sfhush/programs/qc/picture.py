"""The check of one gather, as a picture."""

import numpy as np

from sfhush.cli.common import Picking
from sfhush.cli.program import Call
from sfhush.formats.base import Source
from sfhush.pipeline.controls.settings import Controls
from sfhush.pipeline.results.lost_signal import describe
from sfhush.pipeline.tiles.tile import Tile
from sfhush.plotting.canvas import canvas
from sfhush.plotting.comparison import Comparison
from sfhush.plotting.page import Display, draw_page
from sfhush.plotting.survey.summary import flag_warning
from sfhush.programs.figures import Clipping
from sfhush.programs.picking import pick, same_traces
from sfhush.programs.qc.comparing import Pair, compare
from sfhush.programs.qc.scoring import gate_of, method_of, score_survey
from sfhush.programs.qc.settings import Check, GatherChoice, Page
from sfhush.report import log


def check_gather(call: Call, source: Source, other: Source) -> str:
    """Write the picture, and return the warning if a gather is flagged."""
    page, clipping, choice = call[Page], call[Clipping], call[GatherChoice]
    picking, warning = choice.as_picking(page.format), ""
    if call[Check].strict and not (choice.gather or choice.value):
        picking, warning = _worst_of_survey(call, source, other, picking)
    gate = gate_of(call, source)
    section = pick(source, picking)
    numbers = section.start + np.arange(len(section.data))
    edges = gate.in_samples(section.headers, numbers) if gate else None
    pair = Pair(Tile(section.data, gate=edges), same_traces(other, section), numbers)
    compared = compare(method_of(call), [pair])
    regions = compared.assessment.loss.regions if compared.assessment else ()
    place = describe(regions[0], numbers, source.time) if regions else ""
    shown = Comparison(
        compared.noisy,
        compared.removed,
        section.time,
        section.across,
        name=", ".join(filter(None, [page.title or call[Check].denoised, section.name])),
        note=place,
        regions=regions,
        gate=edges,
    )
    display = Display(clipping.clip, clipping.pclip, bool(call[Check].balance), call[Controls].band)
    with canvas(15, 9.5) as figure:
        draw_page(figure, shown, compared.assessment, display)
        page.write(call, figure)
    if compared.assessment:
        log.info("leakage=%.4f removed=%.4f", *compared.assessment.scores[1:3])
    if place and not warning:
        return flag_warning(1, "gather", ", ".join(filter(None, [section.name, place])))
    return warning


def _worst_of_survey(
    call: Call, source: Source, other: Source, picking: Picking
) -> tuple[Picking, str]:
    """Score every gather, and pick the worst if any is flagged."""
    source.make_rewindable()
    other.make_rewindable()
    scoring = score_survey(call, source, other)
    source.rewind()
    other.rewind()
    if not scoring.stats.flagged:
        return picking, ""
    place = scoring.stats.worst.entries[0].place
    first = max(place.span[1] - picking.traces + 1, 1) if place.span else 1
    worst = Picking(key=picking.key, gather=place.gather, first=first, traces=picking.traces)
    return worst, scoring.survey().warning(scoring.stats)
