"""Figures of quality that need several seeds, or a peer that the book does not have."""

from collections.abc import Callable, Iterator

import numpy as np

import sfhush
from measuring import Bench, Row, scored, shell

_RAW_SAMPLES = {"alaska": 1501}


def classical_cubes(bench: Bench) -> Iterator[Row]:
    """The mean over two generated cubes of 48 by 48 by 96 at 0 dB."""
    shell("sfhushsynth kind=layers n1=96 n2=48 n3=48 n4=2 frequency=25 > cubes.rsf")
    cleans = [cube / cube.std() for cube in sfhush.read("cubes.rsf")]
    rng = np.random.default_rng(0)
    pairs = [(clean, clean + rng.standard_normal(clean.shape, np.float32)) for clean in cleans]

    def score(method, **settings) -> float:
        return float(np.mean([sfhush.snr(c, method(noisy, **settings)) for c, noisy in pairs]))

    methods = {"sfhushfx": sfhush.fx, "sfhushmssa": sfhush.mssa}
    whole = {name: score(method, dim=3) for name, method in methods.items()}
    for name, method in methods.items():
        yield scored(f"`{name} dim=3`, cubes", whole[name], "`dim=2`", score(method))


def leakage(bench: Bench) -> Iterator[Row]:
    """On data with their own noise. The milder method is turned up to remove the same energy."""
    for name in ("image", "alaska", "shot"):
        if not (path := bench.public(name)):
            continue
        if name in _RAW_SAMPLES:
            data = np.fromfile(path, "<f4").reshape(-1, _RAW_SAMPLES[name])
        else:
            data = sfhush.read(path)
        ours, theirs = _equally_strong(data)
        low, high = sfhush.leakage(data, ours), sfhush.leakage(data, theirs)
        yield (
            f"Leakage of `sfhush` on `{path.name}`",
            f"{low:.3f}, removing {_removed(data, ours):.1%}",
            "`sfhushfx`",
            f"{high:.3f}, removing {_removed(data, theirs):.1%}",
            f"{low / high:.2f} times as much",
        )


def _removed(data: np.ndarray, result: np.ndarray) -> float:
    return float(np.sum((data - result).astype(float) ** 2) / np.sum(data.astype(float) ** 2))


def _equally_strong(data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    ours, theirs = sfhush.denoise(data), sfhush.fx(data)
    if _removed(data, ours) > _removed(data, theirs):
        return ours, _matching(data, ours, lambda eps: sfhush.fx(data, eps=eps))

    def assuming(share: float) -> np.ndarray:
        return sfhush.denoise(data, passes=1, sigma=share * float(data.std()))

    return _matching(data, theirs, assuming), theirs


def _matching(
    data: np.ndarray, rival: np.ndarray, denoise: Callable[[float], np.ndarray]
) -> np.ndarray:
    low, high = 0.01, 10.0
    for _ in range(10):
        middle = (low * high) ** 0.5
        result = denoise(middle)
        low, high = (
            (middle, high) if _removed(data, result) < _removed(data, rival) else (low, middle)
        )
    return result


def dip_seeds(bench: Bench) -> Iterator[Row]:
    shell("sfhushsynth kind=gathers > gathers.rsf")
    nmo = "tnmo=0.6,1,1.4 vnmo=1800,2200,2600 half=n"
    found = []
    for seed in range(3):
        noise = f"sfhushnoise snr=-3.01 seed={seed} < gathers.rsf"
        shell(f"{noise} | sfhushdip group=9 {nmo} seed={seed} > out.rsf")
        found.append(sfhush.snr(sfhush.read("gathers.rsf"), sfhush.read("out.rsf")))
    each = ", ".join(f"{value:.2f}" for value in found)
    yield scored(f"`sfhushdip`, three seeds ({each})", float(np.mean(found)), "published", 18.47)
