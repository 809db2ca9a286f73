"""The cube network: two rounds of learned gains on local 3-D spectra, and a correction in space.

Its pilots are the results of the section network along inlines and along crosslines. What those
removed gives the noise's spectrum. Like that network, it sees only ratios of powers.
"""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from sfhush.neural.hush.averages import smoothed
from sfhush.neural.hush.blocks import LEAST_POWER, LOG_RANGE, LOG_SCALE, log_power, silent
from sfhush.neural.hush.cube.spectra import CELL_AXES, CubeFrames, blurred_cells, cell_power
from sfhush.neural.hush.frames import Regions
from sfhush.neural.hush.network import squashed, trace_distortion
from sfhush.neural.runtime.weights import SavedModel

KIND = "sfhush cubes"
_WIDE, _NARROW = (32, 32, 32), (12, 12, 24)  # window sizes of the two rounds
_WIDTH = 16
_WINDOWS = (0, 1, 2)  # the axes that count them
_LEAST_COVER = 1e-3
_CELLS_AT_ONCE = 2**15  # so that the layers stay in the cache
_FINEST_CHANGE = 1e-6  # of the signal's local power: the unit where there is no noise


class CubeNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.wide, self.narrow = CubeGains(_WIDE), CubeGains(_NARROW)
        self.correction = Correction()

    def forward(self, data: Tensor, pilots: Tensor, live: Tensor) -> tuple[Tensor, ...]:
        """The signal after each stage. `data` is near unit RMS, and `pilots` is two such cubes."""
        mean, disagreement = pilots.mean(0), (pilots[0] - pilots[1]) / 2
        wide = self.wide(data, mean, disagreement, live)
        narrow = self.narrow(data, wide, mean - wide, live)
        return wide, narrow, self.correction(data, narrow, [wide, *pilots], live)


def trained_cube_network(saved: SavedModel) -> CubeNet:
    return saved.filled(CubeNet())


class CubeGains(nn.Module):
    """Gains for each cell of the data, and of a pilot. Untrained, it is a Wiener filter."""

    def __init__(self, sizes: tuple[int, int, int]) -> None:
        super().__init__()
        self.sizes = sizes
        self.noise = nn.Sequential(
            nn.Linear(18, 2 * _WIDTH), nn.ReLU(), silent(nn.Linear(2 * _WIDTH, _WIDTH + 1))
        )
        self.window = nn.Sequential(nn.Linear(4, _WIDTH), nn.ReLU(), nn.Linear(_WIDTH, _WIDTH))
        self.stem = nn.Linear(8, _WIDTH, bias=False)
        self.body = nn.Linear(_WIDTH, _WIDTH)
        self.head = silent(nn.Linear(_WIDTH, 3))

    def forward(self, data: Tensor, pilot: Tensor, difference: Tensor, live: Tensor) -> Tensor:
        """The signal. `difference` is what another estimate adds to the pilot."""
        frames = CubeFrames(live, self.sizes)
        cells, guide, other = (
            frames.forward(x) for x in (data, pilot.detach(), difference.detach())
        )
        weight = frames.cover / frames.cover.sum()
        with torch.no_grad():
            residual = cell_power(cells - guide)
            level = residual.mean(CELL_AXES, keepdim=True).log_().clamp_(min=math.log(LEAST_POWER))
            per_noise = torch.exp(-level)
            own, guided, differing = (cell_power(x).mul_(per_noise) for x in (cells, guide, other))
            residual, smooth = residual.mul_(per_noise), blurred_cells(own)
            statistics = _statistics(own, smooth, residual, guided, differing, weight, live.shape)
            nearby = smoothed(smoothed(own, 0), 1)
            maps = (
                own,
                smooth,
                nearby,
                guided,
                blurred_cells(guided),
                differing,
                blurred_cells(residual),
            )
            agreement = log_power(cell_power(guide + other).mul_(per_noise))
            ratios = torch.stack([*map(log_power, maps), agreement], -1)
            snr = log_power(guided.mean(CELL_AXES, keepdim=True))
            true_level = level - (frames.cover + _LEAST_COVER).log()
            around = true_level - smoothed(smoothed(smoothed(true_level, 0), 1), 2)
            of_window = [
                snr,
                ratios[..., 6].mean(CELL_AXES, keepdim=True),
                around,
                4 * frames.cover,
            ]
        noise, context = self.noise(_scaled(statistics[..., 1:])).split([1, _WIDTH], -1)
        ratios = ratios - (statistics[..., :1] + noise)
        windows = self.window(_scaled(torch.stack(of_window, -1)))
        step = max(1, _CELLS_AT_ONCE // ratios.shape[3:6].numel())
        parts = zip(*(x.flatten(0, 2).split(step) for x in (ratios, windows)), strict=True)
        gains = torch.cat([self._gains(part, context + window) for part, window in parts])
        of_data, of_pilot, of_other = gains.view(*cells.shape, 3, 1).unbind(-2)
        cells, guide, other = map(torch.view_as_real, (cells, guide, other))
        signal = of_data * cells + of_pilot * guide + of_other * other
        return frames.inverse(torch.view_as_complex(signal.contiguous()))

    def _gains(self, ratios: Tensor, context: Tensor) -> Tensor:
        hidden = (self.stem(_scaled(ratios)) + context).relu()
        logit, others = self.head(self.body(hidden).relu()).split([1, 2], -1)
        gain = torch.sigmoid(3 * logit + ratios[..., 3:4].clamp(-20, 20))
        return torch.cat([gain, (1 - gain) * others], -1)


def _statistics(
    own: Tensor,
    smooth: Tensor,
    residual: Tensor,
    guided: Tensor,
    differing: Tensor,
    weight: Tensor,
    shape: torch.Size,
) -> Tensor:
    """For each cell over all windows: first the residual's log power, then what may correct it."""

    def mean(values: Tensor) -> Tensor:
        return (weight.view(1, -1) @ values.flatten(0, 2).flatten(1)).view(values.shape[3:])

    noise = log_power(blurred_cells(mean(residual)))
    data = log_power(blurred_cells(mean(own)))
    levels = [
        data,
        *(log_power(mean(x)) for x in (own, residual, guided, differing)),
        blurred_cells(mean(log_power(own))),
        -log_power(mean((smooth + LEAST_POWER).reciprocal())),
        *(noise.mean(axes, keepdim=True) for axes in (0, 1, (0, 1))),
        noise.amax((0, 1), keepdim=True),
        data.amin((0, 1), keepdim=True),
        noise.amax(),
    ]
    lines, traces, bins = noise.shape
    y, x = (torch.cos(2 * math.pi * torch.arange(n) / n).to(noise.device) for n in (lines, traces))
    frequency = torch.linspace(-3, 3, bins).to(noise.device)
    sizes = (noise.new_tensor(24 / n) for n in shape[:2])
    maps = [noise, *(level - noise for level in levels), 3 * y[:, None, None], 3 * x[:, None]]
    return torch.stack([m.expand_as(noise) for m in (*maps, frequency, *sizes)], -1)


class Correction(nn.Module):
    """Blends the estimates sample by sample, which keeps faults, channels and edges sharp."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Conv2d(8, _WIDTH, 3, padding=1)
        self.across = nn.Conv2d(_WIDTH, _WIDTH, (3, 1), padding=(1, 0))
        self.lasting = nn.Linear(_WIDTH, _WIDTH)
        self.along = nn.Conv2d(_WIDTH, _WIDTH, 3, padding=1)
        self.across_again = nn.Conv2d(_WIDTH, _WIDTH, (3, 1), padding=(1, 0))
        self.head = silent(nn.Linear(_WIDTH, 7))

    def forward(self, data: Tensor, signal: Tensor, rivals: list[Tensor], live: Tensor) -> Tensor:
        residual = (data - signal) * live
        with torch.no_grad():
            signal_power = Regions(live, {0: 4, 1: 4, 2: 12}).smooth(signal.square())
            noise_power = Regions(live, {0: 6, 1: 6, 2: 24}).smooth(residual.square())
            noise_power += _FINEST_CHANGE * signal_power + LEAST_POWER
            snr = signal_power / noise_power + 0.01
            error = (noise_power * snr / (1 + snr)).sqrt()  # about that of an estimate
            flat = (
                x.flatten(0, 1)[None]
                for x in (residual, signal, live / (noise_power * (1 + snr / 2)))
            )
            distortion = trace_distortion(*flat).view_as(signal)
        changes = [(rival - signal) * live for rival in rivals] + [distortion]
        balanced = signal * (noise_power * snr).rsqrt()
        channels = [
            residual * noise_power.rsqrt(),
            *(squashed(2 * change / error) for change in changes),
            balanced,
            0.3 * snr.log() * live,
            live - 1,
        ]
        hidden = _in_lines(self.stem, torch.stack(channels, -1).detach()).relu()
        hidden = _across_lines(self.across, hidden).relu()
        lasting = self.lasting(hidden.sum(2, keepdim=True) / hidden.shape[2])
        deeper = (_in_lines(self.along, hidden) + lasting).relu()
        found = self.head(hidden + _across_lines(self.across_again, deeper).relu())
        options = torch.stack([*changes, residual, error * balanced, error], -1)
        return signal + 0.3 * (found * options.detach()).sum(-1)


def _in_lines(layer: nn.Module, hidden: Tensor) -> Tensor:
    """The layer applied to each line of (lines, traces, samples, channels)."""
    return layer(hidden.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)


def _across_lines(layer: nn.Module, hidden: Tensor) -> Tensor:
    return _in_lines(layer, hidden.flatten(1, 2)[None]).reshape(hidden.shape)


def _scaled(ratios: Tensor) -> Tensor:
    return functional.hardtanh(LOG_SCALE * ratios, -LOG_RANGE, LOG_RANGE)
