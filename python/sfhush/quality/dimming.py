"""Whether more signal than noise was removed, because the loudest events were dimmed or smeared.

In a clean record that does harm even where the share lost is small, and what was removed need not
be coherent: statics, reversed traces and the traces at a source all lose energy in this way.
"""

import numpy as np

from sfhush.arrays import Array, Mask

CELL = 16  # samples over which energy is summed
_FEWEST_CELLS = 4  # in a trace
_NEGLIGIBLE = 0.005  # of the energy
_ROUNDING = 1e-6  # of a trace's energy; a change of sample format loses less
_MOST_LOST = 3  # times the energy of the event; what goes beyond that is a burst
_LOUDEST = 20  # times the mean energy of a cell
_WIDEST_TREND = 30  # as a logarithm; the fit is free where every trace is muted
_NEAR_SOURCE = 4  # traces
_FAINT_SHARE = 1e-3  # of the neighbours' energy: less on a trace is as good as none


def dimmed_energy(signal: Array, removed: Array, live: Mask) -> Array | None:
    """The signal lost in each `CELL` of each trace, if in all or on most traces it outweighs noise.

    The noise is the level of what was removed between the events; the signal, the excess on them.
    """
    if signal.shape[1] < _FEWEST_CELLS * CELL:
        return None
    is_whole = np.asarray(_cells(live).all(-1))
    kept, gone = (np.einsum("ict,ict->ic", x, x) * is_whole for x in map(_cells, (signal, removed)))
    if gone.sum() <= _NEGLIGIBLE * kept.sum():
        return None
    lost = _excess_on_events(kept, gone, is_whole)
    if lost is None:
        return None
    # A gain makes noise and signal rise together, so the excess must outlast taking it off.
    trend = _trend(gone, is_whole)
    return None if _excess_on_events(kept / trend, gone / trend, is_whole) is None else lost


def _trend(gone: Array, is_whole: Mask) -> Array:
    """Fit a gain, an exponential times a power of time, to the typical energy removed."""
    is_used = is_whole & (gone > 0)
    counts = is_used.sum(0)
    logs = np.log(gone, out=np.zeros_like(gone), where=is_used)
    logs -= logs.sum(1, keepdims=True) / np.maximum(is_used.sum(1, keepdims=True), 1)
    times = (np.arange(len(counts)) + 1) / len(counts)
    basis, weights = np.stack([times**0, times, np.log(times)], 1), np.sqrt(counts)
    means = logs.sum(0, where=is_used) / np.maximum(counts, 1)
    fitted = basis @ np.linalg.lstsq(basis * weights[:, None], means * weights)[0]
    return np.asarray(np.exp(np.clip(fitted, -_WIDEST_TREND, _WIDEST_TREND)))


def _excess_on_events(kept: Array, gone: Array, is_whole: Mask) -> Array | None:
    nearby = _loudest_nearby(kept)
    # Each trace's quieter half, by its own signal or, if that is gone, by its neighbours'.
    loudness = np.where(is_whole, kept + _FAINT_SHARE * nearby, np.inf)
    quiet = np.maximum(is_whole.sum(1) // 2, 1)
    by_loudness = np.take_along_axis(gone, np.argsort(loudness), 1)
    noise = np.cumsum(by_loudness, 1)[np.arange(len(gone)), quiet - 1] / quiet
    # A burst of noise leaves little signal behind it. So do the traces at a source, but what is
    # left on them or beside them is the loudest in the panel.
    most = np.where(nearby > _LOUDEST * kept.mean(), np.inf, _MOST_LOST * kept)
    lost = np.minimum(gone - noise[:, None], most) * is_whole
    weights = np.sqrt(kept.sum(1))
    is_harmed = lost.sum(1) > np.maximum(noise * is_whole.sum(1), _ROUNDING * kept.sum(1))
    is_worse = lost.sum() > gone.sum() / 2 or weights[is_harmed].sum() > weights.sum() / 2
    return np.maximum(lost, 0) if is_worse else None


def _loudest_nearby(cells: Array) -> Array:
    """The most energy on the nearest traces, then or a cell later, as a wave spreads outwards."""
    then_or_next = np.maximum(cells, np.pad(cells[:, 1:], [(0, 0), (0, 1)]))
    padded = np.pad(then_or_next, [(_NEAR_SOURCE, _NEAR_SOURCE), (0, 0)])
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, len(cells), 0).max(0).T)


def _cells(traces: Array) -> Array:
    return traces[:, : traces.shape[1] // CELL * CELL].reshape(len(traces), -1, CELL)
