"""Titles that hold measured numbers, and so are known only once those are made."""

from collections.abc import Iterable
from dataclasses import dataclass

from sfhush.madagascar.numbers import Number
from sfhush.plotting.labels import printable


@dataclass(frozen=True)
class Title:
    """Texts and numbers, to be joined as they are. A number comes with its format."""

    parts: tuple[str | tuple[Number, str], ...]

    def __add__(self, other: "Label") -> "Title":
        return Title((*self.parts, *(other.parts if isinstance(other, Title) else [other])))

    def __radd__(self, other: str) -> "Title":
        return Title((other, *self.parts))

    def __str__(self) -> str:
        return "".join(
            part if isinstance(part, str) else format(part[0].read(), part[1])
            for part in self.parts
        )


Label = str | Title


def shown(number: Number, form: str) -> Title:
    return Title(((number, form),))


def in_par_file(label: Label) -> str:
    """Give the label without the marks that end a value or an item, or start a Vplot escape."""
    return printable(str(label)).translate(str.maketrans('":\\', "';/"))


def files_of(labels: Iterable[Label]) -> list[str]:
    """List the files that the labels' numbers are read from."""
    parts = (part for label in labels if isinstance(label, Title) for part in label.parts)
    return [file for part in parts if isinstance(part, tuple) for file in part[0].files]
