"""The report's words and headline figures."""

from dataclasses import dataclass

from sfhush.formats.base import Axis
from sfhush.plotting.labels import printable
from sfhush.quality.ledger import Ledger, Place

_HEAVY_LOSS = 0.25  # half the amplitude; f-x prediction in strong noise loses about 0.1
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
    return [
        (f"{survey.unit_of(ledger).capitalize()}s", f"{ledger.curves.count:,}"),
        ("Energy removed", f"{overall.removed:.1%}"),
        ("Leakage", f"{overall.leakage:.3f}"),
        ("Median signal lost", f"{overall.lost:.1%}"),
    ]


def verdict(survey: Survey, ledger: Ledger) -> tuple[str, bool]:
    """What a reader should know first, and whether it is cause for alarm."""
    if not ledger.checked:
        return "The input holds no data: every trace is dead.", True
    if ledger.untouched == ledger.checked:
        return "Nothing was removed: the output is the input.", True
    unit, worst = survey.unit_of(ledger), ledger.worst.entries
    threshold, outliers = ledger.outliers()
    is_heavy = ledger.overall().lost > _HEAVY_LOSS
    named = ", ".join(
        f"{survey.name_of(entry.place, ledger)} ({entry.scores.lost:.1%})"
        for entry in worst[: min(outliers, _NAMED_IN_VERDICT) or 1]
    )
    sentences = []
    if outliers:
        more = f" and {outliers - _NAMED_IN_VERDICT:,} more" * (outliers > _NAMED_IN_VERDICT)
        sentences.append(f"{counted(outliers, unit)} lost far more signal than the rest: ")
        sentences[0] += f"{named}{more}."
    elif threshold is not None:
        sentences.append(f"No {unit} stands out from the rest. The worst is {named}.")
    elif ledger.curves.count == 1:
        sentences.append(
            f"The input is one {unit}: judge by the picture. tile= scores it in parts."
        )
    else:
        sentences.append(f"Too few {unit}s to compare with each other: judge by the pictures.")
    if is_heavy:
        sentences.append(
            "Much coherent energy was removed throughout: see whether it is signal, or noise such "
            "as stripes and hum."
        )
    if ledger.untouched:
        sentences.append(f"{counted(ledger.untouched, unit)} came back unchanged.")
    if dead := ledger.curves.count - ledger.checked:
        sentences.append(f"{counted(dead, unit)} held no data.")
    if ledger.altered:
        sentences.append(
            f"In {counted(ledger.altered, 'trace')} the output changed what is not data: mutes, "
            "null values, or dead or auxiliary traces."
        )
    return " ".join(sentences), bool(outliers or is_heavy or ledger.altered)
