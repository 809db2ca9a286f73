"""What recording and processing do to a section, apart from adding noise."""

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from sfhush.arrays import Array, Mask
from sfhush.synthetic.fields import log_uniform, smooth_field


def as_recorded(rng: Generator, scene: Array) -> Array:
    """Add statics, uneven coupling, reversed traces and breaks. All of these are signal."""
    traces, samples = scene.shape
    if rng.random() < 0.25:
        scene = _with_statics(rng, scene)
    log_gain = np.zeros(traces)
    if rng.random() < 0.35:
        coupling = smooth_field(rng, (traces,), (log_uniform(rng, 0.5, 3),))
        log_gain += log_uniform(rng, 0.02, 0.45) * coupling
    if rng.random() < 0.1:  # an acquisition footprint
        pattern = rng.standard_normal(rng.integers(2, 13))
        log_gain += log_uniform(rng, 0.03, 0.25) * np.resize(pattern, traces)
    gain = np.exp(log_gain)
    if rng.random() < 0.08:
        gain[rng.integers(traces, size=rng.integers(1, 2 + traces // 20))] *= -1
    scene = scene * gain[:, None].astype(np.float32)
    if rng.random() < 0.06:  # gathers side by side
        scene = np.roll(scene, rng.integers(traces), axis=0)
    for _ in range(rng.integers(1, 4) * (rng.random() < 0.1)):  # faults sharper than any wavelet
        plane = rng.uniform(0, traces) + rng.normal(0, 0.25) * (np.arange(samples) - samples / 2)
        throw = int(rng.integers(1, 16))
        dropped = np.pad(scene, [(0, 0), (throw, 0)], "reflect")[:, :samples]
        scene = np.where(np.arange(traces)[:, None] > plane, dropped, scene)
    return scene


def _with_statics(rng: Generator, scene: Array) -> Array:
    mirrored = fft.rfft(np.concatenate([scene, scene[:, ::-1]], axis=1))
    frequency = fft.rfftfreq(2 * scene.shape[1])
    power = np.sum(abs(mirrored) ** 2, 0) + 1e-20
    period = 1 / max(np.average(frequency, weights=power), 0.01)
    shifts = smooth_field(rng, (len(scene),), (log_uniform(rng, 0.5, 3),))[:, None]
    phase = (2 * np.pi * log_uniform(rng, 0.004, 0.08) * period * frequency * shifts).astype("f4")
    delayed = fft.irfft(mirrored * (np.cos(phase) - 1j * np.sin(phase)))
    return np.asarray(delayed[:, : scene.shape[1]], np.float32)


def as_processed(rng: Generator, pair: Array) -> Array:
    """Signal and noise, (2, traces, samples), through the same filters and gains."""
    samples = pair.shape[2]
    if rng.random() < 0.15:
        pair = _high_cut(rng, pair)
    if rng.random() < 0.04:
        pair = ndimage.convolve1d(pair, [0.25, 0.5, 0.25], axis=1)
    if rng.random() < 0.06:
        pair = _stretched(rng, pair)
    power, gain = np.square(pair.sum(0)), rng.random()
    if gain < 0.07:  # AGC
        power = ndimage.uniform_filter1d(power.astype(float), int(log_uniform(rng, 40, 250)))
        pair = pair / np.sqrt(abs(power) + 1e-8 * power.mean())
    elif gain < 0.12:  # trace balancing
        pair = pair / np.sqrt(power.mean(1, keepdims=True) + 1e-10 * power.mean())
    elif gain < 0.2:  # a correction for spreading
        pair = pair * (log_uniform(rng, 0.05, 1) + np.arange(samples) / samples) ** rng.uniform(
            1, 2
        )
    elif gain < 0.22:  # clipping
        limit = np.quantile(abs(pair.sum(0)), rng.uniform(0.97, 0.999))
        signal = pair[0].clip(-limit, limit)
        pair = np.stack([signal, pair.sum(0).clip(-limit, limit) - signal])
    return pair.astype(np.float32)


def _high_cut(rng: Generator, pair: Array) -> Array:
    spectra = fft.dct(pair)
    frequency = np.linspace(0, 0.5, pair.shape[2], dtype=np.float32)
    share = np.cumsum(np.sum(np.square(spectra[0]), 0))
    top = frequency[np.searchsorted(share, 0.9 * share[-1])]
    corner = np.clip(top * rng.uniform(1, 2.5), 0.04, 0.4)
    taper = np.clip((frequency / corner - 1) / rng.uniform(0.08, 0.5), 0, 1)
    return np.asarray(fft.idct(spectra * (np.cos(np.pi / 2 * taper) ** 2 + 1e-4)))


def _stretched(rng: Generator, pair: Array) -> Array:
    """NMO stretch, which grows toward early times and far offsets."""
    _, traces, samples = pair.shape
    offset = np.linspace(rng.uniform(0, 0.5), 1, traces)[:: rng.choice([-1, 1]), None]
    time = np.arange(samples) + rng.uniform(0, 0.5) * samples
    arrival = np.hypot(time, offset * rng.uniform(0.2, 1) * samples)
    position = 4 * np.clip(arrival - arrival[:, -1:] + samples - 1.5, 0, None)
    fine = fft.idct(fft.dct(pair), n=4 * samples) * 4
    index = position.astype(np.intp)[None]
    early, late = (np.take_along_axis(fine, index + step, 2) for step in (0, 1))
    return np.asarray(early + (position - index) * (late - early))


def random_live_zone(rng: Generator, shape: tuple[int, int]) -> Mask:
    """A mask that is False in a mute and on dead traces, when the section has them."""
    traces, samples = shape
    live = np.ones(shape, bool)
    if rng.random() < 0.17:
        distance = abs(np.arange(traces) - rng.uniform(-0.2, 1.2) * traces)
        edge = rng.uniform(-0.3, 0.3) * samples + distance * log_uniform(rng, 0.02, 3)
        live &= np.arange(samples) > np.minimum(edge, 0.8 * samples)[:, None]
        live = live[:, ::-1] if rng.random() < 0.15 else live
    if rng.random() < 0.12:
        live[1:-1][rng.random(traces - 2) < log_uniform(rng, 0.01, 0.25)] = False
    return live


def with_weak_channels(rng: Generator, pair: Array) -> Array:
    """Signal and noise with a few channels nearly dead. Their own noise may stay as loud."""
    traces = pair.shape[1]
    is_weak = rng.random(traces) < log_uniform(rng, 0.01, 0.15)
    gain = np.where(is_weak, 10 ** -rng.uniform(0.4, 3.5, traces), 1).astype(np.float32)
    return np.asarray(pair * np.stack([gain, gain ** rng.choice([0, 0.5, 1])])[..., None])


def random_gain(rng: Generator, record: Array) -> Array:
    """A gain with time, as a processor chooses one to make up for the record's fading."""
    samples, kind = record.shape[1], rng.random()
    time = np.arange(samples) / samples
    if kind < 0.45:
        return np.asarray((log_uniform(rng, 0.01, 0.3) + time) ** rng.uniform(0.5, 2.2))
    power = np.square(record, dtype=float)
    if kind < 0.7:  # one curve for all traces
        power = np.mean(power / (power.mean(1, keepdims=True) + 1e-30), 0, keepdims=True)
    power = abs(ndimage.uniform_filter1d(power, int(log_uniform(rng, 60, 500))))
    return np.asarray((power + 1e-8 * power.mean(1, keepdims=True) + 1e-30) ** -0.5)


def top_mute(rng: Generator, first_break: Array, samples: int, is_stepped: bool) -> Array:
    """Weights that mute what comes before the first break, or in steps more, with a taper."""
    traces = len(first_break)
    edge = first_break + rng.normal(0, 15)
    if is_stepped:  # a stretch mute
        depths = np.sort(rng.uniform(-0.3, 0.55, 8)).clip(0) * samples
        edge = edge + depths[np.sort(rng.integers(8, size=traces))][:: rng.choice([-1, 1])]
    taper = log_uniform(rng, 3, 50) if rng.random() < 0.7 else 1e-3
    edge = np.minimum(edge, 0.8 * samples)
    return _ramp(rng, (np.arange(samples) - edge[:, None]) / taper)


def end_taper(rng: Generator, shape: tuple[int, int]) -> Array:
    """Weights that fade a record out at its end, as filters and padding leave it."""
    traces, samples = shape
    padding = (
        np.linspace(rng.uniform(-0.03, 0.08), rng.uniform(-0.03, 0.08), traces).clip(0) * samples
    )
    left = samples - padding[:, None] * (rng.random() < 0.6) - np.arange(samples)
    return _ramp(rng, left / log_uniform(rng, 3, min(60, samples / 4)))


def _ramp(rng: Generator, progress: Array) -> Array:
    return np.asarray(progress.clip(0, 1) ** rng.choice([1, 2, 3]), np.float32)
