"""Applying a trained network to a section of any size, in overlapping tiles."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import nn

from sfhush.arrays import Array, round_up
from sfhush.dsp.windows import cross_fade
from sfhush.neural.runtime.device import Backend, to_array, torch_threads
from sfhush.neural.runtime.weights import SavedModel

_SAMPLES_AT_ONCE = 2**16


@dataclass(frozen=True)
class Tiling:
    """`size` and `stride` are multiples of `multiple`, the network's coarsest step."""

    size: int
    stride: int
    multiple: int
    padding: str = "reflect"


def in_tiles(apply: Callable[[Array], Array], image: Array, tiling: Tiling) -> Array:
    """`apply` maps (tiles, channels, x, t) to (tiles, x, t); `image` is (channels, x, t)."""
    shape = image.shape[1:]
    extra = [(0, round_up(n, tiling.multiple) - n) for n in shape]
    if np.any(extra):
        image = np.pad(image, [(0, 0), *extra], tiling.padding)  # type: ignore[call-overload]
    sizes = [min(tiling.size, n) for n in image.shape[1:]]
    spans = [
        [slice(start, start + size) for start in [*range(0, n - size, tiling.stride), n - size]]
        for n, size in zip(image.shape[1:], sizes, strict=True)
    ]
    tiles = list(itertools.product(*spans))
    if len(tiles) == 1:
        return apply(image[None])[0, : shape[0], : shape[1]]
    taper = np.outer(*(_taper(size, tiling.size - tiling.stride) for size in sizes))
    total, weight = np.zeros((2, *image.shape[1:]), np.float32)
    step = max(1, _SAMPLES_AT_ONCE // taper.size)
    for first in range(0, len(tiles), step):
        batch = tiles[first : first + step]
        results = apply(np.stack([image[:, xs, ts] for xs, ts in batch]))
        for tile, result in zip(batch, results, strict=True):
            total[tile] += taper * result
            weight[tile] += taper
    return np.asarray(total / weight)[: shape[0], : shape[1]]


def _taper(size: int, overlap: int) -> Array:
    ramp = np.ones(size, np.float32)
    length = min(overlap, size // 2)
    ramp[:length] = cross_fade(length) + 1e-3  # a section's own edge has no other tile
    return np.asarray(ramp * ramp[::-1])


def predict(backend: Backend, network: nn.Module, *inputs: Array) -> Array:
    with torch.no_grad():
        return to_array(backend.run(network, *map(backend.tensor, inputs)))


class Runner:
    """A saved model that travels to a worker, and picks its device when first used there."""

    def __init__(
        self,
        saved: SavedModel,
        build: Callable[[SavedModel], nn.Module],
        device: str,
        bfloat16: bool,
    ) -> None:
        self.saved, self._build, self._choice = saved, build, (device, bfloat16)
        Backend().build(lambda: build(saved), 0)  # a damaged model is refused here, not on a worker

    @functools.cached_property
    def _placed(self) -> tuple[Backend, nn.Module]:
        backend = Backend.choose(*self._choice)
        return backend, backend.build(lambda: self._build(self.saved), 0).eval()

    def __call__(self, *inputs: Array) -> Array:
        # One thread a worker, so that the result does not depend on how many there are.
        with torch_threads(1):
            return predict(*self._placed, *inputs)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_placed"}
