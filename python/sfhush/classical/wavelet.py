"""Wavelet shrinkage with cycle spinning (Coifman and Donoho, 1995)."""

from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array, round_up
from sfhush.classical.thresholds import ThresholdMethod
from sfhush.errors import HushError
from sfhush.noise.model import NoiseModel
from sfhush.settings import param

_THRESHOLDS = {"hard": 3.0, "garrote": 2.2, "soft": 1.5}


@dataclass(frozen=True, kw_only=True)
class WaveletShrinkage(ThresholdMethod):
    """2-D wavelet shrinkage, averaged over shifts of the data.

    Quick, and it keeps isolated features. Wavelets have no dip of their own, so steep events
    break up and leak.
    """

    wavelet: str = param("db8", "an orthogonal wavelet of PyWavelets, such as db8, sym6 or coif3")
    level: int = param(5, "levels along each axis, at most", low=1, high=10)
    mode: str = param("hard", "how coefficients shrink", choices=tuple(_THRESHOLDS))
    threshold: float | None = param(
        None,
        "in standard deviations of the noise; 3 for hard, 2.2 for garrote, 1.5 for soft",
        low=0,
    )
    spins: int = param(8, "shifts to average; 1 turns cycle spinning off", low=1, high=1024)

    def __post_init__(self) -> None:
        super().__post_init__()
        import pywt

        if (
            self.wavelet not in pywt.wavelist(kind="discrete")
            or not pywt.Wavelet(self.wavelet).orthogonal
        ):
            raise HushError(f"wavelet={self.wavelet} is not haar, dbN, symN, coifN or dmey")

    def threshold_unit_noise(self, data: Array, noise: NoiseModel) -> Array:
        levels = [min(self.level, n.bit_length() - 1) for n in data.shape]
        sizes = [round_up(n + 32, 2**level) for n, level in zip(data.shape, levels, strict=True)]
        padded = np.pad(
            data, [(16, s - n - 16) for s, n in zip(sizes, data.shape, strict=True)], "symmetric"
        )
        limit = _THRESHOLDS[self.mode] if self.threshold is None else self.threshold
        limits = limit * self._deviations(noise, sizes[1], levels[1])
        total = np.zeros_like(padded)
        for spin in range(self.spins):
            shift = (spin, 5 * spin + spin // 2)  # covers all four parities first
            # Each axis is split to its full depth, since events are far longer than they are thick.
            values = np.roll(padded, shift, (0, 1))
            for level in levels:
                values = self._analyse(values.T, level)
            values = _shrink(values, limits, self.mode)
            for level in reversed(levels):
                values = self._synthesise(values, level).T
            total += np.roll(values, np.negative(shift), (0, 1))
        return total[16 : 16 + data.shape[0], 16 : 16 + data.shape[1]] / self.spins

    def _deviations(self, noise: NoiseModel, samples: int, level: int) -> Array:
        """The noise's standard deviation in each coefficient along time."""
        starts = [0, *(samples >> k for k in range(level, 0, -1))]
        atoms = self._synthesise(np.equal.outer(starts, np.arange(samples)).astype(float), level)
        power = abs(np.fft.rfft(atoms)) ** 2
        variances = power @ noise.power(samples) / power.sum(1)
        return np.asarray(np.sqrt(np.repeat(variances, np.diff([*starts, samples]))), np.float32)

    def _analyse(self, rows: Array, level: int) -> Array:
        """Transform each row to its wavelet coefficients, coarsest first."""
        import pywt

        bands = [np.ascontiguousarray(rows)]
        for _ in range(level):
            bands[:1] = pywt.dwt(bands[0], self.wavelet, "periodization")
        return np.concatenate(bands, axis=1)

    def _synthesise(self, coefficients: Array, level: int) -> Array:
        import pywt

        edges = [coefficients.shape[1] >> k for k in range(level, 0, -1)]
        bands = np.split(np.ascontiguousarray(coefficients), edges, axis=1)
        return np.asarray(pywt.waverec(bands, self.wavelet, "periodization"))


def _shrink(values: Array, limits: Array, mode: str) -> Array:
    share = np.minimum(limits / (abs(values) + np.float32(1e-20)), 1)
    gain = share < 1 if mode == "hard" else 1 - share ** (2 if mode == "garrote" else 1)
    return np.asarray(values * gain, np.float32)
