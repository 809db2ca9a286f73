"""Training examples for the shipped network: generated scenes under generated noise."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from sfhush.arrays import Array, rms
from sfhush.synthetic.acquisition import as_processed, as_recorded, random_live_zone
from sfhush.synthetic.field_noise import field_noise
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


def example_shape(rng: Generator) -> list[int]:
    """The first thing that `example` draws."""
    return list(rng.choice(list(SHAPES), p=list(SHAPES.values())).tolist())


def example(rng: Generator) -> Example:
    traces, samples = example_shape(rng)
    kind = random_kind(rng)
    snr = rng.uniform(*rng.choice(list(_SNR_RANGES), p=list(_SNR_RANGES.values())))
    may_have_lenses = kind in ("stack", "gather", "flat") and snr < _HIGHEST_SNR_WITH_LENSES
    has_lenses = may_have_lenses and rng.random() < _LENSES
    contents = "both" if has_lenses else rng.choice(list(_CONTENTS), p=list(_CONTENTS.values()))

    clean = random_scene(rng, (traces, samples), kind, has_lenses=has_lenses)
    clean = clean[:: rng.choice([-1, 1])] * float(rng.choice([-1, 1]))
    if rng.random() < 0.85:
        clean = as_recorded(rng, clean)
    noise, steady = field_noise(rng, clean, kind == "stack", "independent" if has_lenses else None)
    # On a raw shot the loudest traces set the RMS, and the noise is met on the ordinary ones.
    ordinary = max(float(np.median(np.sqrt(np.mean(np.square(clean), 1)))), 1e-3)
    noise *= (ordinary if rng.random() < 0.6 else 1) * 10 ** (-snr / 20)
    pair = np.stack([clean * (contents != "noise"), noise * (contents != "signal")])
    if contents != "noise":
        pair = as_processed(rng, pair)

    live = random_live_zone(rng, clean.shape)
    if contents == "signal" and rng.random() < 0.3:  # a model's silence is exact zeros
        live = live & (abs(pair[0]) > 1e-5 * abs(pair[0]).max())
    if rms(pair.sum(0) * live) < 1e-3 * rms(pair.sum(0)):
        live = np.ones_like(live)
    clean, noise = pair * live / np.float32(rms(pair.sum(0)[live]))
    negligible = (NEGLIGIBLE_OF_BACKGROUND * steady**2 + _NEGLIGIBLE_OF_NOISE) * np.square(noise)
    return Example(clean + noise, clean, live, negligible + NEGLIGIBLE_OF_SIGNAL * np.square(clean))
