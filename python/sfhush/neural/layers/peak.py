"""Networks that end in tanh, kept from clipping by working in units of the peak."""

import numpy as np
import torch
from torch import Tensor

from sfhush.arrays import Array


def with_peak(data: Array) -> Array:
    """The data, and a channel that holds their largest magnitude, for networks that end in tanh."""
    return np.stack([data, np.full_like(data, max(abs(data).max(), 1e-6))])


def scaled_tanh(x: Tensor, peak: Tensor) -> Tensor:
    """tanh, in units of the section's peak, so that no amplitude is out of its reach."""
    return peak * torch.tanh(x.float() / peak)
