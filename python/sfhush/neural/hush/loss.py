"""What pretraining minimises: each example's error in decibels, plain and balanced."""

import torch
from torch import Tensor

from sfhush.neural.hush.examples import NEGLIGIBLE_OF_SIGNAL
from sfhush.neural.hush.frames import TINY, Regions
from sfhush.neural.hush.network import Estimates

_STAGE_WEIGHTS = (0.07, 0.13, 1.0)  # of the three estimates; the first two speed up learning
_BALANCED_SHARE = 0.35
_GAIN_WINDOW = 64  # samples
_QUIETEST = 1e-2  # of a trace's power: balancing lifts nothing quieter to full size

# For the add-back. Tuned on generated records, and on pictures of public ones.
_RECORD_BALANCED_SHARE, _QUIETEST_OF_RECORD = 0.6, 1e-6
_HARM_WEIGHT, _DAMAGE_WEIGHT = 0.5, 1.5
_DAMAGE_WINDOW = {1: 6, 2: 48}  # traces, samples
_UNSEEN_DAMAGE = 1e-3  # of the data's power in a window
_ROUNDING = 1e-9  # of the signal's power


def error_in_decibels(
    estimates: Estimates, noisy: Tensor, clean: Tensor, live: Tensor, negligible: Tensor
) -> Tensor:
    """The local stages' loss: their error, in decibels.

    Relative to the noise, so below zero is a gain, and harm at 40 dB counts like any other.

    The balanced error is that after AGC, so that loud traces hide nothing.
    """
    power = noisy.square()
    local = Regions(live, {2: _GAIN_WINDOW}).smooth(power)
    balance = live / (local + _QUIETEST * power.mean(2, keepdim=True) + 1e-9)
    weights = torch.stack([live, balance], 1).flatten(2)
    shares = noisy.new_tensor([1 - _BALANCED_SHARE, _BALANCED_SHARE])

    def decibels(estimate: Tensor) -> Tensor:
        error = ((estimate - clean).square() + negligible).flatten(1)[:, None]
        return 10 * (torch.log10((weights * error).sum(2) + 1e-20) @ shares).mean()

    before = decibels(noisy)
    gains = [w * (decibels(e) - before) for w, e in zip(_STAGE_WEIGHTS, estimates, strict=True)]
    return torch.stack(gains).sum() / sum(_STAGE_WEIGHTS)


def record_error(
    estimate: Tensor, noisy: Tensor, clean: Tensor, live: Tensor, negligible: Tensor
) -> Tensor:
    """The add-back's loss, in decibels: the error over the noise, with a penalty for damage.

    The error is taken plain and under AGC. Damage is error above the noise, which only lost signal
    can be. It is counted again window by window, so that no gain elsewhere makes up for it.
    """
    power = noisy.square()
    local = Regions(live, {2: _GAIN_WINDOW}).smooth(power)
    balance = live / (local + _QUIETEST_OF_RECORD * power.mean(2, keepdim=True) + 1e-14)
    noise, error = (noisy - clean).square(), (estimate - clean).square()

    def decibels(after: Tensor, before: Tensor) -> Tensor:
        return 10 * torch.log10((after + TINY) / (before + TINY))

    # Rounding aside, all error counts: a raw shot can have an SNR of 90 dB.
    least = negligible - (NEGLIGIBLE_OF_SIGNAL - _ROUNDING) * clean.square()
    least = least.clamp(min=0) + _ROUNDING * clean.square()
    plain, balanced = (
        decibels((weight * (error + least)).sum(), (weight * (noise + least)).sum())
        for weight in (live, balance)
    )
    windows = Regions(live, _DAMAGE_WINDOW)
    floor = _UNSEEN_DAMAGE * power
    damage = decibels(*(windows.mean(balance * (x + floor)) for x in (error, noise))).relu()
    overall = torch.lerp(plain, balanced, _RECORD_BALANCED_SHARE)
    return (
        overall + _HARM_WEIGHT * (plain.relu() + balanced.relu()) + _DAMAGE_WEIGHT * damage.mean()
    )
