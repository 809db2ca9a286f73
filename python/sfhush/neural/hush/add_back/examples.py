"""Training examples for the add-back: whole records, and patches of every other kind of section.

The same diffuse wavefields appear as a shot's coda, which is signal, and as ambient noise.
"""

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from sfhush.arrays import Array, rms
from sfhush.neural.hush.examples import Example, example_shape, from_pair, scene_example
from sfhush.synthetic import acquisition
from sfhush.synthetic.background import steady_level
from sfhush.synthetic.diffuse import diffuse_field
from sfhush.synthetic.field_noise import field_noise
from sfhush.synthetic.fields import by_chance, log_uniform
from sfhush.synthetic.records import RECORDS, Record, random_record
from sfhush.synthetic.scenes import random_kind

# (traces, samples), and its chance.
SHAPES = {
    (12, 800): 0.04,
    (24, 400): 0.1,
    (24, 800): 0.1,
    (24, 1500): 0.06,
    (36, 1000): 0.12,
    (48, 384): 0.12,
    (48, 700): 0.14,
    (48, 1300): 0.05,
    (72, 500): 0.14,
    (64, 900): 0.05,
    (112, 420): 0.07,
    (200, 500): 0.01,
}
_WHOLE_RECORDS, _LONG_SCENES = 0.48, 0.27  # of all examples; of the others
_TEXTURED, _MORE_STACKS = 0.25, 0.3  # of the others
# In dB, how far the noise lies under the loudest part of an ordinary trace; and the chance.
_NOISE_LEVELS = {(2, 18): 0.3, (18, 40): 0.4, (40, 70): 0.3}
_BLOW_NOISE_LEVELS = {(5, 20): 0.55, (20, 40): 0.45}
_FEWEST_SILENT = 40  # samples before the first break that show what the ambient noise is
_ENVELOPE = 32  # samples


def record_example(rng: Generator) -> tuple[Example, bool]:
    """An example, and whether it is prestack."""
    if rng.random() < _WHOLE_RECORDS:
        return _whole_record(rng), True
    is_long, is_textured = rng.random() < _LONG_SCENES, rng.random() < _TEXTURED
    shape = by_chance(rng, SHAPES) if is_long else example_shape(rng)
    kind = "stack" if rng.random() < _MORE_STACKS and not is_textured else random_kind(rng)
    # Texture can be told from noise that is independent between traces, and hardly from any other.
    spread = "independent" if is_textured and rng.random() < 0.7 else None
    example = scene_example(rng, shape, kind, spread)
    if is_textured and example.clean.any():
        example = _textured(rng, example)
    if rng.random() < (0.45 if is_long else 0.12):
        example = _with_tapered_mutes(rng, example)
    return example, kind != "stack" and (kind != "lines" or rng.random() < 0.5)


def _with_tapered_mutes(rng: Generator, example: Example) -> Example:
    """Mute an example, with tapers.

    The taper is quiet, but says nothing of the noise below it.
    """
    noisy, clean, live, negligible = example
    traces, samples = noisy.shape
    edge = np.linspace(rng.uniform(-0.3, 0.5), rng.uniform(-0.3, 0.5), traces).clip(0) * samples
    weights = acquisition.top_mute(rng, edge, samples, is_stepped=rng.random() < 0.15)
    if rng.random() < 0.5:
        weights *= acquisition.end_taper(rng, (traces, samples))
    if rms(noisy * weights) < 0.1 * rms(noisy):
        return example
    weights /= rms((noisy * weights)[live & (weights > 0)])
    return Example(noisy * weights, clean * weights, live & (weights > 0), negligible * weights**2)


def _textured(rng: Generator, example: Example) -> Example:
    """Add the scattered waves that real events carry with them, in proportion to those."""
    noisy, clean, live, negligible = example
    reach = int(log_uniform(rng, 4, 30)), int(log_uniform(rng, 24, 200))
    power = abs(ndimage.uniform_filter(np.square(clean), reach)) + 1e-12
    spectrum = np.sum(abs(np.fft.rfft(clean)) ** 2, 0) + 1e-20
    peak = np.clip(np.average(np.fft.rfftfreq(clean.shape[1]), weights=spectrum), 0.012, 0.25)
    texture = diffuse_field(rng, (len(clean), clean.shape[1]), float(peak)) * live
    texture *= log_uniform(rng, 0.08, 0.6) * power ** rng.uniform(0.35, 0.5)
    return Example(noisy + texture, clean + texture, live, negligible)


def _whole_record(rng: Generator) -> Example:
    traces, samples = by_chance(rng, SHAPES)
    kind = by_chance(rng, RECORDS)
    record = random_record(rng, (traces, samples), kind)
    is_muted = rng.random() < {"after NMO": 0.75, "hammer blow": 0.03}.get(kind, 0.15)
    signal = acquisition.as_recorded(rng, record.signal)
    noise, steady = _noise(rng, record, kind, is_muted)
    pair = np.stack([signal, noise])
    if rng.random() < 0.22:
        pair = acquisition.with_weak_channels(rng, pair)
    pair = acquisition.as_processed(rng, pair)
    if rng.random() < (0.08 if kind == "hammer blow" else 0.25):
        pair = pair * acquisition.random_gain(rng, pair.sum(0))
    weights = np.ones((traces, samples), np.float32)
    if is_muted:
        weights *= acquisition.top_mute(rng, record.first_break, samples, rng.random() < 0.6)
    if rng.random() < 0.15:
        weights *= acquisition.end_taper(rng, (traces, samples))
    if rng.random() < 0.12:
        weights[rng.random(traces) < log_uniform(rng, 0.01, 0.2)] = 0
    pair = (pair * weights / rms(pair.sum(0))).astype(np.float32)
    return from_pair(pair, weights > 0, steady)


def _noise(rng: Generator, record: Record, kind: str, is_muted: bool) -> tuple[Array, float]:
    """The noise, and the share of its RMS that is steady.

    Ambient waves look like signal, so they are added mostly where the record can expose them.
    """
    signal, is_blow = record.signal, kind == "hammer blow"
    shape = len(signal), signal.shape[1]
    noise, steady = field_noise(rng, signal, False, is_raw=kind != "after NMO")
    is_exposed = not is_muted and np.quantile(record.first_break, 0.6) > _FEWEST_SILENT
    chance = (0.8 if is_blow else 0.4) if is_exposed else 0.25 * is_blow
    if kind != "after NMO" and rng.random() < chance:
        peak = max(0.01, record.peak * log_uniform(rng, 0.15, 1.2))
        ambient = sum(
            diffuse_field(rng, shape, peak * rng.uniform(0.7, 1.2))
            * steady_level(rng, shape, gustiness=rng.uniform(0.03, 0.45))
            for _ in range(rng.integers(1, 3))
        )
        noise = noise + log_uniform(rng, 0.7, 40 if is_blow else 10) * ambient
        noise, steady = noise / np.float32(rms(noise)), 1.0
    loudest = ndimage.uniform_filter1d(np.square(signal), _ENVELOPE).max(1).clip(1e-10)
    levels = _BLOW_NOISE_LEVELS if is_blow else _NOISE_LEVELS
    decibels = rng.uniform(*by_chance(rng, levels))
    if kind == "after NMO":
        decibels = rng.uniform(4, 40)
    return noise * np.float32(np.sqrt(np.median(loudest)) * 10 ** (-decibels / 20)), steady
