"""sfhush dim=3 beside dim=2, and beside peers that are tuned on the clean data."""

import contextlib
import functools
import io
import shutil
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy import ndimage

import sfhush
from measuring import Bench, Row, installed, scored, shell, timed
from sfhush.arrays import Array, rms
from sfhush.formats.base import Axis
from sfhush.madagascar.steps import as_rsf

_SMEAR = 0.8  # traces: the standard deviation of the Gaussian that smears noise along both axes
_PEER_SIZE = np.s_[:40, :64, :128]  # the peers are slow


def _cubes(bench: Bench) -> dict[str, Array]:
    """Real cubes at unit RMS. Their own noise counts as signal, which flatters no method."""
    found = {}
    if path := bench.public("real3d"):
        found["real3d"] = np.fromfile(path, "<f4").reshape(10, 100, 300)
    for path in bench.data.rglob("penobscot.npy") if bench.data else ():
        found["Penobscot"] = np.load(path)
    shell("sfhushsynth kind=layers n1=96 n2=48 n3=48 frequency=25 > cube.rsf")
    found["generated"] = sfhush.read("cube.rsf")
    return {name: cube / np.float32(rms(cube)) for name, cube in found.items()}


def _noisy(clean: Array, is_smeared: bool = False) -> Array:
    """At 0 dB. Smeared noise has the cube's own spectrum in time, as it has after migration."""
    noise = np.random.default_rng(0).standard_normal(clean.shape)
    if is_smeared:
        spectrum = np.sqrt(np.mean(abs(np.fft.rfft(clean)) ** 2, (0, 1)))
        noise = np.fft.irfft(np.fft.rfft(noise) * spectrum, clean.shape[2])
        noise = ndimage.gaussian_filter(noise, (_SMEAR, _SMEAR, 0), mode="wrap")
    return (clean + noise * rms(clean) / rms(noise)).astype(np.float32)


def gains(bench: Bench) -> Iterator[Row]:
    for name, clean in _cubes(bench).items():
        for noise in ("white", "smeared"):
            noisy = _noisy(clean, noise == "smeared")
            flat, solid = (sfhush.snr(clean, sfhush.denoise(noisy, dim=dim)) for dim in (2, 3))
            yield scored(f"`dim=3`, {name}, {noise} noise", solid, "`dim=2`", flat)


def peers(bench: Bench) -> Iterator[Row]:
    cubes = _cubes(bench)
    real = {name: cube for name, cube in cubes.items() if name != "generated"}
    for name, whole in (real or cubes).items():
        clean = whole[_PEER_SIZE]
        noisy = _noisy(clean)
        ours, seconds = _best(clean, [functools.partial(sfhush.denoise, noisy, dim=3, workers=1)])
        for peer, runs in _peer_runs(noisy, rms(clean)).items():
            theirs, their_seconds = _best(clean, runs)
            yield scored(f"`dim=3`, part of {name}", ours, peer, theirs)
            if peer == "BM4D":
                yield timed("The same", seconds, peer, their_seconds)


def _best(clean: Array, runs: list[Callable[[], Array]]) -> tuple[float, float]:
    """The best SNR of the runs, and the CPU seconds of that run."""
    results = []
    for run in runs:
        start = time.process_time()
        results.append((sfhush.snr(clean, run()), time.process_time() - start))
    return max(results)


def _peer_runs(noisy: Array, sigma: float) -> dict[str, list[Callable[[], Array]]]:
    partial = functools.partial
    runs = {"`sfhushmssa`": [partial(sfhush.mssa, noisy, dim=3, rank=n) for n in (2, 4, 8)]}
    if installed("bm4d"):
        runs["BM4D"] = [partial(_bm4d, noisy, share * sigma) for share in (0.85, 1, 1.15)]
    if installed("pydrr"):
        runs["pydrr"] = [partial(_pydrr, noisy, rank) for rank in (2, 4, 8)]
    if shutil.which("sffxynpre"):
        runs["`sffxynpre`"] = [partial(_fxy, noisy, radius) for radius in (5, 10, 20)]
    return runs


def _bm4d(noisy: Array, sigma: float) -> Array:
    np.trapz = np.trapezoid  # bm4d predates numpy 2.4
    from bm4d import bm4d

    return bm4d(noisy, sigma)


def _pydrr(noisy: Array, rank: int) -> Array:
    vars(np).update(complex_=np.complex128, mat=np.asmatrix)  # pydrr predates numpy 2
    from pydrr import drr3d_win

    window = np.minimum(noisy.T.shape, (40, 16, 16)).tolist()
    with contextlib.redirect_stdout(io.StringIO()):
        return drr3d_win(noisy.T.astype(float), 0, 124, 0.004, rank, 3, 0, *window, 0.5, 0.5, 0.5).T


def _fxy(noisy: Array, radius: int) -> Array:
    lines, traces, samples = noisy.shape
    axes = [Axis(samples, 0.004, 0), Axis(traces, 1, 0), Axis(lines, 1, 0)]
    Path("noisy.rsf").write_bytes(as_rsf(noisy, axes))
    sizes = f"rect1={radius} rect2={min(radius, lines)} rect3=5 niter=20 nsx=1 nsy=1"
    shell(f"sffxynpre {sizes} < noisy.rsf > out.rsf 2> /dev/null")
    return sfhush.read("out.rsf")
