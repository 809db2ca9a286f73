"""Shots modelled by finite differences, in layered media that scatter and attenuate.

Lengths are in cells of the grid and times in steps, so a velocity is also a Courant number.
"""

import functools

import numpy as np
from numpy.random import Generator
from scipy import fft

from sfhush.arrays import Array, rms
from sfhush.synthetic.fields import log_uniform, smooth_field

_DEPTH, _WIDTH, _SPONGE = 84, 288, 22
_SLOWEST, _FASTEST = 0.2, 0.44  # the fastest is stable with the longest relaxation time
_RELAXATION_TIMES = (0.01, 0.3)  # a Q of 800 to 26 at the source's peak
_PERIOD = 50  # of the source's peak: ten cells to a wavelength in the slowest layer
_STEPS_PER_SAMPLE, _SAMPLES = 4, 900
_MEDIA = 160  # modelling is slow, so records are cut from this many shots
_HIGHEST_PEAK = 0.2  # cycles a sample


def modelled_shot(rng: Generator, shape: tuple[int, int]) -> Array:
    """Some of the receivers of a modelled shot, from the instant that it is fired."""
    traces, samples = shape
    shot = _shot(int(rng.integers(_MEDIA)))
    longest = min(_SAMPLES, samples * _HIGHEST_PEAK * _PERIOD / _STEPS_PER_SAMPLE)
    shot = shot[:, : int(longest * rng.uniform(0.45, 1))]
    spread = int(min(len(shot), traces * log_uniform(rng, 1, 8)))
    first = rng.integers(len(shot) - spread + 1)
    finer = fft.idct(fft.dct(shot[first : first + spread], axis=0), n=4 * spread, axis=0)
    receivers = finer[np.linspace(0, len(finer) - 1, traces).round().astype(int)]
    record = fft.idct(fft.dct(receivers), n=samples)
    return np.asarray(record / rms(record), np.float32)


@functools.cache
def _shot(seed: int) -> Array:
    rng = np.random.default_rng(seed)
    source = int(rng.integers(3, 6)), int(rng.integers(_SPONGE, _WIDTH // 2))
    return propagate(_random_medium(rng), log_uniform(rng, *_RELAXATION_TIMES), source)


def _random_medium(rng: Generator) -> Array:
    """Velocities: water or weathered rock, over thin folded layers with random heterogeneity."""
    depth = np.arange(_DEPTH)[:, None]
    relief = smooth_field(rng, (1, _WIDTH), (1, log_uniform(rng, 8, 150)))
    folded = depth + log_uniform(rng, 0.2, 5) * relief
    layers = smooth_field(rng, (2 * _DEPTH,), (log_uniform(rng, 1, 5),))
    velocity = rng.uniform(0.25, 0.36) + rng.uniform(0, 0.1) * folded / _DEPTH
    velocity *= 1 + log_uniform(rng, 0.02, 0.2) * np.interp(folded, np.arange(2 * _DEPTH), layers)
    is_top = folded < log_uniform(rng, 5, 40)
    velocity = np.where(is_top, _SLOWEST * rng.uniform(1, 1.2), velocity)
    size = log_uniform(rng, 1.5, 6)
    bodies = smooth_field(rng, velocity.shape, (size, size * log_uniform(rng, 1, 6)))
    is_water = is_top & (rng.random() < 0.4)
    velocity *= 1 + log_uniform(rng, 0.02, 0.25) * bodies * ~is_water
    return np.asarray(velocity.clip(0.85 * _SLOWEST, _FASTEST), np.float32)


def propagate(
    velocity: Array, relaxation: float, source: tuple[int, int], samples: int = _SAMPLES
) -> Array:
    """Pressure just under a free surface, (receivers, samples), from a Ricker source.

    The medium is a Kelvin-Voigt one, which absorbs high frequencies most. Differences are of
    second order in time and fourth in space. The sponge round it is thin, and its weak reflections
    serve as further events.
    """
    depth, width = velocity.shape
    down, across = np.ogrid[:depth, :width]
    inside = np.minimum(depth - 1 - down, np.minimum(across, width - 1 - across))
    sponge = np.exp(-0.06 * (1 - inside / _SPONGE).clip(0) ** 2).astype(np.float32)
    phase = (np.pi * (np.arange(samples * _STEPS_PER_SAMPLE) / _PERIOD - 1.2)) ** 2
    pulse = (1 - 2 * phase) * np.exp(-phase.clip(max=50))
    # A faint floor keeps the field out of the slow, subnormal numbers ahead of the wavefront.
    pressure, change = np.full((2, depth, width), 1e-20, np.float32)
    squared = np.square(velocity[2:-2, 2:-2]) / 12
    record = np.zeros((samples, width - 2 * _SPONGE), np.float32)
    for step, push in enumerate(pulse):
        p = pressure + relaxation * change
        p[0], p[1] = -p[2], 0  # the free surface
        near = p[1:-3, 2:-2] + p[3:-1, 2:-2] + p[2:-2, 1:-3] + p[2:-2, 3:-1]
        far = p[:-4, 2:-2] + p[4:, 2:-2] + p[2:-2, :-4] + p[2:-2, 4:]
        change[2:-2, 2:-2] += squared * (16 * near - far - 60 * p[2:-2, 2:-2])
        change[source] += push
        change *= sponge
        pressure += change
        record[step // _STEPS_PER_SAMPLE] = pressure[3, _SPONGE:-_SPONGE]
    return record.T
