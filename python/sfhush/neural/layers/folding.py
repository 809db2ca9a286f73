"""Images held with each 2 by 2 block as four times the channels.

A few channels at full size leave the processor's vectors mostly empty; folded, they are full.
The four phases are the slow index of the channels, so unfolding moves whole runs of memory.
"""

from typing import Any

import torch
from torch import Tensor
from torch.nn import functional

_EPS = 1e-5


def unfold(x: Tensor) -> Tensor:
    batch, _, height, width = x.shape
    blocks = x.permute(0, 2, 3, 1).reshape(batch, height, width, 2, -1).transpose(2, 3)
    return blocks.reshape(batch, 2 * height, 2 * width, -1).permute(0, 3, 1, 2)


def upsample_and_convolve(x: Tensor, kernel: Tensor) -> Tensor:
    """Bilinear upsampling and a 3 by 3 convolution as one convolution, with a folded result."""
    # For each phase and each of the kernel's taps, the weights of three coarse samples.
    weights = (
        torch.tensor(
            [[3.0, 1, 0], [1, 3, 0], [0, 3, 1], [0, 1, 3]], device=x.device, dtype=kernel.dtype
        )
        / 4
    )
    phases = torch.stack([weights[:3], weights[1:]])
    outputs, inputs = kernel.shape[:2]
    spread = torch.einsum("pka,qlb->pqabkl", phases, phases).reshape(4, 1, 9, 9)
    joint = spread @ kernel.permute(0, 2, 3, 1).reshape(outputs, 9, inputs)
    joint = joint.view(4 * outputs, 3, 3, inputs).permute(0, 3, 1, 2)
    return functional.conv2d(x, joint, padding=1)


def pointwise(x: Tensor, kernel: Tensor) -> Tensor:
    """A 1 by 1 convolution of a folded image."""
    return functional.conv2d(x, torch.block_diag(*[kernel[:, :, 0, 0]] * 4)[..., None, None])


def batch_norm(x: Tensor, scale: Tensor, shift: Tensor) -> Tensor:
    """Batch normalisation of a folded image: the four phases share their statistics."""
    return _BatchNorm.apply(x, scale, shift)


def _pooled(values: Tensor) -> Tensor:
    return values.view(4, -1).mean(0).repeat(4)


class _BatchNorm(torch.autograd.Function):
    """Built on torch's own kernels for separate channels; its group norm is far slower."""

    @staticmethod
    def forward(ctx: Any, x: Tensor, scale: Tensor, shift: Tensor) -> Tensor:
        scale, shift = scale.repeat(4), shift.repeat(4)
        _, means, inverse = torch.native_batch_norm(x, scale, shift, None, None, True, 0, _EPS)
        mean = _pooled(means)
        variance = _pooled(inverse**-2 - _EPS + (means - mean) ** 2)
        ctx.save_for_backward(x, scale, mean, variance)
        return functional.batch_norm(x, mean, variance, scale, shift, eps=_EPS)

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor, Tensor, Tensor]:  # type: ignore[override]
        x, scale, mean, variance = ctx.saved_tensors
        direct, of_scale, of_shift = torch.ops.aten.native_batch_norm_backward(
            gradient, x, scale, mean, variance, None, None, False, _EPS, [True] * 3
        )
        factor = -scale * (variance + _EPS).rsqrt() / (x.numel() // x.shape[1])
        through_statistics = functional.batch_norm(
            x, mean, variance, factor * _pooled(of_scale), factor * _pooled(of_shift), eps=_EPS
        )
        return (
            direct.add_(through_statistics),
            of_scale.view(4, -1).sum(0),
            of_shift.view(4, -1).sum(0),
        )
