"""The report's words and headline figures."""

from dataclasses import dataclass

from sfhush.formats.base import Axis
from sfhush.pipeline.results.check import REMEDIES
from sfhush.plotting.labels import printable
from sfhush.quality.statistics import Place, Statistics

_HEAVY_LOSS = 0.25  # half the amplitude
_BLOWN_UP = 1.5  # of the energy; an empty output removes 1, and an unrelated one about 2
_NAMED_IN_VERDICT = 3
_TIME_UNITS = ((86400, "days"), (3600, "hours"), (60, "minutes"))


@dataclass(frozen=True)
class Survey:
    """What the report says of its input. `key` names a gather's value, and `unit` what it is."""

    title: str
    time: Axis
    key: str
    unit: str
    facts: list[tuple[str, str]]
    header: str

    def unit_of(self, stats: Statistics) -> str:
        """What a point on the curves stands for."""
        return "tile" if stats.has_tiles else self.unit

    def name_of(self, place: Place, stats: Statistics) -> str:
        name = f"{printable(self.key)} {place.value:.10g}"
        if not place.span:
            return name
        span = "{} to {}".format(*place.span)
        return f"{name}, traces {span}" if stats.gathers > 1 else f"Traces {span}"

    def warning(self, stats: Statistics) -> str:
        """Say how many gathers are flagged, and where the worst lost signal; nothing if none is."""
        if not stats.flagged:
            return ""
        worst = stats.worst.entries[0]
        names = [self.name_of(worst.place, stats)] if stats.gathers > 1 else []
        return flag_warning(stats.flagged, self.unit_of(stats), ", ".join([*names, worst.loss]))


def flag_warning(count: int, unit: str, worst: str) -> str:
    return f"{counted(count, unit)} flagged for lost signal, most in {worst}; try {REMEDIES}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def duration(seconds: float) -> str:
    """Write a time to two figures, in the unit that suits it."""
    size, unit = next((pair for pair in _TIME_UNITS if seconds >= 2 * pair[0]), (1, "seconds"))
    return f"{float(f'{seconds / size:.2g}'):g} {unit}"


def figures(survey: Survey, stats: Statistics) -> list[tuple[str, str]]:
    overall = stats.overall()
    is_measured = stats.checked > stats.eventless
    return [
        (f"{survey.unit_of(stats).capitalize()}s", f"{stats.curves.count:,}"),
        ("Flagged", f"{stats.flagged:,}"),
        ("Energy removed", f"{overall.removed:.1%}" if overall.removed < 10 else "over 1000%"),
        ("Under AGC", f"{overall.agc:.1%}"),
        ("Leakage", f"{overall.leakage:.3f}"),
        ("Median signal lost", f"{overall.lost:.1%}" if is_measured else "unknown"),
    ]


def verdict(survey: Survey, stats: Statistics) -> tuple[str, bool]:
    """What a reader should know first, and whether it is cause for alarm."""
    if not stats.checked:
        return "The input holds no data: every trace is dead.", True
    if stats.untouched == stats.checked:
        return "Nothing was removed: the output is the input.", True
    unit, remarks = survey.unit_of(stats), [_comparison(survey, stats)]
    if warning := survey.warning(stats):
        remarks = [*(remark for remark in remarks if remark[1]), (f"{warning}.", True)]
    if stats.checked > 1 and stats.overall().lost > _HEAVY_LOSS:
        remarks.append(("Much coherent energy was lost throughout.", True))
    if 2 * stats.mostly_steady > stats.checked:
        words = "Much coherent energy was removed that is steady along the traces"
        remarks.append((f"{words}, as stripes and hum are; it does not count as lost.", False))
    if (most := stats.most_removed.entries[0]).scores.removed > _BLOWN_UP:
        name = survey.name_of(most.place, stats)
        remarks.append((f"In {name} the output differs by more than the input holds.", True))
    if stats.altered:
        words = "the output changed what is not data: mutes, nulls, or dead or auxiliary traces"
        remarks.append((f"In {counted(stats.altered, 'trace')} {words}.", True))
    if stats.beyond_gate:
        words = "the output changed samples outside top= and bottom="
        remarks.append((f"In {counted(stats.beyond_gate, 'trace')} {words}.", True))
    counts = (
        (stats.untouched, "came back unchanged"),
        (stats.eventless, "showed no clear events, so no loss can be measured there"),
        (stats.curves.count - stats.checked, "held no data"),
    )
    remarks += [(f"{counted(count, unit)} {what}.", False) for count, what in counts if count]
    return " ".join(words for words, _ in remarks), any(is_alarm for _, is_alarm in remarks)


def _comparison(survey: Survey, stats: Statistics) -> tuple[str, bool]:
    """Say which gathers stand out from the rest, and whether any does."""
    unit, (threshold, outliers) = survey.unit_of(stats), stats.outliers()
    if stats.curves.count == 1:
        return f"The input is one {unit}: judge by the picture, or give tile= for its parts.", False
    if threshold is None:
        return f"Too few {unit}s can be compared: judge by the pictures.", False
    by_loss = sorted(stats.worst.entries, key=lambda entry: -entry.scores.lost)
    named = ", ".join(
        f"{survey.name_of(entry.place, stats)} ({entry.scores.lost:.1%})"
        for entry in by_loss[: min(outliers, _NAMED_IN_VERDICT) or 1]
    )
    if not outliers:
        return f"No {unit} stands out from the rest. The worst is {named}.", False
    more = f" and {outliers - _NAMED_IN_VERDICT:,} more" * (outliers > _NAMED_IN_VERDICT)
    return f"{counted(outliers, unit)} lost far more signal than the rest: {named}{more}.", True
