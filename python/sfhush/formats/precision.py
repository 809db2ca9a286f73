"""Telling samples that 32-bit floats would spoil: small changes on a large bias."""

import numpy as np

from sfhush.arrays import Array
from sfhush.report import log

_WHOLE_NUMBERS = 2**24  # float32 holds all up to here
_FINE_CHANGE = 2.0**-17  # of a value: 64 to 128 steps of float32, so an error near -45 dB
_MOST_TRACES = 16


def needs_double(samples: Array) -> bool:
    """Whether most changes from one sample to the next are only a few steps of float32."""
    is_integer = samples.dtype.kind in "iu"
    if samples.dtype.itemsize < (4 if is_integer else 8) or not samples.size or not samples.ndim:
        return False
    traces = samples.reshape(-1, samples.shape[-1])
    traces = traces[:: -(-len(traces) // _MOST_TRACES)].astype(np.float64)
    with np.errstate(invalid="ignore", over="ignore"):
        changes, sizes = abs(np.diff(traces)), abs(traces[:, 1:])
    is_spoilt = (changes < _FINE_CHANGE * sizes) & (sizes > _WHOLE_NUMBERS * is_integer)
    return bool(2 * np.count_nonzero(is_spoilt & (changes > 0)) > np.count_nonzero(changes))


def float_type(samples: Array) -> type[np.floating]:
    """Choose the type in which integers are processed."""
    return np.float64 if needs_double(samples) else np.float32


def warn_if_spoilt(samples: Array) -> None:
    """Tell the user if these samples are about to lose their detail as float32."""
    if needs_double(samples):
        log.warning(
            "32-bit floats lose precision on these samples, which vary little beside their bias; "
            "take the bias off first"
        )
