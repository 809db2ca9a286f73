"""The sizes at which a flow can run, and the user's arguments for its programs."""

import re
import sys
from typing import Any, TypeVar

from SCons.Script import ARGUMENTS

from sfhush.madagascar import proj
from sfhush.madagascar.commands import assignment, first_program

T = TypeVar("T")

_SCALES = ("smoke", "default", "paper")
_NETWORKS = ("", "dip", "tae", "sim", "gan", "gantrain")
SCALE = ARGUMENTS.get("scale", "default")
if SCALE not in _SCALES:
    sys.exit(f"scons: scale={SCALE} must be one of {', '.join(_SCALES)}")

_overrides: dict[str, str] = {}


def by_scale(smoke: T, default: T, paper: T) -> T:
    return (smoke, default, paper)[_SCALES.index(SCALE)]


def at_scale(scale: str, overrides: dict[str, str]) -> None:
    """At that scale, add words to each later command that begins as one of the keys does.

    The last value of a parameter counts, so a flow can spell out its commands at default scale.
    """
    if scale == SCALE:
        _overrides.update(overrides)


def scaled(flow: str) -> str:
    """Add the words of `at_scale` to each command of a flow."""

    def step(command: str) -> str:
        matching = (
            words
            for start, words in _overrides.items()
            if re.match(rf"{re.escape(start)}(\s|$)", command)
        )
        return " ".join([command, *matching])

    return " | ".join(map(step, flow.split(" | ")))


def Flow(
    target: Any, source: Any, flow: str, stdout: int = 1, stdin: int = 1, suffix: str = ".rsf",
    **keywords: Any,
) -> Any:  # fmt: skip
    """Madagascar's Flow, at the scale asked for."""
    return proj.Flow(
        target, source, scaled(flow), stdout=stdout, stdin=stdin, suffix=suffix, **keywords
    )


def passed_on(flow: str) -> str:
    """The flow with the user's threads= and, for a network, device=."""
    is_network = first_program(flow).removeprefix("sfhush") in _NETWORKS
    keys = ("threads", "device") if is_network else ("threads",)
    return " ".join([flow, *(assignment(key, ARGUMENTS[key]) for key in keys if key in ARGUMENTS)])
