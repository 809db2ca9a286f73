"""A result, in the kind of object that its input was."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.objects.array_source import real_contents
from sfhush.formats.objects.containers import kind_of

T = TypeVar("T")


def like(original: T, result: ArrayLike) -> T:
    """Put `result` in a new object of `original`'s kind, with its coordinates and metadata.

    `original` is an xarray DataArray, an ObsPy Stream or Trace, a DASCore Patch, a tensor or an
    array, and is not changed. `result` has its shape and order of axes, as the denoisers give it.
    A tensor comes back on the original's device and in its float type.
    """
    data: Any = original
    kind, values = kind_of(data), real_contents(result, "the result").stored
    if kind == "Stream":
        return _stream(data, values)
    if kind not in ("DataArray", "Patch", "Trace", "Tensor") and not isinstance(data, np.ndarray):
        raise HushError(
            f"like() cannot make a {type(data).__name__}; the original must be an xarray "
            "DataArray, an ObsPy Stream or Trace, a DASCore Patch, a tensor or an array"
        )
    _require_shape(values, tuple(data.data.shape if kind == "Trace" else data.shape))
    return _filled(data, kind, values.copy())


def _require_shape(values: Array, shape: tuple[int, ...]) -> None:
    if values.shape != shape:
        raise HushError(f"the result has the shape {values.shape}, and the original {shape}")


def _filled(original: Any, kind: str | None, values: Array) -> Any:
    if kind == "DataArray":
        filled = original.copy(data=values)
        # Written to a file as the original's integers were, the result would be rounded.
        for packing in ("dtype", "scale_factor", "add_offset"):
            filled.encoding.pop(packing, None)
        return filled
    if kind == "Patch":
        return original.update(data=values)
    if kind == "Tensor":
        import torch

        dtype = original.dtype if original.is_floating_point() else None
        return torch.from_numpy(np.ma.filled(values, 0)).to(original.device, dtype)
    if kind == "Trace":
        return _fill_trace(original.copy(), values)
    if np.ma.isMA(original):
        return np.ma.array(values, mask=np.ma.getmaskarray(original).copy())
    return values


def _stream(original: Any, values: Array) -> Any:
    stream = original.copy()
    if len(values) != len(stream) or values.ndim != (2 if len(stream) else 1):
        raise HushError(
            f"the result has the shape {values.shape}, and the original {len(stream)} traces"
        )
    for trace, row in zip(stream, values, strict=True):
        _require_shape(row, trace.data.shape)
        _fill_trace(trace, row.copy())
    return stream


def _fill_trace(trace: Any, values: Array) -> Any:
    """Set a trace's samples, masked only if it has gaps, since ObsPy cannot write a mask."""
    gaps = np.ma.getmaskarray(trace.data) | np.ma.getmaskarray(values)
    trace.data = np.ma.array(values, mask=gaps) if gaps.any() else np.ma.getdata(values)
    trace.stats.get("mseed", {}).pop("encoding", None)  # most encodings hold only integers
    return trace
