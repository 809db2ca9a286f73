"""The SConstruct of the whole book, which runs scons in the folder of each flow."""

import os
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

from SCons.Script import ARGUMENTS, Action, Default, Environment, GetOption

FLOWS = ("sun", "gao", "liu", "compare", "zhou", "example")  # the long ones first, for scons -j
_TARGETS = ("check", "test", "lock", "view", "pdf")


def Book(folder: str) -> None:
    """Declare a target for each flow in the folder, and those that every flow has."""
    project = Environment(tools=[])
    arguments = dict(ARGUMENTS)
    if "data" in arguments:
        arguments["data"] = os.path.abspath(arguments["data"])
    words = [f"{key}={value}" for key, value in arguments.items()]

    def in_flows(flows: Sequence[str], *targets: str) -> int:
        # Each flow is a project of its own, as Madagascar expects, and so has its own scons.
        scons = [sys.executable, "-m", "SCons", "-Q", *["-k"] * bool(GetOption("keep_going"))]
        commands = ([*scons, "-C", os.path.join(folder, flow), *targets, *words] for flow in flows)
        return max([abs(subprocess.call(command)) for command in commands])

    def alias(name: str, flows: Sequence[str], *targets: str) -> Any:
        action = Action(lambda target, source, env: in_flows(flows, *targets), None)
        return project.AlwaysBuild(project.Alias(name, [], action))

    if GetOption("clean"):
        sys.exit(in_flows(FLOWS, "-c", "."))
    Default([alias(flow, [flow]) for flow in FLOWS])
    for name in _TARGETS:
        alias(name, FLOWS, name)
