"""Training examples for the shipped network: generated scenes under generated noise."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from sfhush.arrays import Array, Mask, rms
from sfhush.synthetic.acquisition import as_processed, as_recorded, random_live_zone
from sfhush.synthetic.field_noise import field_noise
from sfhush.synthetic.fields import by_chance
from sfhush.synthetic.scenes import random_kind, random_scene

# (traces, samples), and its chance. Small examples give variety; large ones teach the network
# to trust statistics over wide regions.
SHAPES = {
    (112, 176): 0.26,
    (128, 128): 0.08,
    (80, 256): 0.16,
    (128, 256): 0.1,
    (208, 128): 0.09,
    (48, 384): 0.08,
    (30, 320): 0.08,
    (16, 256): 0.05,
    (8, 320): 0.035,
    (288, 272): 0.02,
    (96, 512): 0.03,
    (448, 96): 0.015,
}
_SNR_RANGES = {(-14, -6): 0.05, (-6, 5): 0.44, (5, 16): 0.29, (16, 42): 0.22}  # dB, and chance
_CONTENTS = {"both": 0.912, "signal": 0.07, "noise": 0.018}
# Fine texture looks like smeared noise. Under noise that is plainly not smeared, it is the earth's.
_LENSES, _HIGHEST_SNR_WITH_LENSES = 0.33, 18
# Errors under these shares of the power gain nothing, so that easy examples do not rule the loss.
NEGLIGIBLE_OF_BACKGROUND, _NEGLIGIBLE_OF_NOISE, NEGLIGIBLE_OF_SIGNAL = 0.006, 3e-4, 1e-5


class Example(NamedTuple):
    noisy: Array
    clean: Array
    live: Array
    negligible: Array  # the error, as a power at each sample, below which nothing is gained


def example_shape(rng: Generator) -> tuple[int, int]:
    return by_chance(rng, SHAPES)


def example(rng: Generator) -> Example:
    """A patch of any kind of section."""
    return scene_example(rng, example_shape(rng), random_kind(rng))


def scene_example(
    rng: Generator, shape: tuple[int, int], kind: str, spread: str | None = None
) -> Example:
    """A section of one of the scenes' kinds; `spread` is how traces share its background noise."""
    snr = rng.uniform(*by_chance(rng, _SNR_RANGES))
    may_have_lenses = kind in ("stack", "gather", "flat") and snr < _HIGHEST_SNR_WITH_LENSES
    has_lenses = may_have_lenses and rng.random() < _LENSES
    contents = "both" if has_lenses else by_chance(rng, _CONTENTS)

    clean = random_scene(rng, shape, kind, has_lenses=has_lenses)
    clean = clean[:: rng.choice([-1, 1])] * float(rng.choice([-1, 1]))
    if rng.random() < 0.85:
        clean = as_recorded(rng, clean)
    noise, steady = field_noise(
        rng, clean, kind == "stack", "independent" if has_lenses else spread
    )
    # On a raw shot the loudest traces set the RMS, and the noise is met on the ordinary ones.
    ordinary = max(float(np.median(np.sqrt(np.mean(np.square(clean), 1)))), 1e-3)
    noise *= (ordinary if rng.random() < 0.6 else 1) * 10 ** (-snr / 20)
    pair = np.stack([clean * (contents != "noise"), noise * (contents != "signal")])
    if contents != "noise":
        pair = as_processed(rng, pair)

    live = random_live_zone(rng, clean.shape)
    if contents == "signal" and rng.random() < 0.3:  # a model's silence is exact zeros
        live = live & (abs(pair[0]) > 1e-5 * abs(pair[0]).max())
    return from_pair(pair, live, steady)


def from_pair(pair: Array, live: Mask, steady: float) -> Example:
    """An example from signal and noise; `steady` is the background's share of the noise's RMS."""
    if rms(pair.sum(0) * live) < 1e-3 * rms(pair.sum(0)):
        live = np.ones_like(live)
    clean, noise = pair * live / np.float32(rms(pair.sum(0)[live]))
    negligible = (NEGLIGIBLE_OF_BACKGROUND * steady**2 + _NEGLIGIBLE_OF_NOISE) * np.square(noise)
    return Example(clean + noise, clean, live, negligible + NEGLIGIBLE_OF_SIGNAL * np.square(clean))
