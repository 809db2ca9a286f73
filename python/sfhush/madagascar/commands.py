"""Our programs' names and parameters in a flow."""

import re
import shlex
from urllib.parse import quote

from sfhush.programs import NAMES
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


def assignment(key: str, *items: object) -> str:
    """Make a word of a flow that sets a parameter to a text, or a list of texts, as they are.

    Flow, SCons and the shell each give meanings to some characters, so those are percent-encoded.
    """
    texts = [str(item) for item in items]
    if all(map(_PLAIN.fullmatch, texts)):
        return f'{key}="{":".join(texts)}"'
    return f"{key}%=" + ":".join(quote(t, safe="/", errors="surrogateescape") for t in texts)
