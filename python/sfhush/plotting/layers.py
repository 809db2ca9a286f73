"""The layers of a network and their connections, found by watching it run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import torch
from torch import Tensor, nn
from torch.overrides import TorchFunctionMode

_STEPS = {
    "batch_norm": "BN",
    "leaky_relu": "leaky ReLU",
    "relu": "ReLU",
    "max_pool2d": "max pool",
    "avg_pool2d": "mean pool",
    "interpolate": "upsample",
    "tanh": "tanh",
    "sigmoid": "sigmoid",
}


@dataclass
class Layer:
    """A convolution and the steps after it. `sources`, `adds` and `tied_to` are numbers of layers.

    `depth` counts the convolutions on the longest path to it. A branch lies beside the longest
    path through the whole network.
    """

    name: str
    shape: tuple[int, ...]
    sources: set[int]
    tied_to: int | None = None
    steps: list[str] = field(default_factory=list)
    adds: set[int] = field(default_factory=set)
    depth: int = 0
    is_branch: bool = False


class _Watcher(TorchFunctionMode):
    def __init__(self, x: Tensor) -> None:
        super().__init__()
        self.layers = [Layer("input", tuple(x.shape[1:]), set())]
        self._made_by: dict[Tensor, set[int]] = {x: {0}}
        self._kernels: dict[Tensor, int] = {}

    def deepest(self, numbers: set[int]) -> int:
        return max(numbers, key=lambda number: self.layers[number].depth)

    def __torch_function__(
        self, function: Callable[..., Any], types: Any, args: Any = (), kwargs: Any = None
    ) -> Any:
        result = function(*args, **(kwargs or {}))
        name = function.__name__.strip("_")
        inputs = [
            x
            for x in (args[0] if name == "cat" else args[: 2 if name == "add" else 1])
            if isinstance(x, Tensor)
        ]
        sources = set().union(*(self._made_by.get(x, ()) for x in inputs))
        if not sources or not isinstance(result, Tensor):
            return result
        if name.startswith("conv"):
            kind, size = "deconv" if "transpose" in name else "conv", args[1].shape[-1]
            self.layers.append(
                Layer(
                    f"{kind} {size}\u00d7{size}",
                    tuple(result.shape[1:]),
                    sources,
                    self._kernels.get(args[1]),
                    depth=1 + self.layers[self.deepest(sources)].depth,
                )
            )
            sources = {len(self.layers) - 1}
            self._kernels.setdefault(args[1], len(self.layers) - 1)
        elif name == "add" and len(sources) > 1:
            trunk = self.deepest(sources)
            self.layers[trunk].adds |= sources - {trunk}
            sources = {trunk}
        elif name in _STEPS:
            self.layers[max(sources)].steps.append(_STEPS[name])
        self._made_by[result] = sources
        return result


def layers_of(network: nn.Module, channels: int, side: int, shown_channels: int) -> list[Layer]:
    x = torch.ones(1, channels, side, side)
    with torch.no_grad(), _Watcher(x) as watcher:
        network(x)
    watcher.layers[0].shape = (shown_channels, side, side)
    trunk = [len(watcher.layers) - 1]
    while trunk[-1]:
        trunk.append(watcher.deepest(watcher.layers[trunk[-1]].sources))
    for number, layer in enumerate(watcher.layers):
        layer.is_branch = number not in trunk
    return watcher.layers


def paper_network(name: str, published: bool = False) -> list[Layer]:
    """List the layers of a paper's network, at the program's default or published sizes."""
    from sfhush.neural.dip.network import Generator
    from sfhush.neural.dip.notebook import NotebookGenerator
    from sfhush.neural.gan.method import GanTraining
    from sfhush.neural.gan.networks import PatchGan, generator
    from sfhush.neural.runtime.weights import SavedModel
    from sfhush.neural.sim.method import Sim
    from sfhush.neural.tae.method import Tae

    if name == "dip":
        dip = NotebookGenerator() if published else Generator()
        return layers_of(dip, dip.input_channels, 512, dip.input_channels)
    if name in ("tae", "sim"):
        method = Tae() if name == "tae" else Sim()
        return layers_of(method.network(SavedModel("", method.shape(), {})), 2, method.patch, 1)
    plan = GanTraining(arch="original" if name == "original" else "improved", published=published)
    network = (
        PatchGan(plan.filters) if name == "critic" else generator(SavedModel("", plan.shape(), {}))
    )
    return layers_of(network, 2, 128, 1)
