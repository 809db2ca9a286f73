"""The report's words and headline figures."""

from dataclasses import dataclass

from sfhush.formats.base import Axis
from sfhush.plotting.labels import printable
from sfhush.quality.ledger import Ledger, Place

_HEAVY_LOSS = 0.25  # half the amplitude; f-x prediction in strong noise loses about 0.1
_BLOWN_UP = 1.5  # of the energy; an empty output removes 1, and an unrelated one about 2
_NAMED_IN_VERDICT = 3


@dataclass(frozen=True)
class Survey:
    """What the report says of its input. `key` names a gather's value, and `unit` what it is."""

    title: str
    time: Axis
    key: str
    unit: str
    facts: list[tuple[str, str]]
    header: str

    def unit_of(self, ledger: Ledger) -> str:
        """What a point on the curves stands for."""
        return "tile" if ledger.has_tiles else self.unit

    def name_of(self, place: Place, ledger: Ledger) -> str:
        name = f"{printable(self.key)} {place.value:.10g}"
        if not place.span:
            return name
        span = "{} to {}".format(*place.span)
        return f"{name}, traces {span}" if ledger.gathers > 1 else f"Traces {span}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def figures(survey: Survey, ledger: Ledger) -> list[tuple[str, str]]:
    overall = ledger.overall()
    is_measured = ledger.checked > ledger.eventless
    return [
        (f"{survey.unit_of(ledger).capitalize()}s", f"{ledger.curves.count:,}"),
        ("Energy removed", f"{overall.removed:.1%}" if overall.removed < 10 else "over 1000%"),
        ("Leakage", f"{overall.leakage:.3f}"),
        ("Median signal lost", f"{overall.lost:.1%}" if is_measured else "unknown"),
    ]


def verdict(survey: Survey, ledger: Ledger) -> tuple[str, bool]:
    """What a reader should know first, and whether it is cause for alarm."""
    if not ledger.checked:
        return "The input holds no data: every trace is dead.", True
    if ledger.untouched == ledger.checked:
        return "Nothing was removed: the output is the input.", True
    unit, remarks = survey.unit_of(ledger), [_comparison(survey, ledger)]
    if ledger.overall().lost > _HEAVY_LOSS:
        words = "Much coherent energy was removed throughout: is it signal, or stripes and hum?"
        remarks.append((words, True))
    if (most := ledger.most_removed.entries[0]).scores.removed > _BLOWN_UP:
        name = survey.name_of(most.place, ledger)
        remarks.append((f"In {name} the output differs by more than the input holds.", True))
    if ledger.altered:
        words = "the output changed what is not data: mutes, nulls, or dead or auxiliary traces"
        remarks.append((f"In {counted(ledger.altered, 'trace')} {words}.", True))
    counts = (
        (ledger.untouched, "came back unchanged"),
        (ledger.eventless, "showed no clear events, so no loss can be measured there"),
        (ledger.curves.count - ledger.checked, "held no data"),
    )
    remarks += [(f"{counted(count, unit)} {what}.", False) for count, what in counts if count]
    return " ".join(words for words, _ in remarks), any(is_alarm for _, is_alarm in remarks)


def _comparison(survey: Survey, ledger: Ledger) -> tuple[str, bool]:
    """Of the gathers with each other."""
    unit, (threshold, outliers) = survey.unit_of(ledger), ledger.outliers()
    if ledger.curves.count == 1:
        return f"The input is one {unit}: judge by the picture, or give tile= for its parts.", False
    if threshold is None:
        return f"Too few {unit}s can be compared: judge by the pictures.", False
    named = ", ".join(
        f"{survey.name_of(entry.place, ledger)} ({entry.scores.lost:.1%})"
        for entry in ledger.worst.entries[: min(outliers, _NAMED_IN_VERDICT) or 1]
    )
    if not outliers:
        return f"No {unit} stands out from the rest. The worst is {named}.", False
    more = f" and {outliers - _NAMED_IN_VERDICT:,} more" * (outliers > _NAMED_IN_VERDICT)
    return f"{counted(outliers, unit)} lost far more signal than the rest: {named}{more}.", True
