"""The last check: could the result be worse than the input?

Every method takes what neighbouring traces do not share for noise. So one test asks whether they
share anything, and another whether what was removed follows the events, as noise would not. The
third asks whether the result holds something that the input does not.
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

_CELL, _FEWEST_CELLS = 16, 4  # samples over which energy is summed; cells in a trace
_MOST_LOST = 3  # times the energy of the event; what goes beyond that is a burst
_NEGLIGIBLE_LOSS = 0.005  # of the energy
_LOUDEST = 20  # times the mean energy of a cell
_NEAR_SOURCE = 4  # traces
_FAINT_SHARE = 1e-3  # of the neighbours' energy: less on a trace is as good as none
_STANDS_OUT = 3  # times the energy removed from the usual trace
_SAME_WAVEFORM = 0.5  # a correlation

_INVENTED_OF_REMOVED = 0.25  # at a half, as much is invented as there was noise
_INVENTED_OF_RESULT = 0.1  # less may be only a gain that is a little too high


class QcFlag(Enum):
    """A sign that a result is worse than the input, with its warning."""

    INCOHERENT = (
        "neighbouring traces share nothing{where}, as in a shuffled file or in noise alone, so the "
        "result may be worse than the input; check the order of the traces and the gathers"
    )
    LOST_SIGNAL = (
        "what was removed follows the events{where}, so the result may be worse than the input; "
        "look at it with sfhushqc"
    )
    INVENTED = (
        "the result holds a pattern that the input does not{where}, so it may be worse than the "
        "input; look at it with sfhushqc"
    )


def qc_flag(panel: Panel, signal: Array) -> QcFlag | None:
    data, live = panel.data, panel.live
    if data.ndim == 3:
        line = _fullest_line(live)
        data, live, signal = data[line], live[line], signal[line]
    if data.shape[1] < _FEWEST_SAMPLES:
        return None
    if not live.all():
        used = live.any(1)
        data, signal, live = (data * live)[used], (signal * live)[used], live[used]
    if len(data) >= _FEWEST_TRACES and are_incoherent(data):
        return QcFlag.INCOHERENT
    removed = data - signal
    gone, kept = _energies(removed), _energies(signal)
    if gone.sum() < _NEGLIGIBLE_LOSS * kept.sum():
        return None
    if _has_flattened_traces(data, signal, removed, gone) or _follows_events(signal, removed, live):
        return QcFlag.LOST_SIGNAL
    if _has_invented(signal, removed, kept, gone):
        return QcFlag.INVENTED
    return None


def _fullest_line(live: Mask) -> tuple[int | slice, ...]:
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


def _energies(traces: Array) -> Array:
    return np.asarray(np.einsum("it,it->i", traces, traces))


def _has_flattened_traces(data: Array, signal: Array, removed: Array, gone: Array) -> bool:
    """Whether much of the removed is the neighbours' waveform, from reversed or louder traces."""
    suspects = np.flatnonzero(gone > _STANDS_OUT * np.median(gone))
    if gone[suspects].sum() <= gone.sum() / 2:
        return False
    left, right = abs(suspects - 1), len(data) - 1 - abs(len(data) - 2 - suspects)
    # A burst may be shared with the neighbours' data, or leak into their result, but seldom both.
    with_data, with_signal = (
        abs(np.einsum("it,it->i", unit_traces(removed[suspects]), unit_traces(x[left] + x[right])))
        for x in (data, signal)
    )
    is_signal = np.minimum(with_data, with_signal) > _SAME_WAVEFORM
    return bool(gone[suspects[is_signal]].sum() > gone.sum() / 2)


def _has_invented(signal: Array, removed: Array, kept: Array, gone: Array) -> bool:
    """What a method adds is in its result and, negated, in what it removed."""
    invented = -np.einsum("it,it->i", signal, removed).sum()
    return bool(
        invented > _INVENTED_OF_REMOVED * gone.sum() and invented > _INVENTED_OF_RESULT * kept.sum()
    )


def _follows_events(signal: Array, removed: Array, live: Mask) -> bool:
    """Whether more signal than noise was removed, in all or on most traces.

    The noise is the level of what was removed between the events; the signal, the excess on them.
    """
    if signal.shape[1] < _FEWEST_CELLS * _CELL:
        return False
    kept, gone = _cell_energies(signal), _cell_energies(removed)
    is_whole = np.ones(kept.shape, bool) if live.all() else _cells(live).all(-1)
    kept, gone = kept * is_whole, gone * is_whole
    nearby = _loudest_nearby(kept)
    # Each trace's quieter half, by its own signal or, if that is gone, by its neighbours'.
    loudness = np.where(is_whole, kept + _FAINT_SHARE * nearby, np.inf)
    quiet = np.maximum(is_whole.sum(1) // 2, 1)
    by_loudness = np.take_along_axis(gone, np.argsort(loudness), 1)
    noise = np.cumsum(by_loudness, 1)[np.arange(len(gone)), quiet - 1] / quiet
    # A burst of noise leaves little signal behind it. So do the traces at a source, but what is
    # left on them or beside them is the loudest in the panel.
    most = np.where(nearby > _LOUDEST * kept.mean(), np.inf, _MOST_LOST * kept)
    lost = np.minimum(gone - noise[:, None], most).sum(1, where=is_whole)
    weights = np.sqrt(kept.sum(1))
    is_harmed = lost > noise * is_whole.sum(1)
    return bool(lost.sum() > gone.sum() / 2 or weights[is_harmed].sum() > weights.sum() / 2)


def _loudest_nearby(cells: Array) -> Array:
    """On the nearest traces, at the same time or a cell later, as a wave spreads from a source."""
    then_or_next = np.maximum(cells, np.pad(cells[:, 1:], [(0, 0), (0, 1)]))
    padded = np.pad(then_or_next, [(_NEAR_SOURCE, _NEAR_SOURCE), (0, 0)])
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, len(cells), 0).max(0).T)


def _cells(traces: Array) -> Array:
    return traces[:, : traces.shape[1] // _CELL * _CELL].reshape(len(traces), -1, _CELL)


def _cell_energies(traces: Array) -> Array:
    return np.asarray(np.einsum("ict,ict->ic", _cells(traces), _cells(traces)))
