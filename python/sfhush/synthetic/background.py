"""Gaussian background noise, as sensors, the sea, mixing and migration shape it."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from sfhush.arrays import Array, rms
from sfhush.synthetic.fields import by_chance, log_uniform, smooth_field

Shape = tuple[int, int]
SPREADS = {"independent": 0.36, "mixed": 0.23, "fan": 0.11, "migrated": 0.15, "ambient": 0.15}
_COLOURS = {"white": 0.27, "like the signal": 0.38, "any band": 0.35}
_MARGIN = 16  # cut off after filtering, so that the noise is not periodic


def background(rng: Generator, signal: Array, spread: str | None = None) -> Array:
    """Gaussian noise at unit RMS. `spread` is one of SPREADS: how neighbouring traces share it."""
    spread = spread or by_chance(rng, SPREADS)
    shape = [fft.next_fast_len(n + _MARGIN, real=True) for n in signal.shape]
    f = fft.rfftfreq(shape[1]).astype(np.float32)
    amplitude = random_spectrum(rng, signal, f)
    spectra = fft.rfft(rng.standard_normal(shape, dtype=np.float32)) * amplitude
    if spread != "independent":
        k = fft.fftfreq(shape[0]).astype(np.float32)[:, None]
        typical = float(np.average(f, weights=amplitude**2))
        across = _SHAPES[spread](rng, k, f, typical)
        if rng.random() < 0.4:
            bumps = smooth_field(rng, (len(k), len(f)), (len(k) / 8, len(f) / 6))
            across = across * np.exp(rng.uniform(0, 0.5) * bumps)
        floor = log_uniform(rng, 0.01, 0.5) * (rng.random() < 0.6)
        spectra = fft.ifft(fft.fft(spectra, axis=0) * np.hypot(across, floor), axis=0)
    noise = fft.irfft(spectra, shape[1])[: len(signal), : signal.shape[1]]
    return np.asarray(noise / (rms(noise) or 1), np.float32)


def swings(rng: Generator, signal: Array) -> Array:
    """The criss-cross of a migrated stack, at unit RMS: steep dips that come and go in patches."""
    shape = [fft.next_fast_len(n + _MARGIN, real=True) for n in signal.shape]
    f = fft.rfftfreq(shape[1]).astype(np.float32)
    k = fft.fftfreq(shape[0]).astype(np.float32)[:, None]
    amplitude = random_spectrum(rng, signal, f, "like the signal")
    slope = f / float(np.average(f, weights=amplitude**2))
    lengths = (log_uniform(rng, 20, 150), log_uniform(rng, 40, 250))
    patchiness, noise = rng.uniform(0.2, 0.8), np.zeros_like(signal)
    for side in (-1, 1, -1, 1, 0):
        centre, width = side * rng.uniform(0.1, 0.5) * slope, log_uniform(rng, 0.04, 0.2)
        fan = _bell(rng, _wrapped(k + centre), width) if side else rng.uniform(0.1, 0.6)
        spectra = fft.rfft2(rng.standard_normal(shape, dtype=np.float32)) * amplitude * fan
        part = fft.irfft2(spectra, shape)[: len(signal), : signal.shape[1]]
        noise += part * np.exp(patchiness * smooth_field(rng, signal.shape, lengths))
    return np.asarray(noise / rms(noise), np.float32)


def random_spectrum(rng: Generator, signal: Array, f: Array, colour: str | None = None) -> Array:
    """An amplitude spectrum; `colour` is one of _COLOURS."""
    colour = colour or by_chance(rng, _COLOURS)
    if colour == "white":
        return np.ones_like(f)
    power = _like_signal(rng, signal, f) if colour == "like the signal" else _any_band(rng, f)
    bumps = smooth_field(rng, f.shape, (len(f) / log_uniform(rng, 5, 30),))
    power = power * np.exp(rng.uniform(0, 0.8) * (rng.random() < 0.6) * bumps) + 1e-20
    power = power / power.mean() + log_uniform(rng, 1e-4, 0.3) * (rng.random() < 0.45)
    return np.asarray(np.sqrt(power / power.mean()), np.float32)


def _like_signal(rng: Generator, signal: Array, f: Array) -> Array:
    """The power spectrum that noise has after the same filters as the signal."""
    taper = np.hanning(signal.shape[1]).astype(np.float32) if rng.random() < 0.7 else 1
    power = np.mean(abs(fft.rfft(signal[:: 1 + len(signal) // 32] * taper)) ** 2, axis=0)
    radius = max(2, len(power) // int(rng.integers(12, 40)))
    power = np.convolve(np.pad(power, radius, "reflect"), np.hanning(2 * radius + 1), "valid")
    return np.interp(f, np.linspace(0, 0.5, len(power)), power) ** rng.uniform(0.6, 1.15)


def _any_band(rng: Generator, f: Array) -> Array:
    low, above_zero = log_uniform(rng, 0.004, 0.12), np.maximum(f, 0.002).astype(float)
    high = low + log_uniform(rng, 0.05, 0.8)
    power = above_zero ** rng.uniform(-2, 1.2) / (1 + (low / above_zero) ** 4)
    return np.asarray(power / (1 + (above_zero / high) ** rng.uniform(4, 24)))


def _mixed(rng: Generator, k: Array, f: Array, typical: float) -> Array:
    """The f-k amplitudes after a mix of traces, or overlapping arrays and gauge lengths."""
    if rng.random() < 0.45:
        traces = rng.integers(2, 6)
        return np.asarray(abs(np.sinc(traces * k) / np.sinc(k)) ** rng.integers(1, 3))
    return _bell(rng, k, log_uniform(rng, 0.05, 0.35))


def _fan(rng: Generator, k: Array, f: Array, typical: float) -> Array:
    """The f-k amplitudes of a fan of dips.

    After a dip filter; or two opposite fans, the criss-cross that aliased operators leave.
    """
    half_width = log_uniform(rng, 0.05, 0.3) * (0.15 + 0.85 * f / typical)
    if rng.random() < 0.55:
        return _bell(rng, _wrapped(k + rng.normal(0, 0.05) * f / typical), half_width)
    centre = rng.uniform(0.08, 0.35) * f / typical
    left, right = (_bell(rng, _wrapped(k + s * centre), 0.6 * half_width) for s in (-1, 1))
    return np.asarray(np.hypot(left, rng.uniform(0.3, 1) * right))


def _migrated(rng: Generator, k: Array, f: Array, typical: float) -> Array:
    """The f-k amplitudes of migrated noise.

    Migration keeps dips up to its aperture, and lowers the frequency of the steep ones.
    """
    before = np.hypot(f, log_uniform(rng, 2.5, 14) * typical * k) + 1e-6
    angle = np.degrees(np.arccos(np.minimum(f / before, 1)))
    aperture = np.clip((rng.uniform(40, 85) - angle) / rng.uniform(5, 35), 0, 1)
    return np.asarray(aperture * np.exp(-rng.uniform(0, 0.5) * (before**2 - f**2) / typical**2))


def _ambient(rng: Generator, k: Array, f: Array, typical: float) -> Array:
    """The f-k amplitudes of ambient waves.

    Waves from all round fill a cone of dips; ships, roads and wind add single directions.
    """
    edge = log_uniform(rng, 0.08, 0.6) * (f + 0.01) / typical
    power = _bell(rng, k, edge + rng.uniform(0, 0.15)) ** 2
    for _ in range(rng.integers(0, 3)):  # broad and weak: a narrow, strong one would be an event
        dip = rng.choice([-1, 1]) * rng.uniform(0.4, 1.1)
        ray = _bell(rng, _wrapped(k + dip * edge), log_uniform(rng, 0.03, 0.1)) ** 2
        band = np.exp(1.2 * smooth_field(rng, f.shape, (len(f) / 5,)))
        power = power + log_uniform(rng, 0.3, 2.5) * ray * band
    return np.asarray(np.sqrt(power))


def _bell(rng: Generator, distance: Array, half_width: Array | float) -> Array:
    ratio = np.minimum(abs(distance) / half_width, 100).astype(np.float32)
    if rng.random() < 0.3:
        return np.asarray(np.exp(-np.minimum(0.4 * ratio**2, 30)))
    return np.asarray(1 / np.sqrt(1 + (ratio + 1e-3) ** log_uniform(rng, 2, 12)))


def _wrapped(k: Array) -> Array:
    return np.asarray(k - np.rint(k))


_SHAPES = {"mixed": _mixed, "fan": _fan, "migrated": _migrated, "ambient": _ambient}


def uneven_level(rng: Generator, shape: Shape) -> Array:
    """A noise level that changes from channel to channel and across the section, of unit RMS."""
    log_level = np.zeros(shape, np.float32)
    if rng.random() < 0.38:
        length = 0.4 if rng.random() < 0.75 else log_uniform(rng, 1, 30)
        log_level += rng.uniform(0.05, 0.9) * smooth_field(rng, shape[:1], (length,))[:, None]
    if rng.random() < 0.35:
        lengths = (log_uniform(rng, 40, 400), log_uniform(rng, 40, 300))
        log_level += rng.uniform(0, 0.75) * smooth_field(rng, shape, lengths)
    if rng.random() < 0.15:  # gain lifts the noise as the signal fades
        log_level += log_uniform(rng, 0.002, 0.012) * (np.arange(shape[1]) - shape[1]).clip(-300)
    if rng.random() < 0.05:  # the fold falls toward the end of a line
        taper = np.exp(-np.arange(shape[0]) / log_uniform(rng, 8, 80))[:: rng.choice([-1, 1])]
        log_level += rng.uniform(0.5, 1.8) * taper[:, None]
    level = np.exp(log_level)
    return np.asarray(level / rms(level))


def steady_level(rng: Generator, shape: Shape, gustiness: float | None = None) -> Array:
    """A noise level that changes from channel to channel but little with time, of unit RMS.

    `gustiness` is the standard deviation of its logarithm along a trace.
    """
    gustiness = gustiness or log_uniform(rng, 0.03, 0.35)
    by_channel = smooth_field(rng, (shape[0], 1), (log_uniform(rng, 0.4, 30), 1))
    gusts = smooth_field(rng, shape, (log_uniform(rng, 10, 400), log_uniform(rng, 50, 400)))
    level = np.exp(log_uniform(rng, 0.03, 0.8) * by_channel + gustiness * gusts)
    return np.asarray(level / rms(level))


def erratic_level(rng: Generator, shape: Shape) -> Array:
    """A noise level that differs wildly between channels.

    Many channels are noisy, each in its own fits and starts, and the rest are nearly silent.
    """
    fits = smooth_field(rng, shape, (0.4, log_uniform(rng, 40, 500)))
    is_noisy = rng.random((shape[0], 1)) < rng.uniform(0.2, 0.9)
    bursts = is_noisy * np.exp(rng.uniform(0, 1.5) * np.minimum(fits, 1.2))
    level = bursts + log_uniform(rng, 1e-3, 0.3)
    return np.asarray(level / rms(level), np.float32)
