"""What pretraining minimises: each example's error in decibels, plain and balanced."""

import torch
from torch import Tensor

from sfhush.neural.hush.frames import Regions
from sfhush.neural.hush.network import Estimates

_STAGE_WEIGHTS = (0.07, 0.13, 1.0)  # of the three estimates; the first two speed up learning
_BALANCED_SHARE = 0.35
_GAIN_WINDOW = 64  # samples
_QUIETEST = 1e-2  # of a trace's power: balancing lifts nothing quieter to full size


def error_in_decibels(
    estimates: Estimates, noisy: Tensor, clean: Tensor, live: Tensor, negligible: Tensor
) -> Tensor:
    """Relative to the noise, so below zero is a gain, and harm at 40 dB counts like any other.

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
