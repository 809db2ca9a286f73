"""A preview: a sample of a survey's gathers, denoised with a few settings, as a web page."""

import shlex
from dataclasses import replace

import numpy as np

from sfhush import programs
from sfhush.arrays import Array
from sfhush.cli.arguments import read_words
from sfhush.cli.common import Common, Gathering, Nulls, Reading, Writing
from sfhush.cli.program import Call
from sfhush.errors import HushError
from sfhush.formats.base import Source, trace_count
from sfhush.pipeline.controls.gate import Gate
from sfhush.pipeline.controls.settings import Controls
from sfhush.pipeline.geometry import HeaderRules
from sfhush.pipeline.neighbours.arrangement import GAP
from sfhush.pipeline.run import Run
from sfhush.pipeline.sampled_run import SampledRun
from sfhush.plotting.survey.document import Result, document
from sfhush.plotting.survey.summary import counted, duration
from sfhush.programs.denoiser import Binning, run_of
from sfhush.programs.qc.pairing import PairedTile, Pairing
from sfhush.programs.qc.provenance import recording_warnings
from sfhush.programs.qc.scoring import Scoring, geometry_of, method_of
from sfhush.programs.qc.selection import Selection
from sfhush.programs.qc.settings import Check, GatherChoice, Masking, Page
from sfhush.programs.qc.survey import contents_of
from sfhush.report import counting, log
from sfhush.settings import Settings, parameters

_MOST_PICTURES = 80  # more would not fit the page
_CUBE_TILE = 256  # traces: a longer piece of a line would need a whole row of a cube's tiles


def preview(call: Call, source: Source) -> str:
    """Write the page, and return a warning for each setting under which a gather is flagged."""
    stream = call.outputs.open(None, "html")
    source.make_rewindable()
    runs = {name: _run(call, name, words, source) for name, words in _commands(call[Check].preview)}
    gates = [Gate(run.controls, source, run.geometry) for run in runs.values()]
    if any(run.method.domain is not None for run in runs.values()) and not call[Check].tile:
        log.warning(
            "with domain=, a gather may need most of the whole run's work; to preview a part of "
            "one, give tile=64 sample=1"
        )
    has_cubes = any(run.method.panel_axes == 3 for run in runs.values())
    width = call[Check].tile or (_CUBE_TILE if has_cubes else None)
    pairing = Pairing(source, geometry_of(call), method_of(call), width)
    results, flags = [], []
    with recording_warnings() as warnings:
        sample, total = _sample(call, pairing)
        if len(sample) * len(runs) > _MOST_PICTURES:
            raise HushError(f"a preview holds {_MOST_PICTURES} pictures; take fewer gathers")
        numbers = np.setdiff1d(np.concatenate([tile.numbers for tile in sample]), [GAP])
        for (name, run), gate in zip(runs.items(), gates, strict=True):
            source.rewind()
            sampled, scoring = SampledRun(run, numbers), Scoring(call, pairing)
            denoised = sampled.denoised()
            tiles = (_with_output(tile, denoised, numbers).gated(gate) for tile in sample)
            for tile, compared in scoring.compare(tiles):
                scoring.add(tile, compared, is_chosen=True)
            survey, stats = scoring.survey(warnings), scoring.stats
            contents = contents_of(call, survey, scoring, len(runs)) | {"band": run.controls.band}
            estimate = f"{duration(sampled.seconds)} with {counted(sampled.workers, 'worker')}"
            results.append(Result(name, estimate, stats, contents))
            flags += [f"{name}: {survey.warning(stats)}"] * bool(stats.flagged)
    title = f"Preview of {len(sample)} of {counted(total, survey.unit_of(stats))}"
    stream.write(document(replace(survey, title=call[Page].title or title), results))
    for result in results:
        log.warning("%s would take about %s", result.command, result.estimate)
    return "; ".join(flags)


def _commands(text: str | None) -> list[tuple[str, list[str]]]:
    """Split preview= into commands, each as its text and its words. No shell runs them."""
    lexer = shlex.shlex(text or "", posix=True, punctuation_chars=";")
    lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
    commands: list[list[str]] = [[]]
    try:
        for word in lexer:
            commands += [[]] if set(word) == {";"} else [[*commands.pop(), word]]
    except ValueError:
        raise HushError("preview= has a quote that is not closed") from None
    commands = [["sfhush"] * ("=" in words[0]) + words for words in commands if words]
    if not commands:
        raise HushError("preview= needs a denoiser's command, or several with ; between them")
    return [(" ".join(words), words) for words in commands]


def _run(call: Call, name: str, words: list[str], source: Source) -> Run:
    """Set up one command's run. It inherits what sfhushqc was told of the traces and the gates."""
    if words[0] not in programs.DENOISERS:
        known = ", ".join(programs.DENOISERS)
        raise HushError(f"preview= names {words[0]}, which is none of the denoisers: {known}")
    program = programs.load(words[0])
    known_keys = [parameter.key for parameter in program.parameters()]
    given = read_words(words[1:], known_keys)
    refused = {p.key for p in program.parameters() if p.rule.file == "out"}
    refused |= _keys(Common, Reading, Writing) - {"par"} | {"scheduler"}
    for key in sorted(refused & given.keys()):
        advice = "give it to sfhushqc" if key in _keys(Reading) | {"verb"} else "leave it out"
        raise HushError(f"{key}= has no place inside preview=; {advice}")
    shared = _keys(Gathering, HeaderRules, Masking, Nulls, Binning, Controls)
    shared |= {"threads", "datapath"}
    values = {key: call.given[key] for key in shared & call.given.keys()} | given
    try:
        return run_of(program.own[0], call.nested(program, values), source)  # type: ignore[arg-type]
    except HushError as error:
        raise HushError(f"in preview= {name}: {error}") from None


def _keys(*groups: type[Settings]) -> set[str]:
    return {parameter.key for group in groups for parameter in parameters(group)}


def _sample(call: Call, pairing: Pairing) -> tuple[list[PairedTile], int]:
    """Take the gathers that the user names, or else an even sample; and count them all."""
    source, choice, size = pairing.source, call[GatherChoice], call[Check].sample
    count = trace_count(source.axes())
    selection = Selection(choice) if choice.gather or choice.value else None
    sample, total, passed = [], 0, 0
    with counting("traces", count) as advance:
        for tile in pairing.tiles(lambda block: block.samples):
            total += 1
            advance(len(tile.headers))
            if not any(pair.tile.samples.any() for pair in tile.pairs):
                continue
            # The marks lie in the middles of equal parts of the file.
            marks = int((tile.numbers.max() + 1) * size / count + 0.5)
            if selection.includes(tile.place) if selection else marks > passed:
                sample.append(tile)
            passed = max(passed, marks)
    if selection:
        selection.warn_of_missing(pairing.names.label)
    if not sample:
        raise HushError(f"{source.name} has no data to preview")
    return sample, total


def _with_output(tile: PairedTile, denoised: Array, numbers: Array) -> PairedTile:
    """Pair a tile with its rows of `denoised`, which holds the traces of these `numbers`."""
    pairs = []
    for pair in tile.pairs:
        rows = denoised[np.searchsorted(numbers, pair.numbers)]
        rows[pair.numbers == GAP] = 0
        pairs.append(replace(pair, denoised=rows))
    return replace(tile, pairs=pairs)
