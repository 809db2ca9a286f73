"""Runs of one value along a trace: padding and nulls, as against clipping and coarse integers."""

from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.masks import live_samples

_SHORTEST_RUN = 3  # as for zeros
# Integers repeat by chance, but even at an RMS of one count a run this long has odds of 1e-7.
_SHORTEST_RUN_OF_COARSE_DATA = 12
# Data are coarse if repeats have more values than nulls and clip levels could, or are this common.
_MOST_SPECIAL_VALUES, _MOST_REPEATS = 8, 0.02
# The samples beside a plateau lie within this share of its height; beside a null they are anywhere.
_CREST_TOLERANCE, _SLOPE_TOLERANCE = 0.75, 0.1
_NULL_PRECISION = 2e-6  # IBM floats keep as few as 21 bits


def is_null(data: Array, null: float) -> Mask:
    """Where the data hold the named value, as nearly as a file can store it."""
    if np.isnan(null):
        return np.asarray(np.isnan(data))
    if np.isinf(null):
        return np.asarray(np.isinf(data))
    with np.errstate(over="ignore", invalid="ignore"):
        value = data.dtype.type(null)
        is_exact = data.dtype == np.float64 or (null % 1 == 0 and abs(null) <= 2**21)
        if is_exact or np.isinf(value):
            return np.asarray((data == value) | (data == np.float32(null)))
        return np.asarray(abs(data - value) <= _NULL_PRECISION * abs(value))


def data_samples(data: Array) -> Mask:
    """Find the samples that are data.

    False in mutes, on constant traces, and on runs of a constant that is no part of a wave.
    """
    return without_constants(data, live_samples(data))


def without_constants(data: Array, live: Mask) -> Mask:
    """`live`, which knows of zeros, less the other constants; `live` itself if there are none."""
    rows, alive = data.reshape(-1, data.shape[-1]), live.reshape(-1, data.shape[-1])
    repeats = rows[:, 1:] == rows[:, :-1]
    if not (repeats[:, 1:] & repeats[:, :-1] & alive[:, 1:-1]).any():
        return live
    runs = _Runs.find(rows, repeats)
    chance = runs[runs.is_inner & (runs.value != 0)]
    is_coarse = (
        len(np.unique(chance.value)) > _MOST_SPECIAL_VALUES
        or len(chance.value) > _MOST_REPEATS * rows.size
    )
    runs = runs[runs.length >= _SHORTEST_RUN]
    is_beyond = _is_beyond_the_data(rows, runs.value)
    is_wave = _is_plateau(rows, runs, is_coarse) & ~is_beyond
    is_long = runs.length >= min(_SHORTEST_RUN_OF_COARSE_DATA if is_coarse else 0, rows.shape[1])
    is_long |= is_beyond
    padding, clipped_at_zero = runs[is_long & ~is_wave], runs[is_wave & (runs.value == 0)]
    padding = padding[padding.value != 0]
    if not len(padding.value) and not len(clipped_at_zero.value):
        return live
    alive = (alive | clipped_at_zero.mask(rows.shape)) & ~padding.mask(rows.shape)
    values, counts = np.unique(padding.value, return_counts=True)
    for value in values[np.argsort(-counts)[:_MOST_SPECIAL_VALUES]]:
        alive &= ~_strays(rows, alive, value)
    return np.asarray(alive.reshape(data.shape))


@dataclass(frozen=True)
class _Runs:
    """One entry per run in each array. An inner run reaches neither end of its trace."""

    trace: Array
    start: Array
    length: Array
    value: Array
    is_inner: Mask

    @classmethod
    def find(cls, rows: Array, repeats: Mask) -> "_Runs":
        samples = rows.shape[1]
        edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False))
        trace, start = np.divmod(edges[::2], samples)
        length = edges[1::2] - edges[::2] + 1
        is_inner = (start > 0) & (start + length < samples)
        return cls(trace, start, length, rows[trace, start], is_inner)

    def __getitem__(self, chosen: Mask) -> "_Runs":
        return _Runs(*(array[chosen] for array in vars(self).values()))

    def mask(self, shape: tuple[int, ...]) -> Mask:
        starts = self.trace * shape[1] + self.start
        edges = np.concatenate([[0], np.ravel([starts, starts + self.length], "F")])
        lengths = np.diff(edges, append=shape[0] * shape[1])
        return np.repeat(np.arange(len(lengths)) % 2 == 1, lengths).reshape(shape)


def _is_plateau(rows: Array, runs: _Runs, is_coarse: bool) -> Mask:
    """Which runs the waveform itself climbs to: clipped crests, and slow stretches of integers."""
    # All the runs of a value are judged together, since a few may mislead.
    _, kind = np.unique(runs.value, return_inverse=True)

    def total(values: Array, among: Mask | slice = np.s_[:]) -> Array:
        return np.asarray(np.bincount(kind[among], values, kind.max() + 1)[kind])

    at_top, at_bottom = (total(runs.value == x[runs.trace]) > 0 for x in (rows.max(1), rows.min(1)))
    # A wave that is clipped hard jumps from one limit to the other, again and again.
    tops, bottoms = (
        np.bincount(runs.trace[at & runs.is_inner], minlength=len(rows))
        for at in (at_top, at_bottom)
    )
    swings = (np.minimum(tops, bottoms) >= 2)[runs.trace] & (at_top | at_bottom)
    swings &= total(runs.is_inner) >= 2

    inner = runs[runs.is_inner]
    coarse_rows = rows[:, :: max(1, rows.shape[1] // 64)].astype(np.float64)
    height = abs(inner.value - np.median(coarse_rows, axis=1)[inner.trace])
    sides = rows[inner.trace, [inner.start - 1, inner.start + inner.length]].astype(np.float64)
    drop = abs(inner.value - sides.mean(0))
    tolerance = np.where(at_top | at_bottom | is_coarse, _CREST_TOLERANCE, _SLOPE_TOLERANCE)
    is_climbed = total(drop, runs.is_inner) < tolerance * total(height, runs.is_inner)
    is_climbed &= runs.is_inner | at_top | at_bottom
    # Zero is a mute, but for unsigned samples that are clipped at their other limit too.
    is_climbed &= (runs.value != 0) | (at_bottom & (tops[runs.trace] > 0))
    return np.asarray((swings | is_climbed) & (runs.length < rows.shape[1]))


def _is_beyond_the_data(rows: Array, values: Array) -> Mask:
    """Which values are further from all the others than those are from each other."""
    is_beyond = np.zeros(len(values), bool)
    for extreme in (rows.min(), rows.max()):
        if (values == extreme).any() and len(others := rows[rows != extreme]):
            low, high = float(others.min()), float(others.max())
            if max(low - float(extreme), float(extreme) - high) > high - low > 0:
                is_beyond |= values == extreme
    return is_beyond


def _strays(rows: Array, live: Mask, null: float) -> Mask:
    """Find the lone nulls.

    A null outside its runs is still one, unless the data take that value as they do others.
    """
    strays = live & (rows == null)
    if count := int(np.count_nonzero(strays)):
        others = rows[live & ~strays]
        below = others.max(where=others < null, initial=-np.inf)
        above = others.min(where=others > null, initial=np.inf)
        if min(int(np.sum(others == value)) for value in (below, above)) > max(2, count // 4):
            strays[:] = False
    return np.asarray(strays)
