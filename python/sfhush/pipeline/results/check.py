"""The last check: could the result be worse than the input?

Every method takes what neighbouring traces do not share for noise. So one test asks whether they
share anything. Another asks whether the result holds something that the input does not. The search
for lost signal is in `lost_signal.py`.
"""

import functools
from enum import Enum

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.correlation import envelopes, neighbour_products, unit_traces
from sfhush.method import Panel

_FEWEST_TRACES, _FEWEST_SAMPLES = 12, 32  # fewer prove nothing
_MOST_TRACES = 256  # more only cost time
_SIGNIFICANT = 3.5  # standard errors
_LAGS = 24  # the steepest dip looked for, in samples a trace
_TWINS = 0.9  # a correlation at which order hardly matters
_FOOTPRINT = 4  # traces: acquisition can make every second to fourth one the most alike
_CLOSER = 0.85  # the misfit of a better neighbour, over that of the present one
_CELL = 16  # samples: longer than a wavelet


_INVENTED_OF_REMOVED = 0.25  # at a half, as much is invented as there was noise
_INVENTED_OF_RESULT = 0.1  # less may be only a gain that is a little too high

REMEDIES = (
    "sfhush with a lower strength=, NMO velocities, a lower amount=, or top= and bottom= to keep "
    "the denoiser out"
)


class QcFlag(Enum):
    """A sign that a result is worse than the input, with its warning."""

    INCOHERENT = (
        "neighbouring traces share nothing{where}, as in a shuffled file or in noise alone, so the "
        "result may be worse than the input; check the order of the traces and the gathers"
    )
    LOST_SIGNAL = (
        "what was removed follows the events{where}, so the result may be worse than the input; "
        "the worst is in {worst}; look at it with sfhushqc, and try " + REMEDIES
    )
    INVENTED = (
        "the result holds a pattern that the input does not{where}, so it may be worse than the "
        "input; look at it with sfhushqc"
    )


def qc_flag(panel: Panel, signal: Array) -> QcFlag | None:
    """Look for traces out of order, and for a pattern that the method invented."""
    line = fullest_line(panel.live)
    data, live, signal = panel.data[line], panel.live[line], signal[line]
    if data.shape[1] < _FEWEST_SAMPLES:
        return None
    if not live.all():
        used = live.any(1)
        data, signal = (data * live)[used], (signal * live)[used]
    if len(data) >= _FEWEST_TRACES and are_incoherent(data):
        return QcFlag.INCOHERENT
    return QcFlag.INVENTED if _has_invented(data, signal) else None


def fullest_line(live: Mask) -> tuple[int | slice, ...]:
    """Index the line of a cube that has the most live traces, or the whole of a section."""
    if live.ndim == 2:
        return ()
    inlines, crosslines = (live.any(-1).sum(axis) for axis in (1, 0))
    if inlines.max() >= crosslines.max():
        return (int(inlines.argmax()),)
    return slice(None), int(crosslines.argmax())


def are_incoherent(data: Array) -> bool:
    """Whether neighbours are no more alike than traces picked at random, and not for being flat."""
    middle = data[max(0, (len(data) - _MOST_TRACES // 4) // 2) :][: _MOST_TRACES // 4]
    # Nearly all data pass this first and cheapest test.
    if _order_matters(unit_traces(middle)):
        return False
    traces = unit_traces(data)
    if _order_matters(traces) or _order_matters(envelopes(traces)) or _has_steady_dip(traces):
        return False
    shares_something = _excess(neighbour_products(traces), np.zeros(1)) > _SIGNIFICANT
    return not shares_something or _has_better_neighbours(traces[:_MOST_TRACES])


@functools.lru_cache(maxsize=64)
def _shuffled(count: int) -> Array:
    return np.random.default_rng(0).permutation(count)


def _order_matters(traces: Array) -> bool:
    near, far = neighbour_products(traces), neighbour_products(traces[_shuffled(len(traces))])
    return bool(_excess(near, far) > _SIGNIFICANT)


def _excess(near: Array, far: Array) -> Array:
    """By how many standard errors the mean over the first axis is greater."""
    error = np.sqrt((near.var(0) + far.var(0)) / (len(near) - 1)) + 1e-6
    return np.asarray((near.mean(0) - far.mean(0)) / error)


def _has_steady_dip(traces: Array) -> bool:
    spectra = np.fft.rfft(traces, traces.shape[1] + traces.shape[1] % 2)
    reach = min(_LAGS, traces.shape[1] // 4)
    near, far = (
        np.fft.irfft(rows[1:] * rows[:-1].conj())[:, np.arange(-reach, reach + 1)]
        for rows in (spectra, spectra[_shuffled(len(spectra))])
    )
    return bool(_excess(near, far).max() > _SIGNIFICANT + 1)  # one more, for trying many lags


def _has_better_neighbours(traces: Array) -> bool:
    """Flat events make all traces alike. In a shuffled section, each has a closer match elsewhere.

    The match is chosen on alternate cells and measured on the others, so that chance gains nothing.
    """
    is_odd = np.arange(traces.shape[1]) // _CELL % 2 == 1
    halves = [unit_traces(traces[:, half]) for half in (is_odd, ~is_odd)]
    odd, even = (half @ half.T - 2 * np.eye(len(traces)) for half in halves)
    each = np.arange(len(traces))
    best = (odd[each, even.argmax(1)] + even[each, odd.argmax(1)]) / 2
    near = max((np.diagonal(odd + even, k + 1) / 2 for k in range(_FOOTPRINT)), key=np.mean)
    is_much_closer = 1 - best.mean() < _CLOSER * (1 - near.mean()) and near.mean() < _TWINS
    return bool(is_much_closer and _excess(best, near) > _SIGNIFICANT)


def _has_invented(data: Array, signal: Array) -> bool:
    """Whether the method added a pattern, which is in its result and, negated, in the removed."""
    removed = data - signal
    invented, gone, kept = (
        float(np.einsum("it,it->i", one, other).sum())
        for one, other in ((signal, -removed), (removed, removed), (signal, signal))
    )
    return invented > _INVENTED_OF_REMOVED * gone and invented > _INVENTED_OF_RESULT * kept
