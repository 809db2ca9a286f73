"""As much of rsf.proj as the book needs, on plain SCons."""

import os
from typing import Any

from SCons.Script import Environment

from sfhush.madagascar.commands import with_launchers
from sfhush.workers.cores import allotment

Files = str | list[str] | None

_KEPT = ("HOME", "PATH", "PYTHONPATH", "LD_LIBRARY_PATH")
project = Environment(
    tools=[], ENV={name: os.environ[name] for name in _KEPT if name in os.environ}
)
project["ENV"]["DATAPATH"] = "./"
project["ENV"].update(allotment())


def _names(files: Files, suffix: str) -> list[str]:
    names = files.split() if isinstance(files, str) else files or []
    return [name if "." in name else name + suffix for name in names]


def Flow(
    target: Files, source: Files, flow: str, stdout: int = 1, stdin: int = 1, suffix: str = ".rsf"
) -> Any:
    targets, sources = _names(target, suffix), _names(source, ".rsf")
    command = with_launchers(" ".join(flow.split()))
    command = "< $SOURCE " * bool(stdin and sources) + command
    command += {1: " > $TARGET", 0: f" > {os.devnull}", -1: ""}[stdout]
    built = project.Command(targets, sources, command)
    project.Clean(built, [f"{name}@" for name in targets])
    project.Default(built)
    return built


def Result(target: str, source: Files, flow: str, suffix: str = ".png", **keywords: int) -> Any:
    return Flow(f"Fig/{target}", source, flow, suffix=suffix, **keywords)


def End() -> None:
    """Do nothing. rsf.proj adds targets for Vplot figures here, which need Madagascar."""
