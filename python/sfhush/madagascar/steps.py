"""Steps of a flow that run in Python, where no program does the job, and the timing of steps."""

import inspect
import math
import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Axis
from sfhush.formats.objects.array_source import opened
from sfhush.formats.rsf.sink import new_header
from sfhush.madagascar.numbers import Number
from sfhush.madagascar.proj import project


def Write(target: str, sources: Sequence[str], signature: object, make: Callable[[], bytes]) -> Any:
    """Write a target from Python, again whenever a source or the signature changes."""

    def action(target: list[Any], source: object, env: object) -> None:
        Path(str(target[0])).write_bytes(make())

    writing = project.Action(action, f"writing {target}")
    writing.get_presig = lambda *_: repr(signature).encode()
    built = project.Command(target, sorted(set(sources)), writing)
    project.Default(built)
    return built


def Compute(
    name: str, sources: Sequence[str], function: Callable[..., Array], **settings: object
) -> None:
    """Apply `function` to the samples of RSF sources.

    The result has the first one's axes. If its size differs, it is a stack of such sections.
    """
    files = [f"{source}.rsf" for source in sources]

    def make() -> bytes:
        axes, arrays = zip(*map(load, files), strict=True)
        result = function(*arrays, **settings)
        if result.size == arrays[0].size:
            return as_rsf(result, axes[0])
        return as_rsf(result, [*axes[0][:2], Axis(len(result), 1, 1, "Section")])

    code = inspect.getsource(inspect.getmodule(function) or function)
    Timed(
        name, Write(f"{name}.rsf", files, (files, function.__name__, *settings.items(), code), make)
    )


def weight(whole: str, parts: Sequence[str], which: int) -> Number:
    """The factor on one of the parts, in the least-squares fit of their sum to the whole."""
    files = tuple(f"{name}.rsf" for name in (whole, *parts))

    def read() -> float:
        if not all(map(os.path.exists, files)):
            return math.nan
        target, *columns = (load(file)[1].ravel() for file in files)
        return float(np.linalg.lstsq(np.transpose(columns), target)[0][which])

    return Number(files, read, f"weight({files}, {which})")


def load(path: str) -> tuple[list[Axis], Array]:
    with opened(path) as source:
        return source.axes(), source.read_all()


def as_rsf(data: Array, axes: Sequence[Axis], **keys: str) -> bytes:
    """Make a single RSF file, of header and samples."""
    return new_header(axes, keys) + data.astype("=f4").tobytes()


def Timed(name: str, built: Any) -> None:
    """Notes in `name.seconds` how long the step took. Steps that run beside it spoil the note."""
    note = Path(f"{name}.seconds")
    started: list[tuple[float, float]] = []

    def clocks() -> tuple[float, float]:
        return time.monotonic(), sum(os.times()[:4])  # user and system, of scons and its children

    def stop() -> None:
        wall, cpu = (now - then for now, then in zip(clocks(), started[-1], strict=True))
        note.write_text(f"seconds={wall} cpu_seconds={cpu}\n")

    project.AddPreAction(built[0], _quiet(lambda: started.append(clocks())))
    project.AddPostAction(built[0], _quiet(stop))
    project.Clean(built, str(note))


def _quiet(function: Callable[[], object]) -> Any:
    def action(target: object, source: object, env: object) -> None:
        function()

    built = project.Action(action, None)
    built.get_presig = lambda *_: b""  # or scons would hash the clock that `function` holds
    return built


def seconds(name: str, key: str = "seconds") -> Number:
    """The time of a timed step: by the wall clock, or `cpu_seconds`."""
    number = Number.from_file(f"{name}.seconds", key)
    return Number((name if "." in name else f"{name}.rsf",), number.read, number.formula)
