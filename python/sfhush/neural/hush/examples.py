"""Training examples for the shipped network: generated scenes under generated noise."""

import functools

import numpy as np
from numpy.random import Generator
from scipy import fft

from sfhush.arrays import Array, rms
from sfhush.neural.hush.features import prepare
from sfhush.noise.model import NoiseModel
from sfhush.synthetic.fields import log_uniform, smooth_field
from sfhush.synthetic.scenes import random_live_zone, random_scene

SHAPE = (192, 128)
SCENES = 16000
_FREQUENCY = fft.rfftfreq(SHAPE[1])


@functools.cache
def _scene(seed: int, number: int) -> Array:
    return random_scene(np.random.default_rng([seed, 1, number]), SHAPE).astype(np.float16)


def example(rng: Generator, seed: int) -> tuple[Array, Array, Array, Array]:
    """Channels, colour, the correction to learn and the weight of each sample's error."""
    clean = _scene(seed, int(rng.integers(SCENES))).astype(np.float32)
    clean = clean[:: rng.choice([-1, 1])] * float(rng.choice([-1, 1]))
    live = random_live_zone(rng, SHAPE)
    snr = rng.uniform(-6, 14) if rng.random() < 0.8 else rng.uniform(14, 36)
    noise = NoiseModel(_spectrum(rng, clean), _level(rng) * live * np.float32(10 ** (-snr / 20)))
    clean = clean * live * (rng.random() > 0.015)  # some examples are noise alone
    features = prepare(clean + noise.draw(rng), _misjudged(rng, noise))
    wanted = clean / features.scale - features.base
    # Each scene counts by its error relative to the base estimate's, as a mean in dB does.
    weight = live * np.square(features.scale / features.scale.mean())
    weight /= np.mean(weight * np.square(wanted)) + 0.01
    return features.channels, features.colour, wanted, weight


def _spectrum(rng: Generator, clean: Array) -> Array:
    kind = rng.random()
    if kind < 0.33:
        return np.ones(len(_FREQUENCY))
    if kind < 0.7:  # like the signal's, as after processing
        power = np.mean(abs(fft.rfft(clean * np.hanning(SHAPE[1]))) ** 2, axis=0)
        power = np.convolve(np.pad(power, 3, "reflect"), np.hanning(7), "valid")
        power **= rng.uniform(0.6, 1.1)
    else:
        low, f = log_uniform(rng, 0.005, 0.1), np.maximum(_FREQUENCY, 0.002)
        high = min(0.5, low + log_uniform(rng, 0.05, 0.5))
        power = f ** rng.uniform(-1.5, 1) / (1 + (low / f) ** 4) / (1 + (f / high) ** 10)
    power = power * np.exp(rng.uniform(0, 0.6) * smooth_field(rng, power.shape, (6,))) + 1e-20
    power = power / power.mean() + log_uniform(rng, 1e-4, 0.5) * (rng.random() < 0.5)
    return np.asarray(power / power.mean())


def _level(rng: Generator) -> Array:
    log_level = np.zeros(SHAPE, np.float32)
    if rng.random() < 0.4:
        length = 0.5 if rng.random() < 0.75 else log_uniform(rng, 1, 30)
        log_level += rng.uniform(0.05, 0.8) * smooth_field(rng, SHAPE[:1], (length,))[:, None]
    if rng.random() < 0.4:
        log_level += rng.uniform(0, 0.5) * smooth_field(
            rng, SHAPE, (200, log_uniform(rng, 30, 200))
        )
    level = np.exp(log_level)
    level /= rms(level)
    for _ in range(int(log_uniform(rng, 1, 80)) * (rng.random() < 0.15)):  # spikes and bursts
        start, length = rng.integers(SHAPE[1]), int(log_uniform(rng, 1, 150))
        span = slice(max(0, start - length // 2), start + length // 2 + 1)
        level[rng.integers(SHAPE[0]), span] *= log_uniform(rng, 2, 40)
    return level


def _misjudged(rng: Generator, noise: NoiseModel) -> NoiseModel:
    """The noise as a measurement would give it."""
    spectrum = noise.spectrum * np.exp(0.07 * smooth_field(rng, noise.spectrum.shape, (4,)))
    error = rng.normal(0.01, 0.04) + rng.uniform(0, 0.05) * smooth_field(rng, SHAPE, (80, 50))
    if np.ptp(noise.level[noise.level > 0]) > 0:
        error += rng.uniform(0, 0.15) * rng.standard_normal((SHAPE[0], 1))
    return NoiseModel(spectrum / spectrum.mean(), (noise.level * np.exp(error)).astype(np.float32))
