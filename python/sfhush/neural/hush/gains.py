"""Learned gains on local spectra: one for each trace, and one in frequency and wavenumber.

The layers see only ratios of powers, so a section's units and dynamic range do not matter.
Frequencies are their channels. No gradient flows through the powers, only through the gains.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from sfhush.neural.hush.blocks import (
    LEAST_POWER,
    LOG_RANGE,
    LOG_SCALE,
    AxisContext,
    Residual,
    as_image,
    log_power,
    precision,
    silent,
)
from sfhush.neural.hush.frames import Frames, Regions, blurred, power

REGION = 176  # traces or samples over which the noise is taken to have one spectrum
_NEIGHBOURS = 12  # traces that a trace is compared with
_LEAST_COVER = 1e-3
_LOGIT_SCALE = 3.0  # layers give about unit values, and a gain of 0.999 needs a logit of 7
_BURST = 5.0  # nepers above the neighbours at which an untrained weight is one half


class TraceWeights(nn.Module):
    """How far to trust each trace, by time and frequency: little in bursts and on loud channels."""

    def __init__(self, size: int, width: int) -> None:
        super().__init__()
        bins = size // 2
        self.stem = nn.Conv2d(5 * bins + 2, width, 1)
        self.body = nn.Sequential(Residual(width), Residual(width, (3, 1), dilation=4))
        self.head = silent(nn.Conv2d(width, bins + 1, 1))

    def forward(self, frames: Frames, residual: Tensor, guide: Tensor, bfloat16: bool) -> Tensor:
        cover = frames.trace_cover
        nearby = Regions(cover, {1: _NEIGHBOURS})
        lasting = Regions(cover, {2: 2 * REGION // frames.time.hop})
        own, guided = (log_power(power(s).div_(cover + _LEAST_COVER)) for s in (residual, guide))
        typical = nearby.smooth(own)
        excess = own - typical
        background = lasting.smooth(typical)
        maps = [
            excess,
            lasting.smooth(excess),
            guided - typical,
            typical - background,
            background - background.amax(3, keepdim=True),
            (cover - 1) / LOG_SCALE,
            _above_quietest(own.mean(3, keepdim=True), lasting),
        ]
        with precision(bfloat16):
            found = self.head(self.body(self.stem(as_image(maps, bfloat16))))
        logit, boost = found.permute(0, 2, 3, 1).float().split([own.shape[3], 1], 3)
        # Where some traces count for less, the others must count for more than one.
        weights = torch.sigmoid(_LOGIT_SCALE * logit + (_BURST - excess))
        return weights * (1 + functional.softplus(_LOGIT_SCALE * boost - 4))


def _above_quietest(level: Tensor, lasting: Regions) -> Tensor:
    """Each level over that of its trace's quiet stretches.

    Steady noise is no louder than a trace's quiet stretches, which rule a harmonic mean.
    """
    return level + lasting.spread(lasting.mean(torch.exp(-level)).add_(LEAST_POWER).log_())


class NoiseSpectrum(nn.Module):
    """The noise's log f-k spectrum in a region, from how each cell varies between its windows.

    Noise is alike in every window and events are not, so the two part in these statistics.
    A second map is free to tell the gain's layers whatever helps them.
    """

    def __init__(self, size: int, statistics: int, width: int = 48) -> None:
        super().__init__()
        self.stem = nn.Conv2d(4 * (statistics + 1), width, 3, padding=1)
        self.position = nn.Parameter(torch.zeros(width, size // 2, size // 4))
        self.body = nn.Sequential(
            Residual(width),
            AxisContext(width, 2),
            AxisContext(width, 3),
            Residual(width, dilation=3),
            AxisContext(width, 2),
            Residual(width),
        )
        self.head = silent(nn.Conv2d(width, 8, 1))

    def forward(self, mean_log: Tensor, others: list[Tensor], bfloat16: bool) -> list[Tensor]:
        """All maps are (batch, region across, wavenumber, region in time, frequency)."""
        shape = mean_log - mean_log.amax((2, 4), keepdim=True) + 4
        maps = torch.stack([shape, *(other - mean_log for other in others)], 2)
        image = maps.permute(0, 1, 4, 2, 3, 5).flatten(0, 2) * LOG_SCALE
        image = functional.pixel_unshuffle(image.clamp(-LOG_RANGE, LOG_RANGE), 2)
        with precision(bfloat16):
            found = self.head(self.body(self.stem(image) + self.position))
        found = functional.pixel_shuffle(found.float(), 2) / LOG_SCALE
        found = found.unflatten(0, (*mean_log.shape[:2], -1)).permute(3, 0, 1, 4, 2, 5)
        return [mean_log + found[0], found[1]]


class FkGains(nn.Module):
    """Gains for the cells of local f-k spectra. Untrained, the first is a Wiener filter."""

    def __init__(self, size: int, width: int, guided: bool, outputs: int) -> None:
        super().__init__()
        bins = size // 2
        self.noise = NoiseSpectrum(size, statistics=4 + 2 * guided)
        self.stem = nn.Conv2d((5 + guided) * bins + 1, width, 1)
        self.hint = nn.Conv2d(2 * bins, width, 1, bias=False)
        self.position = nn.Parameter(torch.zeros(width, size, 1))
        self.body = nn.Sequential(AxisContext(width, 2), Residual(width), Residual(width, (1, 1)))
        self.head = silent(nn.Conv2d(width, outputs * bins, 1))

    def forward(
        self, frames: Frames, cells: Tensor, guide: Tensor | None, bfloat16: bool
    ) -> tuple[Tensor, ...]:
        cover, windows = frames.cover, REGION // frames.time.hop
        regions = Regions(cover, {1: windows, 3: windows})
        own = power(cells).div_(cover + _LEAST_COVER)
        smooth = blurred(own, 2, 4).add_(LEAST_POWER)
        log_smooth = smooth.log()
        mean_log = regions.mean(log_smooth)
        statistics = [
            log_power(regions.mean(smooth)),
            -log_power(regions.mean(smooth.reciprocal())),
            regions.mean(log_own := log_power(own)),
            regions.mean((log_smooth - regions.spread(mean_log)).abs_()) + mean_log,
        ]
        maps = [
            log_own,
            log_smooth,
            log_power(blurred(own, 1, 3)),
            Regions(cover, {1: windows}).smooth(log_own),
            Regions(cover, {3: windows}).smooth(log_own),
        ]
        if guide is not None:
            guided, residual = (power(s).div_(cover + _LEAST_COVER) for s in (guide, cells - guide))
            maps.append(log_power(guided))
            statistics += [log_power(regions.mean(residual)), regions.mean(log_power(residual))]
        noise, hint = self.noise(mean_log, statistics, bfloat16)
        noise, hint = regions.spread(noise), regions.spread(hint)
        reference = regions.spread(mean_log)
        ratios = [values - reference for values in maps]
        image = as_image([*ratios, (cover.expand(*own.shape[:4], 1) - 1) / LOG_SCALE], bfloat16)
        hints = torch.cat([noise - reference, hint], 4).flatten(0, 1).permute(0, 3, 1, 2)
        with precision(bfloat16):
            hidden = self.stem(image) + self.hint(hints * LOG_SCALE)
            found = self.head(self.body(hidden + self.position.to(hidden.dtype)))
        logits = found.permute(0, 2, 3, 1).float().unflatten(0, own.shape[:2])
        wiener = 1.5 * (log_smooth - noise) - 1.5
        return tuple(
            torch.sigmoid(torch.add(wiener, logit, alpha=_LOGIT_SCALE))
            for logit in logits.split(own.shape[4], 4)
        )
