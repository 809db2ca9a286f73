"""Our programs' names in a flow."""

import re
import shlex

from sfhush.programs import NAMES
from sfhush.programs.linking.entries import launcher

# The first word of each step, or the program that sfomp is given.
_PROGRAM = re.compile(
    r"((?:^|\||&&)\s*(?:(?:sf)?omp\s+(?:\S+=\S+\s+)*)?)(?:sf)?(hush\w*)(?=[\s|&]|$)"
)


def with_launchers(flow: str) -> str:
    def replace(match: re.Match[str]) -> str:
        name = f"sf{match[2]}"
        return match[1] + shlex.quote(str(launcher(name))) if name in NAMES else match[0]

    return _PROGRAM.sub(replace, flow)
