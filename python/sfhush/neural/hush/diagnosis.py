"""What verb=y says: the kinds of noise in what was removed, and how much of each."""

import numpy as np
from scipy import fft, ndimage

from sfhush.arrays import Array, Mask, energy
from sfhush.neural.hush.controls import independent_part
from sfhush.neural.hush.hum import find_tones, fitted_hum

_BURST_LENGTH, _BURST_NEIGHBOURS = 15, 25  # samples, and traces
_BURST = 8  # times the median energy of those traces
_STRIPE_TRACES = 60  # stripes are common to at least about this many
_LEAST_SHARE = 0.02  # of the noise: smaller kinds go unmentioned


def shares_by_kind(data: Array, signal: Array, live: Mask) -> dict[str, float]:
    """Each kind's share of the energy removed from a section. Each is taken out before the next."""
    rest = (data - signal) * live
    energies, tones = {}, find_tones(rest)
    if len(tones):
        hum = fitted_hum(rest, np.zeros_like(rest), live, tones)
        energies["hum"], rest = energy(hum), rest - hum
    bursts = _bursts(rest)
    energies["bursts and loud channels"], rest = energy(bursts), rest - bursts
    energies["stripes"] = _energy_of_stripes(rest)
    independent = energy(independent_part(rest, rest))
    energies["smeared between traces"] = max(0, energy(rest) - energies["stripes"] - independent)
    energies["independent between traces"] = independent
    total = sum(energies.values()) or 1
    return {kind: part / total for kind, part in energies.items()}


def describe(data: Array, signal: Array, live: Mask, scale: float) -> str:
    """Say how much noise was removed, and of what kinds.

    Of a cube, the kinds are those of its fullest line.
    """
    removed = energy((data - signal) * live)
    level = scale * np.sqrt(removed / np.count_nonzero(live))
    summary = f"noise level {level:.4g}, or {100 * removed / energy(data):.3g}% of the energy"
    if data.ndim == 3:
        line = np.argmax(live.sum((1, 2)))
        data, signal, live = data[line], signal[line], live[line]
    shares = sorted(shares_by_kind(data, signal, live).items(), key=lambda pair: -pair[1])
    kinds = ", ".join(f"{share:.0%} {kind}" for kind, share in shares if share >= _LEAST_SHARE)
    return f"{summary}: {kinds}" if kinds else summary


def _bursts(noise: Array) -> Array:
    local = ndimage.correlate1d(np.square(noise), np.ones(_BURST_LENGTH))
    usual = ndimage.median_filter(local[:, ::_BURST_LENGTH], (_BURST_NEIGHBOURS, 1))
    usual = np.repeat(usual, _BURST_LENGTH, 1)[:, : noise.shape[1]]
    return np.asarray(noise * (local > _BURST * usual))


def _energy_of_stripes(noise: Array) -> float:
    """What the lowest wavenumbers hold beyond the level of the next."""
    power = np.square(fft.dct(noise, axis=0, norm="ortho"), dtype=float).sum(1)
    lowest = 1 + len(noise) // _STRIPE_TRACES
    following = power[lowest : 4 * lowest + 2]
    return (
        max(0.0, float(power[:lowest].sum() - lowest * following.mean())) if len(following) else 0
    )
