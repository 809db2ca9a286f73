"""A network on its device.

The CPU gets channels last, and bfloat16 where it is native. Every other device gets float32 in
torch's ordinary layout: on MPS, batch norm and convolution have given wrong results for any
other (pytorch issues 175189, 180984 and 188371).
"""

import contextlib
import functools
import os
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
from sfhush.neural.runtime import trial
from sfhush.neural.runtime.driver import on_gpu_thread
from sfhush.report import log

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
        """Resolve device=. A GPU is used only after it has matched the CPU on this machine."""
        cpu = cls("cpu", bfloat16 and cpu_has_bfloat16())
        gpus = [] if device == "cpu" else present_gpus()
        if device == "cpu" or (device == "auto" and not gpus):
            return cpu
        matching = [gpu for gpu in gpus if device in ("auto", gpu, gpu.partition(":")[0])]
        if not matching:
            raise HushError(
                f"device={device} is not available to torch {torch.__version__} here, "
                f"which finds {', '.join(['cpu', *gpus])}"
            )
        fault = _fault_of(matching[0])
        if fault is None:
            return cls(matching[0])
        failed = f"{matching[0]} failed a trial with torch {torch.__version__} ({fault})"
        if device != "auto":
            raise HushError(f"device={device} cannot be used: {failed}; give device=cpu")
        log.warning("%s, so the CPU is used instead", failed)
        return cpu

    @property
    def is_cpu(self) -> bool:
        return self.device == "cpu"

    @property
    def torch_device(self) -> torch.device:
        """The device as torch names it, through which every network and tensor goes."""
        return torch.device(self.device)

    def place(self, network: M) -> M:
        if self.is_cpu:
            return network.to("cpu", memory_format=torch.channels_last)  # type: ignore[call-overload]
        for layer in network.modules():
            if isinstance(layer, nn.Conv2d | nn.ConvTranspose2d | nn.BatchNorm2d):
                layer.register_forward_pre_hook(_in_ordinary_layout)
        return network.to(self.torch_device)

    def build(self, make: Callable[[], M], seed: int) -> M:
        """A new network whose weights depend on the seed alone."""
        with _SEEDING, torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(seed)
            return self.place(make())

    def tensor(self, array: Array) -> Tensor:
        tensor = torch.from_numpy(np.require(array, np.float32, ["C", "W"])).to(self.torch_device)
        if self.is_cpu and array.ndim == 4:
            return tensor.contiguous(memory_format=torch.channels_last)
        return tensor

    def run(self, network: nn.Module, *inputs: Tensor) -> Tensor:
        """The network's output in float32, whatever precision it was computed in."""
        if not self.bfloat16:
            return network(*inputs).float()
        with torch.autocast("cpu", torch.bfloat16):
            return network(*inputs).float()

    @contextlib.contextmanager
    def reproducibly(self) -> Iterator[None]:
        """Use CUDA's deterministic kernels inside; its fastest add in any order."""
        if self.torch_device.type != "cuda" or torch.are_deterministic_algorithms_enabled():
            yield
            return
        os.environ.setdefault("CUBLAS_WORKSPACE_CONFIG", ":4096:8")  # as torch's manual asks
        torch.use_deterministic_algorithms(True, warn_only=True)
        try:
            yield
        finally:
            torch.use_deterministic_algorithms(False)


def present_gpus() -> list[str]:
    """List the GPUs that torch finds, the preferred one first."""
    numbers = list(range(torch.cuda.device_count())) if torch.cuda.is_available() else []
    if numbers and torch.cuda.is_initialized():  # a Python caller may have chosen one
        numbers.sort(key=lambda number: number != torch.cuda.current_device())
    return [f"cuda:{number}" for number in numbers] + ["mps"] * torch.backends.mps.is_available()


@functools.cache
def _fault_of(gpu: str) -> str | None:
    data = np.random.default_rng(0).standard_normal(trial.SHAPE)

    def results(backend: Backend) -> dict[str, torch.Tensor]:
        with torch.inference_mode(False), backend.reproducibly():
            network = backend.build(trial.TrialNetwork, 0)
            return trial.output_and_gradients(network, backend.tensor(data))

    try:
        found = on_gpu_thread(functools.partial(results, Backend(gpu)))
    except Exception as error:  # drivers and missing kernels fail in every way
        return str(error).strip().partition("\n")[0] or type(error).__name__
    return trial.difference(found, results(Backend()))


def _in_ordinary_layout(layer: nn.Module, inputs: tuple[Tensor, ...]) -> tuple[Tensor, ...]:
    return tuple(x.contiguous() for x in inputs)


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
