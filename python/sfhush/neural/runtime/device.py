"""Where networks run, and the tuned CPU path: channels last, and bfloat16 where it is native."""

import contextlib
import functools
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
import torch
from torch import Tensor, nn

from sfhush.arrays import Array
from sfhush.errors import HushError

M = TypeVar("M", bound=nn.Module)
_SEEDING = threading.Lock()


@functools.cache
def cpu_has_bfloat16() -> bool:
    # Torch also reports emulated bfloat16 as supported, and that is slower than float32.
    info = Path("/proc/cpuinfo")
    flags = set(info.read_text().split()) if info.exists() else set()
    return bool(flags & {"avx512_bf16", "amx_bf16"})


@dataclass(frozen=True)
class Backend:
    device: str = "cpu"
    bfloat16: bool = False

    @classmethod
    def choose(cls, device: str = "auto", bfloat16: bool = True) -> "Backend":
        present = {
            "cuda": torch.cuda.is_available(),
            "mps": torch.backends.mps.is_available(),
            "cpu": True,
        }
        if device == "auto":
            device = next(name for name, found in present.items() if found)
        if not present.get(device):
            raise HushError(f"device={device} is not available to torch {torch.__version__} here")
        if device == "cuda":
            torch.backends.cudnn.deterministic = True
        return cls(device, bfloat16 and device == "cpu" and cpu_has_bfloat16())

    def place(self, network: M) -> M:
        return network.to(self.device, memory_format=torch.channels_last)  # type: ignore[call-overload]

    def build(self, make: Callable[[], M], seed: int) -> M:
        """A new network whose weights depend on the seed alone."""
        with _SEEDING, torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(seed)
            return self.place(make())

    def tensor(self, array: Array) -> Tensor:
        tensor = torch.from_numpy(np.require(array, np.float32, ["C", "W"])).to(self.device)
        return tensor.contiguous(memory_format=torch.channels_last) if array.ndim == 4 else tensor

    def run(self, network: nn.Module, *inputs: Tensor) -> Tensor:
        """The network's output in float32, whatever precision it was computed in."""
        if not self.bfloat16:
            return network(*inputs).float()
        with torch.autocast("cpu", torch.bfloat16):
            return network(*inputs).float()


def to_array(tensor: Tensor) -> Array:
    return tensor.detach().float().cpu().numpy()


@contextlib.contextmanager
def torch_threads(count: int | None) -> Iterator[None]:
    """Use `count` threads inside; None leaves torch's own choice."""
    before = torch.get_num_threads()
    if count and count != before:
        torch.set_num_threads(count)
    try:
        yield
    finally:
        # Each change empties torch's cache of kernels, so a worker thread keeps its count.
        if (
            torch.get_num_threads() != before
            and threading.current_thread() is threading.main_thread()
        ):
            torch.set_num_threads(before)
