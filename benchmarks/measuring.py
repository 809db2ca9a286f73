"""Clocks, rows of the table, and the data that the benchmarks share."""

import functools
import importlib.util
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from sfhush.errors import HushError
from sfhush.madagascar.datasets import DATASETS

Row = tuple[str, str, str, str, str]
SURVEY_SAMPLES = 100 * 240 * 1000
SECTION_SAMPLES = 384 * 256


def shell(command: str) -> None:
    subprocess.run(["bash", "-o", "pipefail", "-c", command], check=True)


def seconds(work: str | Callable[[], object], repeats: int = 3) -> float:
    """The best of several runs of a shell command or a function."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        shell(work) if isinstance(work, str) else work()
        times.append(time.perf_counter() - start)
    return min(times)


def timed(what: str, ours: float, peer: str, theirs: float) -> Row:
    if ours > theirs:
        ratio = f"{ours / theirs:.2f} times as long"
    else:
        ratio = f"{theirs / ours:.2f} times as fast"
    return what, f"{ours:.3g} s", peer, f"{theirs:.3g} s", ratio


def scored(what: str, ours: float, peer: str, theirs: float) -> Row:
    return what, f"{ours:.2f} dB", peer, f"{theirs:.2f} dB", f"{ours - theirs:+.2f} dB"


def installed(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


@dataclass
class Bench:
    """Each file is made in the current folder when first asked for."""

    data: Path | None

    def public(self, name: str) -> Path | None:
        try:
            return DATASETS[name].find(self.data and str(self.data), None)
        except HushError:
            return None

    @functools.cached_property
    def survey(self) -> str:
        shell("sfhushsynth kind=shots n1=1000 n2=240 n3=100 | sfhushnoise snr=3 > survey.rsf")
        return "survey.rsf"

    @functools.cached_property
    def few_gathers(self) -> str:
        shell("sfhushsynth kind=shots n1=1000 n2=240 n3=4 | sfhushnoise snr=3 > few.rsf")
        return "few.rsf"

    @functools.cached_property
    def section(self) -> str:
        """Its clean copy is clean.rsf: the Marmousi piece, or else a generated section."""
        if path := self.public("marmousi"):
            clean = (
                f"sfhushsynth impedance='{path}' frequency=25 | sfhushwindow f=270,400 n=256,384"
            )
        else:
            clean = "sfhushsynth kind=layers n1=256 n2=384 frequency=25"
        shell(f"{clean} > clean.rsf; sfhushnoise snr=0 < clean.rsf > section.rsf")
        return "section.rsf"
