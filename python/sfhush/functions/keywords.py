"""A function's keywords, taken from settings classes: its signature, its help and its calls."""

import difflib
import inspect
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sfhush.settings import Parameter, Section, Settings, by_section, parameters

_HELP_WIDTH = 92  # help() indents by four


class Keywords:
    """The keywords of the public function `name`: the parameters of some settings classes."""

    def __init__(self, name: str, *groups: type[Settings]) -> None:
        self.name, self._groups = name, groups
        self.sections = by_section(p for group in groups for p in parameters(group))
        self.parameters = [p for members in self.sections.values() for p in members]

    def settings(self, given: dict[str, Any]) -> list[Any]:
        """Make each group from the keywords of a call."""
        known = [parameter.name for parameter in self.parameters]
        for name in given.keys() - set(known):
            nearest = difflib.get_close_matches(name, known, 1, cutoff=0)[0]
            raise TypeError(
                f"{self.name}() got an unexpected keyword argument {name!r}; "
                f"the nearest is {nearest}=, and help(sfhush.{self.name}) lists them all"
            )
        return [
            group(
                **{p.name: _value(p, given[p.name]) for p in parameters(group) if p.name in given}
            )
            for group in self._groups
        ]

    def describe(self, function: Callable[..., Any], text: str) -> None:
        """Give `function`, which takes **keywords, its public name, signature and docstring."""
        declared = inspect.signature(function)
        *arguments, _ = declared.parameters.values()
        keywords = [
            inspect.Parameter(p.name, inspect.Parameter.KEYWORD_ONLY, default=p.default)
            for p in self.parameters
        ]
        signature = _ShortSignature(
            [argument.replace(annotation=argument.empty) for argument in arguments] + keywords,
            return_annotation=declared.return_annotation,
        )
        signature.shown = len(arguments) + len(self.sections.get(Section.OWN, ()))
        sections = (_section_help(*pair) for pair in self.sections.items())
        function.__doc__ = "\n\n".join([inspect.cleandoc(text), *sections])
        function.__name__ = function.__qualname__ = self.name
        function.__module__ = "sfhush"
        vars(function).update(__signature__=signature, keywords=self)


class _ShortSignature(inspect.Signature):
    """Holds every keyword, for editors, but prints only the first `shown` parameters."""

    shown: int | None = None

    def __str__(self) -> str:
        first = list(self.parameters.values())[: self.shown]
        rest = inspect.Parameter("shared", inspect.Parameter.VAR_KEYWORD)
        return str(inspect.Signature(first + [rest] * (len(first) < len(self.parameters))))

    def format(self, **_: Any) -> str:
        """Give the same text to help(), which calls this from Python 3.13."""
        return str(self)


def _value(parameter: Parameter, value: Any) -> Any:
    """Turn numpy's scalars into Python's, and any sequence into the tuple of a list parameter."""
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if parameter.is_list and value is not None:
        return tuple(np.ravel(np.asarray(value, object)).tolist())
    return value


def _section_help(section: Section, members: Sequence[Parameter]) -> str:
    heading = section.value or "Parameters"
    lines = [heading, "-" * len(heading)]
    for parameter in members:
        allowed = parameter.rule.range_text()
        text = parameter.rule.help + f" [{allowed}]" * bool(allowed)
        lines.append(f"{parameter.name}={parameter.default!r}")
        lines.append(textwrap.indent(textwrap.fill(text, _HELP_WIDTH), "    "))
    return "\n".join(lines)
