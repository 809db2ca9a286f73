"""What `sfhush` gains across shots, by domain= and dim=3, over denoising each shot alone."""

from collections.abc import Iterator

import numpy as np

import sfhush
from measuring import Bench, Row
from sfhush.synthetic.events import render
from sfhush.synthetic.interference import swell

SHAPE = 24, 24, 160  # shots, channels, samples
_PEAK = 0.1  # cycles a sample: 25 Hz at 4 ms
_METHODS = {"sfhush": sfhush.denoise, "sfhushmssa": sfhush.mssa}
_WAYS = {"domain=offset": {"domain": "offset"}, "dim=3": {"dim": 3, "shots": True}}


def prestack(bench: Bench) -> Iterator[Row]:
    """The noise is at 0 dB, and a tenth of its energy is white."""
    lines = {"generated line": (_generated(), _WAYS)}
    if path := bench.public("viking"):  # four shots make too narrow a panel by themselves
        ways = {
            "domain=offset group=12": {"domain": "offset", "group": 12},
            "dim=3": _WAYS["dim=3"],
        }
        lines["Viking shots"] = sfhush.read(path).reshape(4, 120, -1)[:, 72:, 300:], ways
    for line, (clean, ways) in lines.items():
        for noise, make in (("swell", swell), ("interference", _interference)):
            rng = np.random.default_rng(1)
            added = np.array([make(rng, clean.shape[1:]) for _ in clean])
            added = 0.9**0.5 * added / added.std() + 0.1**0.5 * rng.standard_normal(clean.shape)
            noisy = (clean + clean.std() * added).astype(np.float32)
            yield from _rows(f"{line}, {noise}", clean, noisy, ways)


def _rows(case: str, clean: np.ndarray, noisy: np.ndarray, ways: dict) -> Iterator[Row]:
    for name, method in _METHODS.items():
        alone = sfhush.snr(clean, method(noisy, dt=0.004, check=False))
        for words, settings in ways.items():
            across = sfhush.snr(clean, method(noisy, dt=0.004, check=False, **settings))
            figures = f"{across:.1f} dB", "shot by shot", f"{alone:.1f} dB"
            yield f"`{name} {words}`, {case}", *figures, f"{across - alone:+.1f} dB"


def _ricker(frequency: np.ndarray) -> np.ndarray:
    return (frequency / _PEAK) ** 2 * np.exp(-((frequency / _PEAK) ** 2))


def _generated() -> np.ndarray:
    """Folded reflectors. Statics scatter by a sample, and the shots' strengths by 15 %."""
    rng, (shots, channels, samples) = np.random.default_rng(0), SHAPE
    depth = rng.uniform(0.1, 0.9, (30, 1)) * samples
    amplitudes = rng.standard_normal((30, 1)) * np.ones(channels)
    offset, records = 4 + np.arange(channels), []
    for shot in range(shots):
        fold = 1 + 0.04 * np.sin((shot + offset / 2) / 9 + depth / 60)
        arrivals = np.hypot(depth * fold, 3 * offset / (1 + depth / samples)) + rng.normal()
        records.append(rng.lognormal(0, 0.15) * render(arrivals, amplitudes, samples, _ricker))
    return np.array(records, np.float32)


def _interference(rng: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
    """Another vessel's shot: a train of straight events of one dip, at any time in the record."""
    channels, samples = shape
    starts = rng.uniform(0.1, 0.9) * samples + np.cumsum(rng.uniform(3, 9, (6, 1)), 0)
    arrivals = starts - 0.8 * np.arange(channels)
    return render(arrivals, rng.standard_normal((6, 1)) * np.ones(channels), samples, _ricker)
