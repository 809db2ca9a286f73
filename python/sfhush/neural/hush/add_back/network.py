"""The network's last stage: it looks at the whole record, and adds back what was not noise.

It filters what the local stages removed: in local f-k spectra, which parts a coda from the noise
among it, and then trace by trace, which follows first breaks and single channels.
Saved models depend on every definition here and in `evidence`.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from sfhush.neural.hush.add_back import evidence
from sfhush.neural.hush.add_back.evidence import FkEvidence, TraceEvidence
from sfhush.neural.hush.averages import mean, regional, running_maxima, running_means, smoothed
from sfhush.neural.hush.blocks import LOG_RANGE, LOG_SCALE, Residual, log_power, silent

_TRACE_WIDTH, _FK_WIDTH = 40, 24
_REFERENCES = 2  # noise levels taken from a window's own traces, and as many from the spread
_OVERSHOOT = 0.01  # lets a gain reach exactly zero and one


class AddBack(nn.Module):
    """The stage is left out while `is_trained` is zero, as it is in a model of format 2."""

    is_trained: Tensor

    def __init__(self) -> None:
        super().__init__()
        bands = len(evidence.TRACE_BANDS)
        self.register_buffer("is_trained", torch.zeros(()))
        self.stem = nn.Linear(evidence.TRACE_MAPS + 2, _TRACE_WIDTH)
        self.encode = TraceLayers()
        self.fk = FkLayers()
        self.join = nn.Linear(_FK_WIDTH + bands, _TRACE_WIDTH)
        self.decode = TraceLayers()
        self.head = silent(nn.Linear(_TRACE_WIDTH, 2 * bands))

    def forward(
        self, data: Tensor, signal: Tensor, live: Tensor, is_prestack: bool | None
    ) -> Tensor:
        """A better estimate of the signal. Each is (1, traces, samples), near unit RMS."""
        removed = (data - signal) * live
        with torch.no_grad():
            traces = TraceEvidence(data, removed, live)
            cells = FkEvidence(data, removed, live, traces.log_rms)
        kind = data.new_tensor([is_prestack is True, is_prestack is False])
        maps = torch.cat([traces.maps, kind.expand(*traces.maps.shape[:2], -1)], 2)
        hidden = self.encode(self.stem(maps), traces.cover)

        spectra, summary = self.fk(cells, _resized(hidden, cells.level.shape[:2]))
        filtered = cells.frames.inverse(spectra) * cells.rms * live
        filtered = traces.frames.in_time(filtered)
        passed = log_power(traces.band_power(filtered)) - log_power(traces.removed_power)
        found = [_resized(summary, hidden.shape[:2]), _scaled(passed)]
        hidden = self.decode(hidden + self.join(torch.cat(found, 2)), traces.cover)

        logits = traces.bands.spread(self.head(hidden).unflatten(2, (2, -1)))
        unfiltered, taken = _gain(logits.transpose(1, 2)[None]).split(1, 2)
        noise = taken * torch.lerp(filtered, traces.removed, unfiltered)
        return data - traces.frames.from_time(noise) * live


class TraceLayers(nn.Module):
    """Tells each window of a trace about its neighbours, and about all before and after it."""

    def __init__(self) -> None:
        super().__init__()
        self.nearby = Residual(_TRACE_WIDTH, (3, 1))
        self.further = Residual(_TRACE_WIDTH, (3, 1), dilation=3)
        self.history = nn.Linear(_TRACE_WIDTH, _TRACE_WIDTH // 4)
        self.along = _perceptron(_TRACE_WIDTH + _TRACE_WIDTH // 2, _TRACE_WIDTH)
        self.lasting = _perceptron(2 * _TRACE_WIDTH, _TRACE_WIDTH)

    def forward(self, hidden: Tensor, cover: Tensor) -> Tensor:
        hidden = _convolved(self.nearby, hidden[None])[0]
        history = running_maxima(self.history(hidden).relu() * cover, 1)
        hidden = hidden + self.along(torch.cat([hidden, *history], 2))
        trace = mean(hidden.relu(), cover, 1)
        spread = regional(trace, cover.mean(1, keepdim=True), evidence.SPREAD)
        hidden = hidden + self.lasting(torch.cat([trace, spread], 2))
        return _convolved(self.further, hidden[None])[0]


class FkLayers(nn.Module):
    """Gains for local f-k cells. All frequencies and wavenumbers share the layers."""

    def __init__(self) -> None:
        super().__init__()
        width, bands = _FK_WIDTH, len(evidence.FK_BANDS)
        self.stem = nn.Linear(evidence.FK_MAPS, width)
        self.position = nn.Parameter(torch.zeros(evidence.WAVENUMBERS, bands, width))
        self.from_traces = nn.Linear(_TRACE_WIDTH, bands * width)
        self.first = Residual(width, (3, 1))
        self.contexts = nn.ModuleList(FkContext() for _ in range(2))
        self.attention = nn.Linear(width, 2 * _REFERENCES)
        self.comparison = nn.Linear(4 * _REFERENCES, width)
        self.second = Residual(width, (3, 1))
        self.last = nn.Linear(width, 2 * width // 3)
        self.head = silent(nn.Linear(2 * width // 3, 4))

    def forward(self, cells: FkEvidence, from_traces: Tensor) -> tuple[Tensor, Tensor]:
        """The spectra of the noise, and what each window has to tell the traces in it."""
        by_band = self.from_traces(from_traces).unflatten(2, (1, -1, _FK_WIDTH))
        hidden = _convolved(self.first, self.stem(cells.maps) + self.position + by_band)
        hidden = self.contexts[0](hidden, cells.cover[..., None])
        ambient = self._ambient_levels(hidden, cells)
        ratios = [_scaled(level[..., None] - ambient) for level in (cells.level, cells.data_level)]
        hidden = hidden + self.comparison(torch.cat(ratios, 4))
        hidden = self.contexts[1](_convolved(self.second, hidden), cells.cover[..., None])
        found = self.head(self.last(hidden).relu())
        return _noise_spectra(cells, *found.unbind(4)), _over_wavenumbers(hidden).mean((2, 3))

    def _ambient_levels(self, hidden: Tensor, cells: FkEvidence) -> Tensor:
        """Each cell's level in the windows that the layers pick out as holding only noise."""
        logits = self.attention(_over_wavenumbers(hidden))
        weights = torch.exp(8 * torch.tanh(logits / 4)) * cells.cover[..., None]
        weights = weights / (weights.sum((0, 1), keepdim=True) + 1e-6) * 1e3
        levels = mean(cells.data_level[..., None], weights, 1)
        own, shared = levels.chunk(2, 4)
        on_traces = weights.sum(1, keepdim=True)[..., _REFERENCES:]
        spacing = evidence.SPREAD // cells.frames.traces.hop
        return torch.cat([own, regional(shared, on_traces, spacing)], 4)


class FkContext(nn.Module):
    """Tells each cell about the rest of its frequency and window, and about itself at all times."""

    def __init__(self) -> None:
        super().__init__()
        self.frequency = _perceptron(3 * _FK_WIDTH, _FK_WIDTH)
        self.window = _perceptron(3 * _FK_WIDTH, _FK_WIDTH)
        self.cell = _perceptron(_FK_WIDTH, _FK_WIDTH)

    def forward(self, hidden: Tensor, cover: Tensor) -> Tensor:
        active = hidden.relu()
        frequency = _over_wavenumbers(active)
        window = frequency.mean(3, keepdim=True)
        nearby = smoothed(smoothed(frequency, 0), 1)
        lasting = mean(frequency, cover, 1).expand_as(frequency)
        told = self.frequency(torch.cat([frequency, nearby, lasting], 4))
        told = told + self.window(torch.cat([window, *running_means(window, cover, 1)], 4))
        return hidden + told + self.cell(mean(active, cover, 1))


def _noise_spectra(
    cells: FkEvidence, logit: Tensor, slope: Tensor, blend: Tensor, excess: Tensor
) -> Tensor:
    """What was removed, blended with what a Wiener filter would remove, and turned down.

    The filter's pilot is the earlier estimate. The two err differently, so a blend beats either.
    """
    wiener = torch.sigmoid(cells.spread(cells.noise_level + excess) - cells.signal_level)
    gain = _gain(cells.spread(logit) + cells.spread(slope) * cells.fine_structure)
    of_wiener = gain * cells.spread(_gain(blend - 1))
    of_removed, of_data = (gain - of_wiener)[:, :, None], (of_wiener * wiener)[:, :, None]
    return of_removed * cells.removed + of_data * cells.data


def _perceptron(inputs: int, width: int) -> nn.Module:
    """Two layers, the second of which starts at zero."""
    second = silent(nn.Linear(width, width, bias=False))
    return nn.Sequential(nn.Linear(inputs, width), nn.ReLU(), second)


def _over_wavenumbers(hidden: Tensor) -> Tensor:
    return hidden.sum(2, keepdim=True) / evidence.WAVENUMBERS  # `mean` has a slower gradient


def _convolved(layer: nn.Module, hidden: Tensor) -> Tensor:
    """The layer applied over the two axes before the last, which holds the channels."""
    image = hidden.flatten(0, -4).permute(0, 3, 1, 2)
    return layer(image).permute(0, 2, 3, 1).reshape(hidden.shape)


def _resized(hidden: Tensor, size: torch.Size) -> Tensor:
    """From one grid of windows to the other: means going down, and interpolation going up."""
    image = hidden.permute(2, 0, 1)[None]
    mode = "area" if size.numel() < hidden.shape[:2].numel() else "bilinear"
    return functional.interpolate(image, tuple(size), mode=mode)[0].permute(1, 2, 0)


def _gain(logit: Tensor) -> Tensor:
    """From zero to one. Its gradient fades slowly and ignores the limits, so no gain gets stuck."""
    gain = 0.5 + (0.5 + _OVERSHOOT) * logit * torch.rsqrt(1 + logit * logit)
    return gain + (gain.clamp(0, 1) - gain).detach()


def _scaled(ratio: Tensor) -> Tensor:
    return (LOG_SCALE * ratio).clamp(-LOG_RANGE, LOG_RANGE)
