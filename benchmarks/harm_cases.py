"""Generated cases on which sfhush must do no harm. Training drew none of these seeds."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from sfhush.arrays import Array, rms
from sfhush.synthetic.acquisition import as_recorded
from sfhush.synthetic.field_noise import field_noise
from sfhush.synthetic.scenes import random_scene

_SEED = 2026
_RAW_RANGE = 1e4  # 80 dB from the loudest trace to the quietest


def ricker(time: Array, peak: float) -> Array:
    """Time is in samples, and the peak frequency in cycles a sample."""
    square = np.minimum((np.pi * peak * time) ** 2, 50)
    return (1 - 2 * square) * np.exp(-square)


def _raw_shot(rng: Generator) -> Array:
    shot = random_scene(rng, (96, 400), "shot", 1)
    levels = shot.std(1, keepdims=True)
    distance = 1 + abs(np.arange(len(shot)) - levels.argmax())[:, None]
    wanted = _RAW_RANGE ** -(np.log(distance) / np.log(distance.max()))
    return shot / (levels + 1e-3 * np.median(levels) + 1e-12) * wanted


def _surface_waves(rng: Generator) -> Array:
    """Modelled apart from the training generator: a dispersive sweep, over a cycle late a trace."""
    traces, samples = 48, 500
    distance = abs(np.arange(traces) - rng.uniform(-3, traces / 2))[:, None] + 0.5
    time, peak = np.arange(samples) - 20, rng.uniform(0.05, 0.1)
    slowness = rng.uniform(0.6, 1.3) / peak
    train = sum(
        ricker(time - distance * slowness * (0.7 + 0.3 * share), peak * (0.5 + 0.7 * share))
        for share in np.linspace(0, 1, 7)
    )
    first = ricker(time - distance * slowness / rng.uniform(3, 6), 1.8 * peak)
    return train / np.sqrt(distance) + 0.3 * first / distance


def _scene(kind: str, *shapes: tuple[int, int], finer: int = 1) -> Callable[[Generator], Array]:
    def make(rng: Generator) -> Array:
        shape = shapes[rng.integers(len(shapes))]
        return as_recorded(rng, random_scene(rng, shape, kind, finer))

    return make


FAMILIES = {
    "stacks": _scene("stack", (160, 256)),
    "gathers": _scene("gather", (96, 400)),
    "gathers after NMO": _scene("flat", (60, 400)),
    "raw shots with 80 dB of range": _raw_shot,
    "aliased surface waves": _surface_waves,
    "8 to 24 traces": _scene("gather", (8, 400), (12, 400), (24, 400)),
    "1000 traces": _scene("stack", (1000, 112)),
    "sampled ten times too finely": _scene("gather", (48, 1200), finer=10),
}


def noisy_case(family: str, number: int) -> tuple[Array, Array]:
    """Clean and noisy, at -6 to 40 dB, with any kind of field noise."""
    rng = np.random.default_rng([_SEED, list(FAMILIES).index(family), number])
    clean = FAMILIES[family](rng).astype(np.float32)
    noise, _ = field_noise(rng, clean, is_stack=family in ("stacks", "1000 traces"))
    # A raw shot's noise is set against its ordinary traces, or it would bury all but a few.
    ordinary = max(np.median(clean.std(1)), clean.std(1).max() / _RAW_RANGE)
    level = ordinary if FAMILIES[family] is _raw_shot else rms(clean)
    return clean, clean + noise * np.float32(level * 10 ** (-rng.uniform(-6, 40) / 20))


def noise_alone(number: int) -> Array:
    rng = np.random.default_rng([_SEED, len(FAMILIES), number])
    return field_noise(rng, random_scene(rng, (128, 256)), is_stack=False)[0]


def _faulted(rng: Generator) -> Array:
    """Blocks of dipping layers, with vertical breaks sharper than any migration leaves."""
    trace, time = np.ogrid[:160, :256]
    throw = np.cumsum(rng.uniform(-12, 12, 160) * (rng.random(160) < 0.03))[:, None]
    depth, peak = time + rng.uniform(-0.3, 0.3) * trace + throw, rng.uniform(0.07, 0.14)
    return sum(rng.normal() * ricker(depth - top, peak) for top in rng.uniform(-60, 320, 50))


def _diffractions(rng: Generator) -> Array:
    trace, time = np.ogrid[:160, :256]
    section, slowness = np.zeros((160, 256)), rng.uniform(1, 3)
    for place, apex in rng.uniform((0, 20), (160, 230), (25, 2)):
        arrival = np.hypot(apex, slowness * (trace - place))
        section += rng.normal() * ricker(time - arrival, 0.1) * apex / arrival
    return section


def _flat(rng: Generator) -> Array:
    peak, tops = rng.uniform(0.05, 0.16), rng.uniform(0, 300, rng.integers(5, 150))
    return np.tile(sum(rng.normal() * ricker(np.arange(300) - top, peak) for top in tops), (64, 1))


NOISE_FREE = {
    "sharp faults": _faulted,
    "diffractions": _diffractions,
    "perfectly flat events": _flat,
    "raw shots": _raw_shot,
    "aliased surface waves": _surface_waves,
}


def noise_free_case(kind: str, number: int) -> Array:
    rng = np.random.default_rng([_SEED, len(FAMILIES) + 1, number])
    return NOISE_FREE[kind](rng).astype(np.float32)


def reversing_event(number: int) -> tuple[Array, Array, Array]:
    """A gather at 10 dB, a strong event in it at unit size, and that event's size by trace."""
    rng = np.random.default_rng([_SEED, len(FAMILIES) + 2, number])
    offset, time = np.linspace(0, 1, 60)[:, None], np.arange(300)

    def event(apex: float) -> Array:
        return ricker(time - np.hypot(apex, 3e4 / (apex + 100) * offset), 0.1)

    sizes = 1 - rng.uniform(1.5, 3) * offset**2
    others = sum(
        0.25 * rng.normal() * event(t) for t in rng.uniform(20, 280, 12) if abs(t - 150) > 25
    )
    clean = sizes * event(150) + others
    return clean + rms(clean) * 10**-0.5 * rng.standard_normal(clean.shape), event(150), sizes[:, 0]
