"""Builds the book: `scons liu` builds one flow, and `scons check` checks all. See docs/book.md."""

import os
import subprocess
import sys

from SCons.Script import ARGUMENTS, Action, Default, Environment, GetOption

FLOWS = ("sun", "gao", "compare", "liu", "zhou", "example")  # the longest first, for scons -j
arguments = {
    **ARGUMENTS,
    **({"data": os.path.abspath(ARGUMENTS["data"])} if "data" in ARGUMENTS else {}),
}


def in_flows(flows, *targets):
    """Each flow is a project of its own, as Madagascar expects, and so has its own scons."""
    words = [*targets, *(f"{key}={value}" for key, value in arguments.items())]
    commands = (
        [sys.executable, "-m", "SCons", "-Q", "-C", f"book/{flow}", *words] for flow in flows
    )
    return max([abs(subprocess.call(command)) for command in commands])


def target(name, flows, *targets):
    action = Action(lambda target, source, env: in_flows(flows, *targets), None)
    return environment.AlwaysBuild(environment.Alias(name, [], action))


environment = Environment(tools=[])
if GetOption("clean"):
    sys.exit(in_flows(FLOWS, "-c", "."))
Default([target(flow, [flow]) for flow in FLOWS])
target("check", FLOWS, "check")
