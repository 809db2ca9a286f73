"""Programs beside their peers, end to end. A missing peer is replaced by a stated baseline."""

import contextlib
import io
import os
import shutil
import sys
from collections.abc import Iterator

import numpy as np

import sfhush
from measuring import SECTION_SAMPLES, SURVEY_SAMPLES, Bench, Row, installed, seconds, shell, timed

_FXDECON_RATE, _BM3D_RATE, _PYDRR_SECONDS = 25e6, 0.04e6, 2.5
_BM3D = (
    "import numpy, sfhush; numpy.trapz = numpy.trapezoid; import bm3d; "
    "data = sfhush.read('section.rsf'); bm3d.bm3d(data / data.std(), 0.707)"
)


def survey(bench: Bench) -> Iterator[Row]:
    pipe = f"< {bench.survey} > out.rsf"
    if shutil.which("sffxdecon"):
        peer = "`sffxdecon lenf=4 n2w=40`", seconds(f"sffxdecon lenf=4 n2w=40 {pipe} 2> /dev/null")
    else:
        peer = "`sffxdecon`, taken as 25 M samples/s", SURVEY_SAMPLES / _FXDECON_RATE
    yield timed("`sfhushfx`, survey", seconds(f"sfhushfx {pipe}"), *peer)
    ours = seconds(f"sfhush passes=1 {pipe}", 1)
    yield timed("`sfhush passes=1`, survey", ours, *peer)
    yield timed("The same with `bf16=n`", seconds(f"sfhush passes=1 bf16=n {pipe}", 1), *peer)
    name, rate = "BM3D, taken as", _BM3D_RATE
    if installed("bm3d") and bench.section:
        name, rate = "BM3D on the section", SECTION_SAMPLES / seconds(lambda: exec(_BM3D), 2)
    ours = SURVEY_SAMPLES / ours
    yield (
        "`sfhush passes=1`, throughput",
        f"{ours / 1e6:.3g} M samples/s",
        name,
        f"{rate / 1e6:.2g} M samples/s",
        f"{ours / rate:.0f} times as fast",
    )


def convert(bench: Bench) -> Iterator[Row]:
    shell(f"sfhushconvert format=segy < {bench.survey} > ibm.sgy")
    _as_ibm("ibm.sgy")
    ours = seconds("sfhushconvert format=rsf tfile=keys.rsf < ibm.sgy > out.rsf", 5)
    if shutil.which("sfsegyread"):
        read = "sfsegyread tfile=keys.rsf hfile=text bfile=binary < ibm.sgy > out.rsf"
        yield timed("`sfhushconvert`, IBM survey", ours, "`sfsegyread`", seconds(read, 5))
    else:
        yield timed("`sfhushconvert`, IBM survey", ours, "`cp`", seconds("cp ibm.sgy copy.sgy"))


def _as_ibm(path: str) -> None:
    from sfhush.formats.segy.samples import IBM, encode

    file = np.memmap(path, np.uint8)
    samples = file[3600:].reshape(-1, 4240)[:, 240:]
    samples[:] = encode(samples.copy().view(">f4"), IBM, ">")
    file[3225] = IBM
    file.flush()


def workers(bench: Bench) -> Iterator[Row]:
    for method, repeats in {"fx": 5, "mssa": 1, "wavelet": 1, "emd": 1, "ddtf": 1}.items():
        one, two = (
            seconds(f"sfhush{method} workers={n} < {bench.survey} > out.rsf", repeats)
            for n in (1, 2)
        )
        yield timed(f"`sfhush{method} workers=2`, survey", two, "`workers=1`", one)


def section(bench: Bench) -> Iterator[Row]:
    ours = seconds(f"sfhush < {bench.section} > out.rsf", 2)
    if installed("bm3d"):
        peer = "BM3D", seconds(f'{sys.executable} -c "{_BM3D}"', 2)
    else:
        peer = "BM3D, taken as 0.04 M samples/s", SECTION_SAMPLES / _BM3D_RATE
    yield timed("`sfhush`, section", ours, *peer)


def third_axis(bench: Bench) -> Iterator[Row]:
    shell("sfhushsynth kind=layers n1=500 n2=64 n3=64 | sfhushnoise snr=0 > cube.rsf")
    flat, solid = (seconds(f"sfhush dim={n} < cube.rsf > out.rsf", 1) for n in (2, 3))
    yield timed("`sfhush dim=3`, 64 by 64 by 500", solid, "`dim=2`", flat)


def passes(bench: Bench) -> Iterator[Row]:
    """Beside the sfhush of another release, if SFHUSH_BEFORE names that program."""
    pipe = f"< {bench.few_gathers} > out.rsf"
    before = os.environ.get("SFHUSH_BEFORE")
    peer = ("the other release", before) if before else ("`passes=4`", "sfhush passes=4")
    theirs = seconds(f"{peer[1]} workers=1 {pipe}", 2)
    for program in ("sfhush", "sfhush passes=1"):
        ours = seconds(f"{program} workers=1 {pipe}", 2)
        yield timed(f"`{program}`, 4 gathers on one core", ours, peer[0], theirs)


def together(bench: Bench) -> Iterator[Row]:
    """As in a pipe, or under scons -j2."""
    sources = {"sfhush": bench.few_gathers, "sfhushdip niter=150": bench.section}
    for program, source in sources.items():
        one, other = (f"{program} < {source} > {name}.rsf 2> /dev/null" for name in ("a", "b"))
        at_once, in_turn = seconds(f"{one} & {other} && wait $!", 1), 2 * seconds(one, 1)
        yield timed(f"Two runs of `{program}` at once", at_once, "one after the other", in_turn)


def start(bench: Bench) -> Iterator[Row]:
    shell("sfhushsynth kind=layers n1=8 n2=8 > tiny.rsf")
    methods = ("fx", "mssa", "ddtf", "wavelet", "emd")
    slowest = max(seconds(f"sfhush{name} < tiny.rsf > out.rsf", 5) for name in methods)
    torch = seconds(f"{sys.executable} -c 'import torch'")
    yield timed(
        "Start-up of the slowest baseline, on 8 by 8 samples", slowest, "`import torch`", torch
    )


def mssa(bench: Bench) -> Iterator[Row]:
    noisy, clean = sfhush.read(bench.section), sfhush.read("clean.rsf")
    ours = seconds(lambda: sfhush.mssa(noisy, workers=1))
    what = f"`sfhush.mssa`, section, {sfhush.snr(clean, sfhush.mssa(noisy)):.1f} dB"
    if not installed("pydrr"):
        yield timed(what, ours, "pydrr, taken as", _PYDRR_SECONDS)
        return
    vars(np).update(complex_=np.complex128, mat=np.asmatrix)  # pydrr predates numpy 2
    from pydrr import drr3d_win

    def theirs(rank: int) -> np.ndarray:
        cube = noisy.T[..., None].astype(float)
        with contextlib.redirect_stdout(io.StringIO()):
            result = drr3d_win(cube, 0, 124, 0.004, rank, 3, 0, 64, 32, 1, 0.5, 0.5, 0.5)
        return np.squeeze(result).T

    reached, rank = max((sfhush.snr(clean, theirs(rank)), rank) for rank in (1, 2, 3, 4))
    peer = f"pydrr at its best rank, {rank}: {reached:.1f} dB"
    yield timed(what, ours, peer, seconds(lambda: theirs(rank), 1))
