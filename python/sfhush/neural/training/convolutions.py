"""Gradients of convolutions on a CPU whose cores may be shared with other programs.

When oneDNN, which torch uses, spreads a kernel's gradient over threads, they wait for each other
in busy loops that no OpenMP setting governs. If one of them is off its core, the others spin
until their time slices end, and the gradient takes over ten times as long. So here the images
are cut into parts, whose gradients are found by one thread each, and summed.
"""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.nn import functional
from torch.overrides import TorchFunctionMode

_PRODUCTS_PER_PART = 2**23  # a few tenths of a millisecond; less does not repay waking a thread


class _Geometry(NamedTuple):
    """A convolution's settings, in the order of `convolution_backward`'s arguments."""

    stride: list[int]
    padding: list[int]
    dilation: list[int]
    transposed: bool
    output_padding: list[int]
    groups: int


_Part = tuple[Tensor, Tensor, _Geometry]  # the gradient of the output, and the input

_FIRST = ("input", "weight", "bias", "stride", "padding")
_ARGUMENTS: dict[Callable[..., Any], tuple[str, ...]] = {
    torch.conv2d: (*_FIRST, "dilation", "groups"),
    torch.conv_transpose2d: (*_FIRST, "output_padding", "groups", "dilation"),
}


@contextlib.contextmanager
def without_busy_waits() -> Iterator[None]:
    """Split the gradients of 2-D convolutions among threads. Both passes must run inside."""
    threads = torch.get_num_threads()
    if threads == 1 or not torch.backends.mkldnn.is_available():
        yield
        return
    with (
        ThreadPoolExecutor(threads, initializer=_use_one_thread) as pool,
        _Splitting(pool, threads),
    ):
        yield


def _use_one_thread() -> None:
    torch.get_num_threads()  # or torch's first operation here would reset the count
    torch.set_num_threads(1)


class _Splitting(TorchFunctionMode):
    def __init__(self, pool: ThreadPoolExecutor, threads: int) -> None:
        super().__init__()
        self.pool, self.threads = pool, threads

    def __torch_function__(
        self, function: Callable[..., Any], types: Any, args: Any = (), kwargs: Any = None
    ) -> Any:
        kwargs = kwargs or {}
        if function not in _ARGUMENTS or not torch.is_grad_enabled():
            return function(*args, **kwargs)
        options = dict(zip(_ARGUMENTS[function], args, strict=False)) | kwargs
        x, kernel, bias = (options.pop(name, None) for name in _FIRST[:3])
        if not x.is_cpu or x.ndim != 4 or isinstance(options.get("padding"), str):
            return function(*args, **kwargs)
        return _Convolution.apply(x, kernel, bias, function, options, self)


def _geometry(options: dict[str, Any], transposed: bool) -> _Geometry:
    def pair(name: str, default: int) -> list[int]:
        size = options.get(name, default)
        return [size] * 2 if isinstance(size, int) else [size[0], size[-1]]

    sizes = pair("stride", 1), pair("padding", 0), pair("dilation", 1)
    return _Geometry(*sizes, transposed, pair("output_padding", 0), options.get("groups", 1))


class _Convolution(torch.autograd.Function):
    """A convolution whose kernel's gradient is found in parts, by torch's own arithmetic."""

    @staticmethod
    def forward(
        ctx: Any,
        x: Tensor,
        kernel: Tensor,
        bias: Tensor | None,
        convolve: Callable[..., Tensor],
        options: dict[str, Any],
        splitting: _Splitting,
    ) -> Tensor:
        output = convolve(x, kernel, bias, **options)
        ctx.save_for_backward(x, kernel)
        ctx.geometry = _geometry(options, convolve is torch.conv_transpose2d)
        ctx.splitting = splitting
        return output

    @staticmethod
    def backward(ctx: Any, of_output: Tensor) -> tuple[Tensor | None, ...]:  # type: ignore[override]
        # Under autocast the output is bfloat16, whatever came in.
        x, kernel = (saved.detach().to(of_output.dtype) for saved in ctx.saved_tensors)
        wants_x, _, wants_bias = ctx.needs_input_grad[:3]

        def gradients(wanted: list[bool], part: _Part) -> tuple[Tensor, Tensor, Tensor]:
            return torch.ops.aten.convolution_backward(
                part[0], part[1], kernel, [of_output.shape[1]], *part[2], wanted
            )

        whole = (of_output, x, ctx.geometry)
        products = kernel.numel() * of_output[:, 0].numel()
        count = min(ctx.splitting.threads, 1 + products // _PRODUCTS_PER_PART)
        pending = ctx.splitting.pool.map(
            functools.partial(gradients, [False, True, wants_bias]),
            _parts(*whole, kernel.shape[2], count),
        )
        # The threads of the input's gradient share nothing, so they never wait for each other.
        of_x = gradients([True, False, False], whole)[0] if wants_x else None
        _, of_kernel, of_bias = zip(*pending, strict=True)
        return of_x, _total(of_kernel), _total(of_bias) if wants_bias else None, None, None, None


def _total(shares: Sequence[Tensor]) -> Tensor:
    precision = torch.promote_types(shares[0].dtype, torch.float32)
    return functools.reduce(torch.add, shares[1:], shares[0].to(precision))


def _parts(of_output: Tensor, x: Tensor, geometry: _Geometry, taps: int, count: int) -> list[_Part]:
    """Cut a batch into about `count` parts: some images each, or else strips of rows."""
    if len(x) >= count or geometry.transposed:
        split = (tensor.tensor_split(min(count, len(x))) for tensor in (of_output, x))
        return [(*pair, geometry) for pair in zip(*split, strict=True)]  # type: ignore[misc]
    rows, above = of_output.shape[2], geometry.padding[0]
    height, stride = math.ceil(rows / (count // len(x))), geometry.stride[0]
    reach = geometry.dilation[0] * (taps - 1) + 1
    padded = functional.pad(x, (0, 0, above, above)) if above else x
    unpadded = geometry._replace(padding=[0, geometry.padding[1]])
    return [
        (
            of_output[image : image + 1, :, first : first + height],
            padded[image : image + 1, :, first * stride : (first + height - 1) * stride + reach],
            unpadded,
        )
        for image in range(len(x))
        for first in range(0, rows, height)
    ]
