"""What the book's flows share. Its scons arguments are listed in docs/book.md."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from SCons.Script import ARGUMENTS

from sfhush.errors import HushError
from sfhush.formats.base import Axis
from sfhush.madagascar import matching, proj, stored
from sfhush.madagascar.commands import as_keywords, first_program
from sfhush.madagascar.cuts import CUTS
from sfhush.madagascar.datasets import ADDRESS, DATASETS
from sfhush.madagascar.numbers import Cell, Claim, Number, markdown
from sfhush.madagascar.proj import project
from sfhush.madagascar.scales import SCALE as SCALE
from sfhush.madagascar.scales import Flow as Flow
from sfhush.madagascar.scales import by_scale as by_scale
from sfhush.madagascar.scales import passed_on as passed_on
from sfhush.madagascar.scales import scaled
from sfhush.madagascar.steps import Timed, Write, as_rsf, load
from sfhush.madagascar.steps import seconds as seconds  # released flows import it from here
from sfhush.madagascar.titles import Label, Title, shown

_WEIGHTS = sorted(map(str, Path(__file__).parents[1].rglob("*.safetensors")))

_claims: list[Claim] = []
_tabled: dict[str, Number] = {}
_declared: set[str] = set()


def Denoise(name: str, source: str | list[str], flow: str, curve: bool = False) -> None:
    """A Flow that makes `name`, `name-noise` and perhaps `name-loss`, and notes its seconds."""
    targets = [name, f"{name}-noise", *[f"{name}-loss"] * curve]
    built = Flow(
        targets, source, passed_on(flow) + " noise=${TARGETS[1]}" + " curve=${TARGETS[2]}" * curve
    )
    Timed(name, built)
    if first_program(flow) == "sfhush":
        project.Depends(built, _WEIGHTS)


def DenoiseAsMuch(
    name: str, source: str, flow: str, rival: str, knob: str, span: tuple[float, float]
) -> Title:
    """Denoise, with `knob` set within `span` to remove as much energy as the result `rival` did.

    The setting is found in Python and goes to `name.par`. It gives the whole command, as a title.
    """
    program, fixed = first_program(flow), as_keywords(scaled(flow))
    files, par = [f"{source}.rsf", f"{rival}.rsf"], f"{name}.par"

    def search() -> str:
        noisy, result = (load(file)[1] for file in files)
        method = program.removeprefix("sfhush")
        return f"{knob}={matching.equal_setting(noisy, result, method, knob, span, **fixed)[0]:g}\n"

    _write(par, files, (program, fixed, knob, span), search)
    Denoise(name, [source, par], flow + " par=${SOURCES[1]}")
    return f"{scaled(flow)} {knob}=" + shown(Number.from_file(par, knob), ".3g")


def score(key: str, result: str, against: str) -> Number:
    """Score a result: snr, psnr or ssim against clean data; leakage or removed against input."""
    role = "noisy" if key in ("leakage", "removed") else "clean"
    target = f"{result}.{role}-score"
    if target not in _declared:
        _declared.add(target)
        Flow(target, [result, against], f"sfhushscore {role}=${{SOURCES[1]}}")
    return Number.from_file(target, key)


def scored(label: Label, result: str, clean: str) -> Title:
    """Make a panel's title of the label and the result's SNR."""
    return label + ", SNR " + shown(score("snr", result, clean), ".2f") + " dB"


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
            "sfhushsynth impedance=$SOURCE frequency=25 | sfhushwindow f=270,400 n=256,384",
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
    for row in rows:
        for head, cell in zip(rows[0], row, strict=True):
            if isinstance(cell, Number):
                _tabled[f"{name}: {row[0]}, {head}"] = cell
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
    """Add the table of claims, and the targets check, test and lock."""
    header: list[Cell] = ["Claim", "Published", "Ours", "Held"]
    _write(
        "Fig/claims.md",
        [file for item in _claims for file in item.ours.files],
        _claims,
        lambda: markdown([header, *(item.row() for item in _claims)]),
    )
    numbers = _tabled | {f"claims: {item.text}": item.ours for item in _claims}
    files = sorted({file for number in numbers.values() for file in number.files})
    store = Path(f"stored-{SCALE}.json")
    _Checking("check", [], lambda: [*_failed_claims(), *stored.missing(_tabled)])
    _Checking("test", files, lambda: [*_failed_claims(), *stored.differences(numbers, store)])
    _Checking("lock", files, lambda: stored.lock(numbers, store))
    proj.End()


def _failed_claims() -> list[str]:
    return [fault for item in _claims if (fault := item.fault())]


def _Checking(name: str, files: Sequence[str], find_faults: Callable[[], list[str]]) -> None:
    """Declare a target that builds the files, and then fails if it finds a fault."""

    def action(target: object, source: object, env: object) -> int:
        faults = dict.fromkeys(find_faults())
        for fault in faults:
            print(f"{name}: {fault}")
        counts = f"{len(_claims)} claims and {len(_tabled)} table entries"
        print(f"{name}: {len(faults)} faults in {counts}")
        return 1 if faults else 0

    project.AlwaysBuild(project.Alias(name, files, project.Action(action, None)))
