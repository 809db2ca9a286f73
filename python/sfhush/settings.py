"""Parameters, declared once as dataclass fields.

The same fields give a Python function's keywords, a program's parameters, their checks and
all their documentation.
"""

import dataclasses
import math
import numbers
import os
import types
import typing
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from sfhush.errors import HushError

T = TypeVar("T")


@dataclass(frozen=True)
class Rule:
    help: str
    low: float | None = None
    high: float | None = None
    above: float | None = None
    choices: tuple[Any, ...] = ()
    file: Literal["in", "out"] | None = None
    is_finite: bool = True
    key: str | None = None  # the name on the command line, where Python cannot use it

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
    """A field that is also a parameter; the keywords are those of `Rule`."""
    return dataclasses.field(default=default, metadata={"rule": Rule(help, **rule)})


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: type  # of the value, or of each item of a list
    is_list: bool
    default: Any
    rule: Rule

    @property
    def key(self) -> str:
        return self.rule.key or self.name

    def check(self, value: Any) -> None:
        if value is None and self.default is None:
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
    found = []
    for field in dataclasses.fields(settings):
        if rule := field.metadata.get("rule"):
            kind: Any = field.type
            if typing.get_origin(kind) in (types.UnionType, typing.Union):
                kind = typing.get_args(kind)[0]
            is_list = typing.get_origin(kind) is tuple
            kind = typing.get_args(kind)[0] if is_list else kind
            found.append(Parameter(field.name, kind, is_list, field.default, rule))
    return found


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Checks its parameters when made."""

    def __post_init__(self) -> None:
        for parameter in parameters(type(self)):
            parameter.check(getattr(self, parameter.name))
