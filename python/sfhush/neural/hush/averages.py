"""Averages and extremes along one axis of a tensor, for axes of any length."""

import torch
from torch import Tensor

from sfhush.neural.hush.frames import along, triangles


def smoothed(values: Tensor, axis: int) -> Tensor:
    """A three-point triangular average, in a time that grows only as the axis's length."""
    length = values.shape[axis]
    first, last = values.narrow(axis, 0, 1), values.narrow(axis, length - 1, 1)
    padded = torch.cat([first, values, last], axis)
    return torch.lerp(padded.narrow(axis, 0, length), padded.narrow(axis, 2, length), 0.5).lerp(
        values, 0.5
    )


def mean(values: Tensor, weight: Tensor, axis: int) -> Tensor:
    return (values * weight).sum(axis, keepdim=True) / (weight.sum(axis, keepdim=True) + 1e-6)


def regional(values: Tensor, weight: Tensor, spacing: int) -> Tensor:
    """The weighted mean over about `spacing` points each way along the first axis."""
    pooling, interpolation = triangles(len(values), spacing, values.device)
    total, weights = (
        along(interpolation, along(pooling, x, 0), 0) for x in (values * weight, weight)
    )
    return total / (weights + 1e-6)


def running_means(values: Tensor, weight: Tensor, axis: int) -> tuple[Tensor, Tensor]:
    """The weighted mean of all up to each point, and of all from it on."""
    weighted = values * weight
    total, weights = weighted.cumsum(axis), weight.cumsum(axis)
    rest, rest_weights = (x.flip(axis).cumsum(axis).flip(axis) for x in (weighted, weight))
    return total / (weights + 1e-6), rest / (rest_weights + 1e-6)


def running_maxima(values: Tensor, axis: int) -> tuple[Tensor, Tensor]:
    """The largest of all up to each point, and of all from it on."""
    return values.cummax(axis).values, values.flip(axis).cummax(axis).values.flip(axis)
