"""The network: two rounds of gains on local spectra, a U-Net that corrects them, and the add-back.

It is told nothing about the noise. Saved models depend on every definition here and in the modules
of its stages: a change needs a new model format.
"""

from dataclasses import replace
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from sfhush.neural.hush.add_back.network import AddBack
from sfhush.neural.hush.blocks import LEAST_POWER, precision
from sfhush.neural.hush.frames import Frames, Regions
from sfhush.neural.hush.gains import REGION, FkGains, TraceWeights
from sfhush.neural.hush.unet import MULTIPLE, UNet
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.weights import SavedModel

MODEL_FORMAT = 3
_PASSES_OF_FORMAT_2 = 4
_WIDE, _NARROW = 64, 32  # window sizes of the two rounds
_FINEST_CHANGE = 1e-6  # of the signal's local power: the U-Net's unit where there is no noise
_FAINTEST = 0.01  # of the noise's power: fainter signal is not lifted to full size
_TYPICAL_CHANGE = 0.25  # so that the U-Net's outputs are about one


class Estimates(NamedTuple):
    """The local stages' estimates of the signal. Training scores all, and the last is used."""

    wide: Tensor
    narrow: Tensor
    final: Tensor


class HushNet(nn.Module):
    """All four stages.

    Calling it runs the local stages, which take any tile. `add_back` takes the whole record.
    """

    def __init__(self) -> None:
        super().__init__()
        self.wide_weights = TraceWeights(_WIDE, 48)
        self.wide_gains = FkGains(_WIDE, 64, guided=False, outputs=1)
        self.narrow_weights = TraceWeights(_NARROW, 48)
        self.narrow_gains = FkGains(_NARROW, 64, guided=True, outputs=2)
        self.unet = UNet(inputs=8, outputs=5)
        self.add_back = AddBack()

    def local_weights(self) -> dict[str, nn.Parameter]:
        """The weights of the local stages, by name."""
        return {name: w for name, w in self.named_parameters() if not name.startswith("add_back")}

    def forward(self, data: Tensor, live: Tensor, bfloat16: bool = False) -> Estimates:
        """Run the local stages.

        `data` is (batch, traces, samples) near unit RMS, and zero where `live` is.
        """
        frames = Frames(live, _WIDE)
        spectra = frames.in_time(data)
        weights = self.wide_weights(frames, spectra, _unshared(spectra), bfloat16)
        cells = frames.across(spectra * weights[:, :, None])
        (gain,) = self.wide_gains(frames, cells, None, bfloat16)
        wide = frames.inverse(cells * gain[:, :, None])

        # Where a trace is not trusted, or is dead, the first estimate stands in for it.
        frames = Frames(live, _NARROW)
        guide, residual = frames.in_time(wide), frames.in_time((data - wide) * live)
        weights = self.narrow_weights(frames, residual, guide, bfloat16)
        spectra = guide + residual * weights[:, :, None]
        cells = frames.across(spectra)
        gains = self.narrow_gains(frames, cells, frames.across(guide.detach()), bfloat16)
        narrow, other = (frames.inverse(cells * gain[:, :, None]) for gain in gains)

        trusted = frames.from_time(spectra)
        final = self._corrected(data, live, trusted, narrow, [wide, other], bfloat16)
        return Estimates(wide, narrow, final)

    def _corrected(
        self,
        data: Tensor,
        live: Tensor,
        trusted: Tensor,
        signal: Tensor,
        rivals: list[Tensor],
        bfloat16: bool,
    ) -> Tensor:
        """Correct the signal with the U-Net.

        The U-Net works in units of the local noise, and can hand back any part of it.
        """
        residual, distrusted = (trusted - signal) * live, (data - trusted) * live
        with torch.no_grad():
            signal_power = Regions(live, {1: 8, 2: 16}).smooth(signal.square())
            noise_power = Regions(live, {1: 16, 2: 32}).smooth(residual.square())
            noise_power += _FINEST_CHANGE * signal_power + LEAST_POWER
            level = noise_power.log()
            level -= Regions(live, {1: REGION, 2: REGION}).smooth(level)
            snr = signal_power / noise_power + _FAINTEST
            per_noise = noise_power.rsqrt()
            per_signal = per_noise * snr.rsqrt()
            # An estimate errs by about the noise where signal is strong, and by less elsewhere.
            per_error = per_signal * (1 + snr).sqrt()
            weight = live / (noise_power + signal_power / 2)
            distortion = trace_distortion(residual + distrusted, signal, weight)
        balanced = signal * per_signal
        channels = [
            residual * per_noise,
            squashed(0.5 * distrusted * per_noise),
            *(squashed(c * per_error) for c in (distortion, *(r - signal for r in rivals))),
            balanced,
            0.3 * snr.log(),
            (0.3 * level + 2) * live - 2,
        ]
        with precision(bfloat16):
            found = self.unet(_folded(channels, bfloat16))
        change, *gates = _unfolded(found, data.shape)
        correction = (change + gates[0] * balanced) / per_error + gates[1] * residual
        restored = torch.sigmoid(3 * gates[2] - 4) * distrusted + gates[3] * distortion
        return signal + _TYPICAL_CHANGE * correction + restored


def trained_network(saved: SavedModel) -> HushNet:
    return migrated(saved).filled(HushNet())


def migrated(saved: SavedModel) -> SavedModel:
    """A model of format 2 in today's format. Its add-back is all zeros, and so adds nothing."""
    if saved.version != 2:
        return saved
    shapes = Backend().build(AddBack, 0).state_dict(prefix="add_back.")
    tensors = {name: torch.zeros(w.shape) for name, w in shapes.items()} | dict(saved.tensors)
    settings = saved.settings | {"passes": _PASSES_OF_FORMAT_2}
    return replace(saved, settings=settings, tensors=tensors, version=MODEL_FORMAT)


def _unshared(spectra: Tensor) -> Tensor:
    """What each trace does not share with its two neighbours."""
    padded = functional.pad(spectra, (0, 0, 0, 0, 0, 0, 1, 1))
    return spectra - 0.5 * (padded[:, 2:] + padded[:, :-2])


def trace_distortion(residual: Tensor, signal: Tensor, weight: Tensor) -> Tensor:
    """The part of the residual that is each trace's own gain, polarity and small static."""
    slope = functional.pad(signal[..., 2:] - signal[..., :-2], (1, 1))
    lasting = Regions(torch.ones_like(signal[:1, :1]), {2: REGION})
    found = torch.zeros_like(signal)
    for pattern in (signal, slope):
        weighted = weight * pattern
        fit = lasting.mean(weighted * residual) / (lasting.mean(weighted * pattern) + 0.05)
        found += lasting.spread(fit.clamp(-3, 3)) * pattern
    return found


def squashed(values: Tensor) -> Tensor:
    """Limit values softly: about the same up to two, and never beyond five."""
    return 5 * torch.tanh(values / 5)


def _folded(channels: list[Tensor], bfloat16: bool) -> Tensor:
    image = torch.stack([c.bfloat16() if bfloat16 else c for c in channels], 1)
    image = functional.pad(image, (0, -image.shape[3] % MULTIPLE, 0, -image.shape[2] % MULTIPLE))
    image = functional.pixel_unshuffle(image, 2)
    on_cpu = image.device.type == "cpu"
    return image.contiguous(memory_format=torch.channels_last) if on_cpu else image


def _unfolded(blocks: Tensor, shape: torch.Size) -> tuple[Tensor, ...]:
    batch, _, height, width = blocks.shape
    phases = blocks.permute(0, 2, 3, 1).reshape(batch, height, width, -1, 2, 2)
    image = phases.permute(3, 0, 1, 4, 2, 5).reshape(-1, batch, 2 * height, 2 * width)
    return image[..., : shape[1], : shape[2]].float().unbind(0)
