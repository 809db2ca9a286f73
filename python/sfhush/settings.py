"""Parameters, declared once as dataclass fields.

The same fields give a Python function's keywords, a program's parameters, their checks and
all their documentation. To give every denoiser a parameter, declare it on `method.Method` and
run tools/generate.py:

    top: ArrayLike | None = param(None, "act below this", section=Section.REMOVAL)

A field of type ArrayLike is text on the command line. From Python it gets whatever was given,
unchecked.
"""

import dataclasses
import enum
import inspect
import math
import numbers
import os
import types
import typing
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, TypeVar

from numpy.typing import ArrayLike

from sfhush.errors import HushError

T = TypeVar("T")


class Section(enum.Enum):
    """The headings under which the help lists parameters, in their order."""

    OWN = ""
    REMOVAL = "What is removed"
    GATHERS = "Traces and gathers"
    NMO = "NMO"
    FILES = "Files"
    MACHINE = "Running"


@dataclass(frozen=True)
class Rule:
    """A parameter's help, and the values that it allows."""

    help: str
    low: float | None = None
    high: float | None = None
    above: float | None = None
    choices: tuple[Any, ...] = ()
    file: Literal["in", "out"] | None = None
    is_finite: bool = True
    key: str | None = None  # the name on the command line, where Python cannot use it
    section: Section | None = None  # if not that of the class which declares it

    def range_text(self) -> str:
        if self.choices:
            return ", ".join(map(str, self.choices))
        bounds = {"at least": self.low, "above": self.above, "at most": self.high}
        return " and ".join(f"{word} {n:.10g}" for word, n in bounds.items() if n is not None)

    def allows(self, value: Any) -> bool:
        if self.choices:
            return value in self.choices
        return not (
            (self.low is not None and value < self.low)
            or (self.high is not None and value > self.high)
            or (self.above is not None and value <= self.above)
        )


def param(default: T, help: str, **rule: Any) -> T:
    """Declare a field as a parameter; the keywords are those of `Rule`."""
    return dataclasses.field(default=default, metadata={"rule": Rule(help, **rule)})


@dataclass(frozen=True)
class Parameter:
    """A declared field, as the command line, Python and the help see it."""

    name: str
    kind: type  # of the value, or of each item of a list
    is_list: bool
    default: Any
    rule: Rule
    section: Section = Section.OWN
    takes_arrays: bool = False

    @property
    def key(self) -> str:
        return self.rule.key or self.name

    def check(self, value: Any) -> None:
        if value is None and self.default is None:
            return
        if self.takes_arrays and not isinstance(value, str):
            return
        accepted: dict[type, Any] = {
            int: numbers.Integral,
            float: numbers.Real,
            str: (str, os.PathLike),
            bool: object,
        }
        for item in value if self.is_list else (value,):
            if not isinstance(item, accepted[self.kind]) or (
                self.kind is bool and item not in (0, 1)
            ):
                raise HushError(f"{self.key}={item!r} is not of type {self.kind.__name__}")
            if self.kind is float and self.rule.is_finite and not math.isfinite(item):
                raise HushError(f"{self.key}={item} is not a finite number")
            if not self.rule.allows(item):
                must = "one of " if self.rule.choices else ""
                raise HushError(f"{self.key}={item} must be {must}{self.rule.range_text()}")


def parameters(settings: type) -> list[Parameter]:
    """List a class's parameters: those that it declares itself, then those of its bases."""
    fields = {field.name: field for field in dataclasses.fields(settings)}
    found = []
    for base in settings.__mro__:
        for name in inspect.get_annotations(base):
            if (field := fields.pop(name, None)) and "rule" in field.metadata:
                found.append(_parameter(field, vars(base).get("section", Section.OWN)))
    return found


def _parameter(field: "dataclasses.Field[Any]", section: Section) -> Parameter:
    is_union = typing.get_origin(field.type) in (types.UnionType, typing.Union)
    members: tuple[Any, ...] = typing.get_args(field.type) if is_union else (field.type,)
    kinds = [member for member in members if member is not types.NoneType]
    takes_arrays = len(kinds) > 1 or kinds == [ArrayLike]  # a union, or numpy's alias of one
    kind = str if takes_arrays else kinds[0]
    is_list = typing.get_origin(kind) is tuple
    kind, rule = typing.get_args(kind)[0] if is_list else kind, field.metadata["rule"]
    return Parameter(
        field.name, kind, is_list, field.default, rule, rule.section or section, takes_arrays
    )


def by_section(listed: Iterable[Parameter]) -> dict[Section, list[Parameter]]:
    """Group parameters under their headings, leaving out the headings that have none."""
    sections: dict[Section, list[Parameter]] = {section: [] for section in Section}
    for parameter in listed:
        sections[parameter.section].append(parameter)
    return {section: members for section, members in sections.items() if members}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A group of parameters, which are checked when it is made."""

    # Where the help lists the fields that this very class declares. It is not inherited.
    section: ClassVar[Section]

    def __post_init__(self) -> None:
        for parameter in parameters(type(self)):
            parameter.check(getattr(self, parameter.name))
