"""What the book's flows share. Its scons arguments are listed in docs/book.md."""

import math
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from SCons.Script import ARGUMENTS

from sfhush.errors import HushError
from sfhush.formats.base import Axis
from sfhush.madagascar import proj
from sfhush.madagascar.commands import assignment
from sfhush.madagascar.cuts import CUTS
from sfhush.madagascar.datasets import ADDRESS, DATASETS
from sfhush.madagascar.numbers import Cell, Claim, Number, markdown
from sfhush.madagascar.proj import Flow, project
from sfhush.madagascar.steps import Timed, Write, as_rsf
from sfhush.madagascar.steps import seconds as seconds  # released flows import it from here

T = TypeVar("T")

_SCALES = ("smoke", "default", "paper")
_NETWORKS = ("", "dip", "tae", "sim", "gan", "gantrain")
_WEIGHTS = sorted(map(str, Path(__file__).parents[1].rglob("*.safetensors")))
SCALE = ARGUMENTS.get("scale", "default")
if SCALE not in _SCALES:
    sys.exit(f"scons: scale={SCALE} must be one of {', '.join(_SCALES)}")

_claims: list[Claim] = []
_tabled: list[Number] = []
_declared: set[str] = set()


def by_scale(smoke: T, default: T, paper: T) -> T:
    return (smoke, default, paper)[_SCALES.index(SCALE)]


def passed_on(flow: str) -> str:
    """The flow with the user's threads= and, for a network, device=."""
    is_network = flow.split()[0].removeprefix("hush") in _NETWORKS
    keys = ("threads", "device") if is_network else ("threads",)
    return " ".join([flow, *(assignment(key, ARGUMENTS[key]) for key in keys if key in ARGUMENTS)])


def Denoise(name: str, source: str | list[str], flow: str, curve: bool = False) -> None:
    """A Flow that makes `name`, `name-noise` and perhaps `name-loss`, and notes its seconds."""
    targets = [name, f"{name}-noise", *[f"{name}-loss"] * curve]
    built = Flow(
        targets, source, passed_on(flow) + " noise=${TARGETS[1]}" + " curve=${TARGETS[2]}" * curve
    )
    Timed(name, built)
    if flow.split()[0] == "hush":
        project.Depends(built, _WEIGHTS)


def score(key: str, result: str, against: str) -> Number:
    """Score a result: snr, psnr or ssim against clean data; leakage or removed against input."""
    role = "noisy" if key in ("leakage", "removed") else "clean"
    target = f"{result}.{role}-score"
    if target not in _declared:
        _declared.add(target)
        Flow(target, [result, against], f"hushscore {role}=${{SOURCES[1]}}")
    return Number.from_file(target, key)


def blind_scores(result: str, noisy: str) -> list[Number]:
    """The share of the energy removed, and the leakage, which means little without it."""
    return [score(key, result, noisy) for key in ("removed", "leakage")]


def absent(name: str) -> Number:
    """Stands for a number whose data could not be had, so that `scons check` misses it."""
    return Number((), lambda: math.nan, name)


def Public(name: str, needed_for: str) -> str | None:
    """The file of a public dataset; or None, after saying what is left out and why."""
    folder, cut = ARGUMENTS.get("data"), CUTS.get(name)
    address = None if ARGUMENTS.get("download") == "n" else ARGUMENTS.get("mirror", ADDRESS)
    try:
        path = cut.find(name, folder, address) if cut else DATASETS[name].find(folder, address)
    except HushError as error:
        print(f"scons: leaving out {needed_for}: {error}; data=FOLDER names a local copy")
        return None
    target = f"{name}-raw.rsf"
    if cut:
        Write(target, [str(path)], cut.axes, lambda: as_rsf(cut.read(path), cut.axes))
    elif axes := DATASETS[name].axes:
        Write(target, [str(path)], axes, lambda: as_rsf(np.fromfile(path, "<f4"), axes))
    else:
        return str(path)
    return target


def Marmousi(name: str, needed_for: str) -> bool:
    """384 traces by 256 samples of the Marmousi-type model, with a 25 Hz Ricker wavelet."""
    path = Public("marmousi", needed_for)
    if path:
        Flow(
            name,
            [path],
            "hushsynth impedance=$SOURCE frequency=25 | hushwindow f=270,400 n=256,384",
            stdin=0,
        )
    return bool(path)


def _write(target: str, sources: Sequence[str], signature: object, text: Callable[[], str]) -> Any:
    return Write(target, sources, signature, lambda: text().encode())


def Series(
    name: str, axis: str, along: Sequence[float], quantity: str, numbers: Sequence[Number]
) -> None:
    """Numbers at evenly spaced points, as an RSF curve."""
    step = (along[-1] - along[0]) / (len(along) - 1)
    axes = [Axis(len(along), step, along[0], axis)]
    Write(
        f"{name}.rsf",
        [file for number in numbers for file in number.files],
        (axes, quantity, numbers),
        lambda: as_rsf(np.array([number.read() for number in numbers]), axes, label=quantity),
    )


def Table(name: str, rows: Sequence[Sequence[Cell]]) -> Any:
    numbers = [cell for row in rows for cell in row if isinstance(cell, Number)]
    _tabled.extend(numbers)
    return _write(
        f"Fig/{name}.md",
        [file for number in numbers for file in number.files],
        rows,
        lambda: markdown(rows),
    )


def claim(
    text: str,
    published: float | str,
    ours: Number,
    needs: float | None = None,
    *,
    held: bool = True,
    bound: float | None = None,
    smoke: float | None = None,
) -> None:
    """Record a paper's claim beside our number, for Fig/claims.md and `scons check`.

    `needs` is the published figure unless given.

    `held` is the verdict that the page reports, and `bound` the least that the code is known to
    give. Both are of the default scale; at smoke scale `smoke` stands for `bound`.
    """
    needs = float(published) if needs is None else needs
    _claims.append(
        Claim(
            text, published, ours, needs, by_scale(None, held, None), by_scale(smoke, bound, None)
        )
    )


def End() -> None:
    header: list[Cell] = ["Claim", "Published", "Ours", "Held"]
    files = [file for item in _claims for file in item.ours.files]
    _write(
        "Fig/claims.md",
        files,
        _claims,
        lambda: markdown([header, *(item.row() for item in _claims)]),
    )
    project.AlwaysBuild(project.Alias("check", [], project.Action(_check, None)))
    proj.End()


def _check(target: object, source: object, env: object) -> int:
    """Check the claims. It builds nothing, so a number that was never made is a failure."""
    faults = [fault for item in _claims if (fault := item.fault())]
    faults += [f"missing: {number}" for number in _tabled if math.isnan(number.read())]
    for fault in dict.fromkeys(faults):
        print(f"check: {fault}")
    print(f"check: {len(faults)} faults in {len(_claims)} claims and {len(_tabled)} table entries")
    return 1 if faults else 0
