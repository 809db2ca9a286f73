"""The numbers that flows measure, and the tables and checks made of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from sfhush.formats.rsf.assignments import parse_assignments
from sfhush.plotting.tables import markdown_table

# By what a formula holds.
_DIGITS = {"ratio": 2, "seconds(": 1, "ssim(": 3, "leakage(": 3, "removed(": 3}


@dataclass(frozen=True)
class Number:
    """A measurement, read from its files when needed; NaN if one, or its key, is missing."""

    files: tuple[str, ...]
    read: Callable[[], float]
    formula: str  # lets scons see that a table has changed

    @classmethod
    def from_file(cls, path: str, key: str) -> "Number":
        def read() -> float:
            text = Path(path).read_text() if Path(path).exists() else ""
            return float(parse_assignments(text, path).get(key, "nan"))

        return cls((path,), read, f"{key}({path})")

    def __add__(self, other: "Number") -> "Number":
        return combine(lambda a, b: a + b, "sum", [self, other])

    def __sub__(self, other: "Number") -> "Number":
        return combine(lambda a, b: a - b, "difference", [self, other])

    def __truediv__(self, other: "Number") -> "Number":
        return combine(lambda a, b: a / b, "ratio", [self, other])

    def __repr__(self) -> str:
        return self.formula


def combine(function: Callable[..., float], name: str, numbers: Sequence[Number]) -> Number:
    def read() -> float:
        values = [number.read() for number in numbers]
        return math.nan if any(map(math.isnan, values)) else function(*values)

    return Number(tuple(file for n in numbers for file in n.files), read, f"{name}{list(numbers)}")


def mean(numbers: Sequence[Number]) -> Number:
    return combine(lambda *values: sum(values) / len(values), "mean", numbers)


def best(numbers: Sequence[Number]) -> Number:
    return combine(lambda *values: max(values), "best", numbers)


def least(numbers: Sequence[Number]) -> Number:
    return combine(lambda *values: min(values), "least", numbers)


Cell = str | float | Number


def cell_text(cell: Cell) -> str:
    if not isinstance(cell, Number):
        return cell if isinstance(cell, str) else f"{cell:g}"
    value = cell.read()
    digits = next((n for key, n in _DIGITS.items() if key in cell.formula), 2)
    return "not run" if math.isnan(value) else f"{value:.{digits}f}"


def markdown(rows: Sequence[Sequence[Cell]]) -> str:
    return markdown_table([[cell_text(cell) for cell in row] for row in rows])


@dataclass(frozen=True)
class Claim:
    """A paper's claim, which holds if `ours` reaches `needs`.

    `scons check` asks that the verdict is the `expected` one, and that `ours` reaches `bound`.
    """

    text: str
    published: float | str
    ours: Number
    needs: float
    expected: bool | None
    bound: float | None

    def row(self) -> list[Cell]:
        value = self.ours.read()
        held = "" if math.isnan(value) else "yes" if value >= self.needs else "**no**"
        return [self.text, self.published, self.ours, held]

    def fault(self) -> str | None:
        value = self.ours.read()
        if math.isnan(value):
            return f"missing: {self.text}"
        if self.bound is not None and value < self.bound:
            return f"{value:.2f} is below its bound of {self.bound:g}: {self.text}"
        if self.expected is not None and (value >= self.needs) != self.expected:
            change = "no longer holds" if self.expected else "now holds, which its page denies"
            return f"at {value:.2f} it {change}: {self.text}"
        return None
