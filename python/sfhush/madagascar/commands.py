"""Our programs' names and parameters in a flow."""

import re
import shlex
from typing import Any
from urllib.parse import quote

from sfhush.cli.arguments import parse_value, read_words
from sfhush.programs import NAMES, load
from sfhush.programs.linking.entries import launcher

# The first word of each step, or the program that sfomp is given.
_PROGRAM = re.compile(
    r"((?:^|\||&&)\s*(?:(?:sf)?omp\s+(?:\S+=\S+\s+)*)?)(?:sf)?(hush\w*)(?=[\s|&]|$)"
)
_PLAIN = re.compile(r"(?:[\w,.()/=+-]| (?! ))*")


def with_launchers(flow: str) -> str:
    def replace(match: re.Match[str]) -> str:
        name = f"sf{match[2]}"
        return match[1] + shlex.quote(str(launcher(name))) if name in NAMES else match[0]

    return _PROGRAM.sub(replace, flow)


def first_program(flow: str) -> str:
    """Name the program that a flow begins with, whose sf may be left out."""
    return "sf" + flow.split()[0].removeprefix("sf")


def as_keywords(command: str) -> dict[str, Any]:
    """Read a command's parameters as its program would, for the Python function."""
    known = {parameter.key: parameter for parameter in load(first_program(command)).parameters()}
    values = read_words(shlex.split(command)[1:], known)
    return {known[key].name: parse_value(known[key], text) for key, text in values.items()}


def assignment(key: str, *items: object) -> str:
    """Make a word of a flow that sets a parameter to a text, or a list of texts, as they are.

    Flow, SCons and the shell each give meanings to some characters, so those are percent-encoded.
    """
    texts = [str(item) for item in items]
    if all(map(_PLAIN.fullmatch, texts)):
        return f'{key}="{":".join(texts)}"'
    return f"{key}%=" + ":".join(quote(t, safe="/", errors="surrogateescape") for t in texts)
