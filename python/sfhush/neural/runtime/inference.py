"""Applying a trained network to a section of any size, in overlapping tiles."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import torch
from torch import nn

from sfhush.arrays import Array, round_up
from sfhush.dsp.tiling import flat_taper, tiles_at
from sfhush.neural.runtime.device import Backend, to_array, torch_threads
from sfhush.neural.runtime.driver import on_gpu_thread
from sfhush.neural.runtime.weights import SavedModel

T = TypeVar("T")

# Samples in a batch. The CPU's stays in its cache, and a GPU's is enough to keep it busy.
# Tiles of different panels never share a batch: the result would depend on which came first.
_CPU_BATCH, _GPU_BATCH = 2**16, 2**20


@dataclass(frozen=True)
class Tiling:
    """How a section is cut into tiles for a network.

    `size` and `stride` are multiples of `multiple`, the network's coarsest step.
    """

    size: int
    stride: int
    multiple: int
    padding: str = "reflect"


def in_tiles(apply: Callable[[Array], Array], image: Array, tiling: Tiling) -> Array:
    """Apply a network to overlapping tiles of an image, and blend the results.

    `apply` maps (tiles, channels, x, t) to (tiles, x, t); `image` is (channels, x, t).
    """
    shape = image.shape[1:]
    extra = [(0, round_up(n, tiling.multiple) - n) for n in shape]
    if np.any(extra):
        image = np.pad(image, [(0, 0), *extra], tiling.padding)  # type: ignore[call-overload]
    sizes, overlap = [min(tiling.size, n) for n in image.shape[1:]], tiling.size - tiling.stride
    axes = [
        tiles_at([*range(0, n - size, tiling.stride), n - size], flat_taper(size, overlap))
        for n, size in zip(image.shape[1:], sizes, strict=True)
    ]
    tiles = list(itertools.product(*axes))
    if len(tiles) == 1:
        return apply(image[None])[0, : shape[0], : shape[1]]
    total, area = np.zeros(image.shape[1:], np.float32), math.prod(sizes)
    on_cpu = max(1, _CPU_BATCH // area)
    step = on_cpu * max(1, _GPU_BATCH // (on_cpu * area))
    for first in range(0, len(tiles), step):
        batch = tiles[first : first + step]
        results = apply(np.stack([image[:, xs, ts] for (xs, _), (ts, _) in batch]))
        for ((xs, across), (ts, down)), result in zip(batch, results, strict=True):
            total[xs, ts] += np.outer(across, down) * result
    return total[: shape[0], : shape[1]]


def predict(network: nn.Module, backend: Backend, *inputs: Array) -> Array:
    """Run the network on tiles, in batches and with no gradients.

    The first input is (tiles, channels, x, t), and each other has a row for each tile.
    """
    count = len(inputs[0])
    step = max(1, _CPU_BATCH // inputs[0][0, 0].size) if backend.is_cpu else count
    results = []
    with torch.no_grad():
        for first in range(0, count, step):
            batch = [backend.tensor(values[first : first + step]) for values in inputs]
            results.append(to_array(backend.run(network, *batch)))
    return results[0] if len(results) == 1 else np.concatenate(results)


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
        self._backend: Backend | None = None
        self._network: nn.Module | None = None
        Backend().build(lambda: build(saved), 0)  # a damaged model is refused before any panel

    def __call__(self, *inputs: Array) -> Array:
        return self.call(predict, *inputs)

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Call `function(network, backend, *arguments)` with no gradients, from any thread.

        The function must bring its results back from the device, as `to_array` does.
        """
        backend = self._backend = self._backend or Backend.choose(*self._choice)

        def work() -> T:
            # Each worker has one core, so that the result does not depend on how many there are.
            with torch_threads(1), torch.no_grad(), backend.reproducibly():
                if self._network is None:
                    self._network = backend.build(lambda: self._build(self.saved), 0).eval()
                return function(self._network, backend, *arguments)

        return work() if backend.is_cpu else on_gpu_thread(work)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_backend": None, "_network": None}
