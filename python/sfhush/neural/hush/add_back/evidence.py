"""What a whole record shows of whether the energy removed from it is noise.

Ambient noise is there before the first break and goes on at one level. What a source made starts
at the first break and fades. So each level is set beside those earlier and later on its traces.
All maps are ratios of powers, in nepers, or correlations. Saved models depend on every one.
"""

import functools
from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from sfhush.neural.hush.averages import mean, regional, running_maxima, running_means, smoothed
from sfhush.neural.hush.blocks import LEAST_POWER, LOG_RANGE, LOG_SCALE, log_power
from sfhush.neural.hush.frames import TINY, Frames, along, blurred, power

_TRACE_WINDOW, _FK_WINDOW = 32, (32, 64)  # samples; traces and samples
# The centres of the bands, in bins. They are closest at low frequencies, where surface waves are.
TRACE_BANDS = (0, 1, 2.5, 5, 8.5, 13)
FK_BANDS = (0, 1, 2, 3, 4, 5.5, 7.5, 10, 13, 17, 22, 28)
WAVENUMBERS = _FK_WINDOW[0] // 2
TRACE_MAPS, FK_MAPS = 16 * len(TRACE_BANDS) + 2, 18
_NEIGHBOURS, SPREAD = 8, 160  # traces that a trace is compared with; that share ambient noise
_LEAST_COVER, _ENOUGH_COVER = 1e-3, 0.4  # live shares of a window
_FAINTEST_REMOVED = 1e-7  # of the data's power: what is fainter is float32's rounding
_BLUR = 0.3  # tuned: how much of its neighbours a cell of the Wiener filter's pilot takes
_FAR = 100.0  # nepers: beyond any level
_CORRELATION_SCALE = 6.0  # gives a correlation about the range of the ratios


class Bands:
    """Overlapping triangular bands over the last axis."""

    def __init__(self, centres: tuple[float, ...], bins: int, device: torch.device) -> None:
        shapes = [np.interp(np.arange(bins), centres, row) for row in np.eye(len(centres))]
        self._spreading = torch.tensor(np.array(shapes), dtype=torch.float32).to(device)
        self._pooling = (self._spreading / self._spreading.sum(1, keepdim=True)).T.contiguous()

    def mean(self, values: Tensor) -> Tensor:
        return values @ self._pooling

    def spread(self, means: Tensor) -> Tensor:
        return means @ self._spreading


_bands = functools.lru_cache(maxsize=8)(Bands)


class TraceEvidence:
    """For each trace: `maps` is (traces, windows, TRACE_MAPS). Inputs are (1, traces, samples)."""

    def __init__(self, data: Tensor, removed: Tensor, live: Tensor) -> None:
        self.frames = Frames(live, _TRACE_WINDOW)
        self.bands = _bands(TRACE_BANDS, _TRACE_WINDOW // 2, live.device)
        self.cover = cover = self.frames.trace_cover[0]
        whole, gone = self.frames.in_time(data), self.frames.in_time(removed)
        self.removed = gone
        total, taken, kept = (self.band_power(s) for s in (whole, gone, whole - gone))
        self.removed_power = taken = taken + _FAINTEST_REMOVED * total

        usual = smoothed(smoothed(taken.mean(2, keepdim=True) * cover, 1), 1)
        usual = log_power(usual / (smoothed(smoothed(cover, 1), 1) + TINY))
        self.log_rms = self.frames.time.interpolated(usual.permute(2, 0, 1)) / 2

        shared = (total - taken - kept) / 2
        own, level = log_power(taken), self._level(taken)
        data_level, lasting = self._level(total), mean(own, cover, 1)
        quiet = -log_power(mean(torch.exp(-data_level), cover, 1))
        on_trace = cover.mean(1, keepdim=True)
        maps = [
            own - log_power(total),
            log_power(kept) - own,
            *_beside_history(level, data_level, cover, 1),
            own - regional(own, cover, _NEIGHBOURS),
            own - lasting,
            lasting - regional(lasting, on_trace, _NEIGHBOURS),
            level - quiet,
            quiet - regional(quiet, on_trace, SPREAD),
            level - level.amax(2, keepdim=True),
            log_power(total) - regional(log_power(total), cover, _NEIGHBOURS),
            _correlation(shared, taken, kept, lambda x: smoothed(x, 1)),
            _correlation(shared, taken, kept, lambda x: mean(x / (total + TINY), cover, 1)),
            _CORRELATION_SCALE * self._coherence(gone / (usual[:, None] / 2).exp()),
        ]
        maps = [values.expand_as(own) for values in maps]
        self.maps = _scaled(torch.cat([*maps, 4 * cover - 4, 4 * smoothed(cover, 0) - 4], 2), cover)

    def band_power(self, spectra: Tensor) -> Tensor:
        return self.bands.mean(power(spectra)[0]) / (self.cover + _LEAST_COVER)

    def _level(self, powers: Tensor) -> Tensor:
        """The log power, steadied over neighbouring windows and traces."""
        weight = smoothed(self.cover, 1)
        level = log_power(smoothed(powers * self.cover, 1) / (weight + TINY))
        return smoothed(level * weight, 0) / (smoothed(weight, 0) + TINY)

    def _coherence(self, spectra: Tensor) -> Tensor:
        """The share of the power that carries over to the next trace, at any one dip."""
        real, imaginary = spectra[0].unbind(1)
        next_real, next_imaginary = (torch.cat([x[1:], x[-1:] * 0]) for x in (real, imaginary))
        parts = (
            real * next_real + imaginary * next_imaginary,
            real * next_imaginary - imaginary * next_real,
            power(spectra)[0],
        )
        ones = torch.ones_like(real[:, :1, :1])
        along_dip, across_dip, whole = (regional(part, ones, _NEIGHBOURS) for part in parts)
        return self.bands.mean(torch.hypot(along_dip, across_dip)) / (self.bands.mean(whole) + TINY)


class FkEvidence:
    """For each local f-k cell: `maps` is (across, in time, WAVENUMBERS, bands, FK_MAPS).

    The transform is taken after dividing by `log_rms`'s exponential, so that loud traces do not
    leak into quiet ones. The levels have their true amplitudes again.
    """

    def __init__(self, data: Tensor, removed: Tensor, live: Tensor, log_rms: Tensor) -> None:
        self.frames = frames = Frames(live, *_FK_WINDOW)
        self._bands = _bands(FK_BANDS, _FK_WINDOW[1] // 2, live.device)
        self._pairing = _wavenumber_pairs(live.device)
        self.cover = cover = frames.cover[0].transpose(1, 2)
        self.rms = log_rms.exp()
        whole, gone = frames.forward(data / self.rms), frames.forward(removed / self.rms)
        self.data, self.removed, cells = whole, gone, power(gone)
        powers = power(whole), cells, power(whole - gone)
        self.signal_level = log_power(torch.lerp(powers[2], blurred(powers[2], 2, 4), _BLUR))
        total, taken, kept = (self._pooled(p) / (cover + _LEAST_COVER) for p in powers)
        gain = 2 * frames.means(log_rms * live)[0].transpose(1, 2) / (cover + TINY)

        own, log_cells = log_power(taken), log_power(cells)
        mean_log = self._pooled(log_cells)
        self.fine_structure = (LOG_SCALE * (log_cells - self.spread(mean_log))).clamp(-2, 2)
        self.level, self.data_level = (self._level(p, gain) for p in (taken, total))
        level, lasting = self.level, mean(self.level, cover, 1)
        floor = -log_power(torch.exp(-level).mean(2, keepdim=True))
        # Little is removed where signal is strong, though the noise there is as loud as beside it.
        noise = torch.maximum(level, level.mean(2, keepdim=True))
        self.noise_level = noise - gain + log_power(cover)
        before, after = running_means(self.data_level, cover, 1)
        maps = [
            own + gain - level,
            log_power(total) - own,
            self.data_level - level,
            level - floor,
            *_beside_history(level, self.data_level, cover, 1),
            level - before,
            level - after,
            level - lasting,
            level - regional(level, cover, SPREAD // frames.traces.hop),
            lasting - regional(lasting, cover.mean(1, keepdim=True), SPREAD // frames.traces.hop),
            level - level.amax((2, 3), keepdim=True),
            floor - mean(floor, cover, 1),
            3 * (log_power(taken * (cover + _LEAST_COVER)) - mean_log),
            _correlation((total - taken - kept) / 2, taken, kept, lambda x: smoothed(x, 1)),
            4 * cover - 4,
        ]
        self.maps = _scaled(torch.stack([m.expand_as(own) for m in maps], 4), cover[..., None])

    def spread(self, values: Tensor) -> Tensor:
        """From the shape of `level` to that of the power of the transform's cells."""
        return self._bands.spread(along(2 * self._pairing.T, values.transpose(1, 2), 1))[None]

    def _pooled(self, values: Tensor) -> Tensor:
        return along(self._pairing, self._bands.mean(values[0]), 1).transpose(1, 2).contiguous()

    def _level(self, powers: Tensor, gain: Tensor) -> Tensor:
        """The log power in true amplitudes, steadied over neighbouring windows."""
        level = log_power(smoothed(powers * self.cover, 0) / (smoothed(self.cover, 0) + TINY))
        return smoothed((level + gain) * self.cover, 1) / (smoothed(self.cover, 1) + TINY)


def _beside_history(level: Tensor, data_level: Tensor, cover: Tensor, axis: int) -> list[Tensor]:
    """`level` over the data's quietest before and after; the loudest of each over the present."""
    unusable = _FAR * (cover < _ENOUGH_COVER)
    quietest = (-most for most in running_maxima(-data_level - unusable, axis))
    loudest = running_maxima(data_level - unusable, axis)
    return [
        *(level - torch.minimum(least, data_level) for least in quietest),
        *(functional.relu(most - data_level) for most in loudest),
    ]


def _correlation(
    shared: Tensor, one: Tensor, other: Tensor, average: Callable[[Tensor], Tensor]
) -> Tensor:
    scale = average(one).sqrt() * average(other).sqrt() + LEAST_POWER
    return _CORRELATION_SCALE * (average(shared) / scale).clamp(-1, 1)


def _scaled(maps: Tensor, cover: Tensor) -> Tensor:
    """At about unit size, and zero in mutes."""
    return maps.mul_(LOG_SCALE * (cover > _LEAST_COVER)).clamp_(-LOG_RANGE, LOG_RANGE)


@functools.cache
def _wavenumber_pairs(device: torch.device) -> Tensor:
    """The matrix that averages each even wavenumber with half of its two neighbours."""
    same = torch.eye(_FK_WINDOW[0])
    return ((2 * same + same.roll(1, 1) + same.roll(-1, 1))[::2] / 4).contiguous().to(device)
