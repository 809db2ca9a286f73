"""NaN and Inf in the input, and the difference between an input and its result."""

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.runs import is_null
from sfhush.errors import HushError
from sfhush.formats.base import Source, Traces
from sfhush.formats.segy.roles import Roles


def require_finite_data(
    source: Source, block: Traces, first: int, roles: Roles | None, null: float | None
) -> None:
    """Refuse NaN and Inf, unless they are the null value or on traces that are not data."""
    if np.isfinite(block.samples).all():
        return
    samples = block.samples.copy()
    if roles:
        samples[~roles.is_data(block.headers)] = 0
    if null is not None:
        samples[is_null(samples, null)] = 0
    try:
        source.require_finite(samples, first)
    except HushError as error:
        name = "nan" if np.isnan(samples[~np.isfinite(samples)][0]) else "inf"
        raise HushError(f"{error}; if it marks missing data, give null={name}") from None


def unchanged(samples: Array, signal: Array) -> Mask:
    return np.asarray((signal == samples) | ~np.isfinite(samples))


def difference(samples: Array, signal: Array) -> Array:
    """What was removed. It is zero where the samples are NaN or Inf, which stay as they are."""
    with np.errstate(over="ignore"):  # refused when written
        return np.subtract(samples, signal, np.zeros_like(signal), where=np.isfinite(samples))


def less(samples: Array, removed: Array) -> Array:
    """The samples less what is removed, and bit for bit the same where that is zero."""
    return np.subtract(samples, removed, samples.copy(), where=removed != 0)


def with_nulls(traces: Traces, null: float | None) -> Traces:
    """Put the null value back where NaN has stood for it."""
    if null is None:
        return traces
    nulls = np.isnan(traces.samples)
    return Traces(np.where(nulls, null, traces.samples), traces.headers, kept=nulls)
