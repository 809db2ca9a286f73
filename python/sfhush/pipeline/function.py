"""Turning a method's settings class into its Python function."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ParamSpec, Protocol, overload

import numpy as np
from numpy.typing import ArrayLike

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.files import PendingFile
from sfhush.formats.base import require_finite
from sfhush.formats.objects.array_source import ArraySource, as_array, real_contents
from sfhush.formats.objects.containers import Contents
from sfhush.method import Method, OffersModel
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.panels.moveout import Moveout, cyclic_offsets
from sfhush.pipeline.run import Run
from sfhush.settings import parameters
from sfhush.workers.execution import Execution

P = ParamSpec("P")

_ARRAYS = """
`data` has time on its last axis and traces on the one before; other axes are looped over.
The result has its shape, and is float64 for float64 data and float32 otherwise. For NMO give
`dt` and `t0` (seconds), `velocity` (a trace for all gathers or for each) and true `offset`s.

Masked samples count as muted, and the mask comes back. A tensor, an xarray DataArray, an ObsPy
Stream or a DASCore Patch gives a numpy array too, which `sfhush.like` turns back; the last three
tell their own time axis, `dt` and `t0`.
"""


def denoise_contents(contents: Contents, method: Method, execution: Execution) -> Array:
    """In the object's own order of axes. Masked samples keep their mask and their values."""
    stored = contents.stored
    if not stored.size:
        return stored.copy()
    if not np.ma.isMA(stored):
        return contents.in_stored_order(_denoise(contents.samples, method, execution))
    # As nulls, since a lone zero would count as data.
    if method.null is None:
        require_finite(np.atleast_1d(np.ma.filled(contents.samples, 0)), "the data")
        method = replace(method, null=np.nan)
    signal = _denoise(np.ma.filled(contents.samples, method.null), method, execution)
    result = stored.copy()
    np.copyto(np.ma.getdata(result), contents.in_stored_order(signal), where=~np.ma.getmask(stored))
    return result


def _denoise(array: Array, method: Method, execution: Execution) -> Array:
    source = ArraySource(array, "the data", method.dt, method.t0)
    moveout = array_moveout(source, method.velocity, method.offset)
    run = Run(method, source, Geometry(moveout=moveout), execution)
    result = np.concatenate([signal for _, signal in run]).reshape(array.shape)
    if (np.isfinite(array) & ~np.isfinite(result)).any():
        raise HushError("the result overflows 32-bit floats; scale the input down")
    if isinstance(method, OffersModel) and method.save:
        with PendingFile(method.save) as file:
            file.write(run.require_model())
    return result


def array_moveout(
    source: ArraySource, velocity: ArrayLike | None, offset: ArrayLike | None
) -> Moveout | None:
    if velocity is None:
        return None
    if offset is None:
        raise HushError("NMO needs offset= as well as velocity=")
    source.require_interval("NMO")
    speeds, offsets = as_array(velocity, "velocity"), np.atleast_1d(as_array(offset, "offset"))
    require_finite(offsets, "offset")
    speeds = speeds if speeds.ndim else np.full(source.time.n, speeds)
    return Moveout(ArraySource(speeds, "velocity"), cyclic_offsets(offsets, source, "offset"))


class Denoiser(Protocol[P]):
    """Takes a method's keywords and those of `Execution`, which types can join only by cases."""

    @overload
    def __call__(self, data: ArrayLike, /, *args: P.args, **keywords: P.kwargs) -> Array: ...
    @overload
    def __call__(self, data: ArrayLike, /, *, tile: int | None, **keywords: Any) -> Array: ...
    @overload
    def __call__(self, data: ArrayLike, /, *, threads: int | None, **keywords: Any) -> Array: ...
    @overload
    def __call__(self, data: ArrayLike, /, *, workers: int | None, **keywords: Any) -> Array: ...
    @overload
    def __call__(self, data: ArrayLike, /, *, scheduler: str | None, **keywords: Any) -> Array: ...


def as_function(settings: Callable[P, Method], name: str) -> Denoiser[P]:
    where = inspect.signature(Execution).parameters

    def function(data: ArrayLike, /, *args: Any, **keywords: Any) -> Array:
        execution = Execution(**{key: keywords.pop(key) for key in where if key in keywords})
        contents = real_contents(data)
        time = contents.sample_axes[0]
        keywords["dt"] = time.d if keywords.get("dt") is None else keywords["dt"]
        keywords.setdefault("t0", time.o or 0.0)
        return denoise_contents(contents, settings(*args, **keywords), execution)

    declared = inspect.signature(settings)
    data = inspect.Parameter("data", inspect.Parameter.POSITIONAL_ONLY, annotation=ArrayLike)
    signature = declared.replace(
        parameters=[data, *declared.parameters.values(), *where.values()], return_annotation=Array
    )
    described = [*parameters(settings), *parameters(Execution)]  # type: ignore[arg-type]
    keywords = "".join(f"\n{p.name}: {p.rule.help}" for p in described)
    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__doc__ = f"{inspect.getdoc(settings)}\n{_ARRAYS}{keywords}"
    function.__name__ = function.__qualname__ = name
    function.__module__ = "sfhush"
    return function
