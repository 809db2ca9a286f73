"""The one pass over a survey that scores its gathers, and keeps some for pictures."""

import contextlib
import functools
from collections.abc import Iterable
from dataclasses import replace

from sfhush.cli.common import Nulls
from sfhush.cli.program import Call
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.pipeline.controls.gate import Gate
from sfhush.pipeline.controls.settings import Controls
from sfhush.pipeline.geometry import Geometry, HeaderRules
from sfhush.pipeline.results.lost_signal import describe
from sfhush.plotting.comparison import Comparison
from sfhush.plotting.survey.gallery import Gallery
from sfhush.plotting.survey.summary import Survey
from sfhush.programs.denoiser import Binning
from sfhush.programs.qc.comparing import Compared, PassThrough, compare
from sfhush.programs.qc.pairing import PairedTile, Pairing
from sfhush.programs.qc.provenance import provenance
from sfhush.programs.qc.selection import Selection
from sfhush.programs.qc.settings import Check, GatherChoice, Masking
from sfhush.programs.qc.slices import Slices
from sfhush.quality.statistics import Statistics
from sfhush.report import Decision, counting
from sfhush.workers.execution import Execution
from sfhush.workers.pool import run_job


class Scoring:
    """Scores the tiles of a `pairing` into `stats`, and keeps those to be pictured in `gallery`."""

    def __init__(self, call: Call, pairing: Pairing) -> None:
        self._call, self._pairing = call, pairing
        self._decisions: set[Decision] = set()
        self.stats = Statistics()
        self.gallery = Gallery(self.stats, call.outputs.scratch)
        call.callback(self.gallery.close)

    def compare(self, tiles: Iterable[PairedTile]) -> Iterable[tuple[PairedTile, Compared]]:
        """Compare each tile with its output, on every core."""
        job = functools.partial(compare, method_of(self._call))
        execution = Execution(threads=self._call[Check].threads)
        results = run_job(job, ((tile, tile.pairs) for tile in tiles), execution, False)
        return self._call.enter_context(contextlib.closing(results))

    def add(self, tile: PairedTile, compared: Compared, is_chosen: bool) -> None:
        self.stats.altered += compared.altered
        self.stats.beyond_gate += compared.beyond_gate
        self._decisions |= compared.decisions
        regions = compared.assessment.loss.regions if compared.assessment else ()

        @functools.cache
        def shown() -> Comparison:
            traces = compared.noisy, compared.removed, tile.numbers, tile.headers
            return replace(self._pairing.names.with_axes(*traces), regions=regions, gate=tile.gate)

        loss = describe(regions[0], tile.numbers, shown().down) if regions else ""
        if entry := self.stats.add(tile.place, compared.assessment, loss):
            self.gallery.chosen += [entry] * is_chosen
            self.gallery.offer(entry, shown)

    def survey(self, warnings: Iterable[str] = ()) -> Survey:
        return provenance(self._call, self._pairing, self._decisions, warnings)


def method_of(call: Call) -> PassThrough:
    return PassThrough(null=call[Nulls].null, **vars(call[Masking]))


def geometry_of(call: Call) -> Geometry:
    cube_keys = call[Binning].iline, call[Binning].xline
    return Geometry(call[GatherChoice].key, cube_keys, rules=call[HeaderRules])


def gate_of(call: Call, source: Source) -> Gate:
    """Read top= and bottom=, before any trace is read."""
    return Gate(call[Controls], source, geometry_of(call))


def score_survey(call: Call, source: Source, other: Source) -> Scoring:
    gate, method = gate_of(call, source), method_of(call)
    pairing = Pairing(source, geometry_of(call), method, call[Check].tile)
    scoring, selection = Scoring(call, pairing), Selection(call[GatherChoice])
    slices = Slices(source, call[Binning], call[Check].time)
    with counting("traces", source.known_count) as advance:
        for tile, compared in scoring.compare(pairing.with_output(other, gate)):
            slices.add(tile, compared)
            scoring.add(
                tile, compared, bool(compared.assessment) and selection.includes(tile.place)
            )
            advance(len(tile.headers))
    if not scoring.stats.curves.count:
        raise HushError(f"{source.name} holds no traces")
    scoring.stats.altered += pairing.altered
    scoring.gallery.slices = slices.views()
    selection.warn_of_missing(pairing.names.label)
    return scoring
