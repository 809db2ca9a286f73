"""The check of a whole survey, as a web page."""

from sfhush.cli.program import Call
from sfhush.formats.base import Source
from sfhush.pipeline.controls.settings import Controls
from sfhush.plotting.survey.contents import page_contents, survey_lists
from sfhush.plotting.survey.document import Result, document
from sfhush.plotting.survey.pictures import Json
from sfhush.plotting.survey.summary import Survey, verdict
from sfhush.programs.figures import Clipping
from sfhush.programs.qc.provenance import recording_warnings
from sfhush.programs.qc.scoring import Scoring, score_survey
from sfhush.programs.qc.settings import Check
from sfhush.quality.balance import needs_balancing
from sfhush.report import log
from sfhush.workers.execution import Execution

_BALANCE_JUDGED_ON = 3  # gathers of the even sample
_HIDDEN = 3  # times the energy removed: where AGC shows so much more, the pictures start with it


def check_survey(call: Call, source: Source, other: Source) -> str:
    """Write the report, and return the warning if any gather is flagged."""
    stream = call.outputs.open(None, "html")  # refused now if at all, not after the pass
    with recording_warnings() as warnings:
        scoring = score_survey(call, source, other)
    survey = scoring.survey(warnings)
    stream.write(
        document(survey, [Result("", "", scoring.stats, contents_of(call, survey, scoring))])
    )
    log.info("%s", verdict(survey, scoring.stats)[0])
    return survey.warning(scoring.stats)


def contents_of(call: Call, survey: Survey, scoring: Scoring, results: int = 1) -> Json:
    """All that the page's scripts are given of one of its `results`, and how its pictures start."""
    settings, stats, gallery = call[Check], scoring.stats, scoring.gallery
    entries = stats.even_sample[:_BALANCE_JUDGED_ON]
    is_raw = 2 * sum(needs_balancing(gallery.load(e.number).noisy) for e in entries) > len(entries)
    worst = stats.worst.entries[0].scores if stats.flagged else None
    is_hidden = bool(worst and worst.agc > _HIDDEN * worst.removed)
    execution, is_preview = Execution(threads=settings.threads), settings.preview is not None
    lists = {"Sample": gallery.chosen} if is_preview else survey_lists(stats, gallery)
    return page_contents(survey, gallery, lists, execution, 1 / results) | {
        "balance": is_raw if settings.balance is None else settings.balance,
        "agc": is_hidden and settings.balance is None,
        "clip": call[Clipping].clip,
        "pclip": call[Clipping].pclip,
        "band": call[Controls].band,
    }
