"""Turning a method's settings class into its Python function."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sfhush.arrays import Array
from sfhush.cli.messages import Verbosity
from sfhush.errors import HushError
from sfhush.files import PendingFile
from sfhush.formats.base import require_finite
from sfhush.formats.objects.array_source import real_contents
from sfhush.formats.objects.containers import Contents
from sfhush.functions.arguments import ArrayHeaders, ArrayVelocities, NoiseArray
from sfhush.functions.keywords import Keywords
from sfhush.method import Method, OffersModel
from sfhush.pipeline.controls.settings import Controls
from sfhush.pipeline.data.nulls import difference
from sfhush.pipeline.geometry import Geometry, HeaderRules
from sfhush.pipeline.run import Run
from sfhush.workers.execution import Execution

_ARRAYS = """
`data` has time on its last axis and traces on the one before; other axes are looped over.
The result has its shape, and is float64 for float64 data and float32 otherwise.

Masked samples count as muted, and the mask comes back. A tensor, an xarray DataArray, an ObsPy
Stream or a DASCore Patch gives a numpy array too, which `sfhush.like` turns back; the last three
tell their own time axis, `dt` and `t0`.
"""


def as_function(kind: type[Method], name: str) -> Callable[..., Array]:
    """Make the public function of a method. Its types are in the generated `__init__.pyi`."""
    keywords = Keywords(
        name, NoiseArray, Controls, kind, ArrayHeaders, ArrayVelocities, Execution, Verbosity
    )

    def function(data: ArrayLike, /, **given: Any) -> Array:
        groups = keywords.settings(given)
        removed, controls, method, headers, velocities, execution, verbosity = groups
        with verbosity.shown(name):
            contents = real_contents(data)
            noise = removed.destination(contents.stored)
            result = _denoise(contents, method, headers, velocities, execution, controls)
        if noise is not None:
            noise[...] = difference(np.ma.getdata(contents.stored), np.ma.getdata(result))
        return result

    keywords.describe(function, f"{inspect.getdoc(kind)}\n{_ARRAYS}")
    return function


def _denoise(
    contents: Contents,
    method: Method,
    headers: ArrayHeaders,
    velocities: ArrayVelocities,
    execution: Execution,
    controls: Controls,
) -> Array:
    """Denoise an object's samples, keeping its order of axes and any masked values."""
    stored, samples = contents.stored, contents.samples
    if not stored.size:
        return stored.copy()
    if np.ma.isMA(stored):
        # They go in as nulls, since a lone zero would count as data.
        if method.null is None:
            require_finite(np.atleast_1d(np.ma.filled(samples, 0)), "the data")
            method = replace(method, null=np.nan)
        samples = np.ma.filled(samples, method.null)
    source = headers.source(contents, samples)
    rules = HeaderRules(sensor=headers.sensor or "trid")
    run = Run(
        method,
        source,
        Geometry(moveout=velocities.moveout(source), rules=rules),
        execution,
        controls,
    )
    signal = np.concatenate([block for _, block in run]).reshape(samples.shape)
    if (np.isfinite(samples) & ~np.isfinite(signal)).any():
        raise HushError("the result overflows 32-bit floats; scale the input down")
    if isinstance(method, OffersModel) and method.save:
        with PendingFile(method.save) as file:
            file.write(run.require_model())
    if not np.ma.isMA(stored):
        return contents.in_stored_order(signal)
    result = stored.copy()
    np.copyto(np.ma.getdata(result), contents.in_stored_order(signal), where=~np.ma.getmask(stored))
    return result
