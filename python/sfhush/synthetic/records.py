"""Whole prestack records: silence, a first break, and a dense wavefield that fades after it.

Distances are in trace spacings and times in samples, so a slowness is also a dip.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from sfhush.arrays import Array, rms
from sfhush.synthetic.diffuse import diffuse_field
from sfhush.synthetic.events import render
from sfhush.synthetic.fields import by_chance, log_uniform, smooth_field
from sfhush.synthetic.shots import refractions, source_distances, surface_wave
from sfhush.synthetic.wave_equation import modelled_shot
from sfhush.synthetic.wavelets import random_wavelet, ringing_wavelet

Shape = tuple[int, int]

RECORDS = {"shot": 0.47, "hammer blow": 0.22, "modelled shot": 0.14, "after NMO": 0.17}
# The share of the record that passes before the first trace's first break, and its chance.
_LEAD_TIMES = {(0.0, 0.06): 0.52, (0.06, 0.4): 0.36, (-0.8, 0.0): 0.12}
_RINGING_ROOM = 160  # samples after the record, so that long wavelets do not wrap into it
_ONSET = 0.01  # of a trace's peak: a modelled trace's first break


class Record(NamedTuple):
    signal: Array  # at unit RMS
    first_break: Array  # in samples, by trace
    peak: float  # cycles a sample


def random_record(rng: Generator, shape: Shape, kind: str) -> Record:
    """A record with no noise; `kind` is one of RECORDS."""
    peak = log_uniform(rng, 0.045, 0.2) if rng.random() < 0.8 else log_uniform(rng, 0.012, 0.06)
    lead = rng.uniform(*by_chance(rng, _LEAD_TIMES)) * shape[1]
    if kind == "modelled shot":
        signal, first_break = _modelled(rng, shape, max(0, int(lead)))
    elif kind == "after NMO":
        signal, first_break = _after_nmo(rng, shape, max(peak, 0.04), lead)
    elif kind == "hammer blow":
        lead = rng.uniform(0.12, 0.45) * shape[1] if rng.random() < 0.6 else abs(lead)
        signal, first_break = _shot(rng, shape, peak, min(lead, 0.45 * shape[1]), is_brief=True)
    else:
        signal, first_break = _shot(rng, shape, peak, lead, is_brief=False)
    return Record(_unit(signal), first_break, peak)


def _unit(data: Array) -> Array:
    return (data / (rms(data) or 1)).astype(np.float32)


def _modelled(rng: Generator, shape: Shape, lead: int) -> tuple[Array, Array]:
    shot = np.pad(modelled_shot(rng, (shape[0], shape[1] - lead)), [(0, 0), (lead, 0)])
    return shot, np.argmax(abs(shot) > _ONSET * abs(shot).max(1, keepdims=True), 1)


def _shot(
    rng: Generator, shape: Shape, peak: float, lead: float, is_brief: bool
) -> tuple[Array, Array]:
    """Refractions, surface waves, reflections and coda. A brief one dies out within the record."""
    traces, samples = shape
    distance = source_distances(rng, traces)
    crossing = log_uniform(rng, 0.02, 0.2 if is_brief else 0.7) * samples
    slowness = min(crossing / (np.ptp(distance) + 1), 0.6 / peak)
    statics = smooth_field(rng, (traces,), (log_uniform(rng, 0.5, 12),))
    delay = statics * log_uniform(rng, 0.005, 0.25) / peak * (rng.random() < 0.6)
    delay += lead - slowness * distance.min()
    arrivals, amplitudes = refractions(rng, distance, slowness, peak)
    first_break = arrivals.min(0) + delay
    wavelet = (ringing_wavelet if rng.random() < 0.6 else random_wavelet)(rng, peak)
    head_waves = render(arrivals + delay, amplitudes, samples + _RINGING_ROOM, wavelet)
    record = _at_unit_peak(head_waves, peak)[:, :samples] * log_uniform(rng, 0.1, 3)

    slow = min(slowness * log_uniform(rng, 1.5, 9), 1.2 / peak, 0.6 * samples / np.ptp(distance))
    slow, has_surface_waves = max(slow, slowness), is_brief or rng.random() < 0.5
    slow_delay = delay - (slow - slowness) * distance.min() * rng.uniform(0.5, 1)
    for mode in range(rng.integers(1, 3) * has_surface_waves):
        own = random_wavelet(rng, peak * rng.uniform(0.35, 1))
        mode_slowness = slow * (1 - 0.25 * mode)
        wave = surface_wave(rng, distance, mode_slowness, slow_delay, samples, own, peak)
        record += _at_unit_peak(wave, peak)[:, :samples] * log_uniform(rng, 0.3, 3) / (1 + mode)

    duration = (log_uniform(rng, 0.015, 0.12) if is_brief else log_uniform(rng, 0.1, 2)) * samples
    if not is_brief and rng.random() < 0.65:
        reflections = _reflections(rng, distance, slowness, delay, samples, peak)
        fading = _fading(rng, first_break, samples, peak, duration)
        record += reflections * fading * log_uniform(rng, 0.1, 1)
    for _ in range(rng.choice([0, 1, 1, 2, 2, 3])):
        lateness = rng.random() * has_surface_waves * (rng.random() < 0.5)
        onset = first_break + lateness * (slow * distance + slow_delay - first_break).clip(0)
        own_peak = peak * rng.uniform(0.3, 1.1)
        follows = rng.uniform(-0.3, 1.5) * (rng.random() < 0.6)
        coda = diffuse_field(rng, shape, own_peak, follows * onset)
        # Low frequencies last the longest.
        fading = _fading(rng, onset, samples, own_peak, duration * (peak / own_peak) ** 0.5)
        record += coda * fading * log_uniform(rng, 0.04, 0.8)

    spreading = (distance / distance.min()) ** -(rng.uniform(0, 2.2) * (rng.random() < 0.85))
    absorption = rng.uniform(0, 4) * (rng.random() < 0.3) * distance / distance.max()
    return record * (spreading * np.exp(-absorption))[:, None], first_break


def _at_unit_peak(wave: Array, peak: float) -> Array:
    """Scaled so that the RMS over two cycles reaches one on a loud trace."""
    power = ndimage.uniform_filter1d(np.square(wave), round(2 / peak)).max(1)
    return np.asarray(
        wave / np.float32(np.sqrt(max(np.quantile(power, 0.9), 1e-3 * power.max(), 1e-8)))
    )


def _fading(rng: Generator, onset: Array, samples: int, peak: float, duration: float) -> Array:
    """An envelope that rises at `onset`, and falls as a power of time or exponentially."""
    after = (np.arange(samples) - onset[:, None]).clip(0).astype(np.float32)
    rise = (after * peak / log_uniform(rng, 0.3, 5)).clip(max=1)
    if rng.random() < 0.65:
        decay = (1 + after / (duration * rng.uniform(0.15, 0.6))) ** -rng.uniform(0.7, 2.5)
    else:
        decay = np.exp(-np.minimum(after / duration * rng.uniform(1, 2.5), 20))
    lengths = (log_uniform(rng, 10, 200), log_uniform(rng, 20, 150))
    patches = np.exp(rng.uniform(0, 0.4) * smooth_field(rng, after.shape, lengths))
    return np.asarray(rise * decay * patches)


def _reflections(
    rng: Generator, distance: Array, slowness: float, delay: Array, samples: int, peak: float
) -> Array:
    """Primaries, slower multiples and side-scattered waves, so many that they overlap."""
    end = samples - float(delay.min())
    count = min(int(end * peak * log_uniform(rng, 0.3, 6)) + 3, 900)
    zero_offset = rng.uniform(0.02, 1, (count, 1)) * end
    surface = max(slowness * rng.uniform(1, 2.5), 0.3 * end / distance.max() * rng.random())
    trend = surface / (1 + rng.uniform(0, 1.5) * zero_offset / end)
    is_multiple = rng.random((count, 1)) < rng.uniform(0, 0.8)
    own = np.where(is_multiple, rng.uniform(trend, surface), trend)
    apex = rng.normal(0, log_uniform(rng, 0.01, 1) * len(distance), (count, 1))
    apex *= rng.random((count, 1)) < rng.uniform(0, 0.7)
    arrivals = np.hypot(zero_offset, own * (distance - apex)) + delay
    return _rendered(rng, arrivals, samples, peak)


def _after_nmo(rng: Generator, shape: Shape, peak: float, lead: float) -> tuple[Array, Array]:
    """A gained midpoint gather: flat primaries, which give way to undercorrected multiples."""
    traces, samples = shape
    offset = np.linspace(rng.uniform(0, 0.2), 1, traces) ** 2
    depth = (np.arange(samples) - lead) / (samples - lead)
    record = np.zeros(shape, np.float32)
    for family in range(rng.integers(2, 5)):
        count = min(int(samples * peak * log_uniform(rng, 0.4, 5)) + 3, 600)
        usual = traces * min(log_uniform(rng, 0.02, 0.3) / peak, 4) * (1 if family else 0.02)
        moveout = usual * (1 + log_uniform(rng, 0.02, 0.5) * rng.standard_normal((count, 1)))
        zero_offset = rng.uniform(lead - usual, samples, (count, 1))
        events = _rendered(rng, zero_offset + moveout * offset, samples, peak * rng.uniform(0.6, 1))
        if family and rng.random() < 0.4:
            events = diffuse_field(rng, shape, peak * rng.uniform(0.6, 1), usual * offset)
        centre = rng.uniform(0.4, 1.1) if family else rng.uniform(0, 0.3)
        record += events * np.exp(-0.5 * ((depth - centre) / rng.uniform(0.15, 0.6)) ** 2)
    record *= ((np.arange(samples) - lead) * peak).clip(0, 1)
    return record, np.full(traces, lead)


def _rendered(rng: Generator, arrivals: Array, samples: int, peak: float) -> Array:
    """Events of random strength, which changes along them, at unit RMS."""
    change = smooth_field(rng, (32, arrivals.shape[1]), (0.7, log_uniform(rng, 4, 100)))
    change = change[rng.integers(len(change), size=len(arrivals))]
    strength = rng.standard_normal((len(arrivals), 1)) * rng.lognormal(0, 0.5, (len(arrivals), 1))
    amplitudes = strength * (1 + rng.uniform(0, 0.7) * change)
    return _unit(render(arrivals, amplitudes, samples, random_wavelet(rng, peak)))
