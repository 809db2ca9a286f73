"""Where a cable or a receiver line ends, in a gather whose traces are in order."""

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.formats.gathers import SMALLEST_GATHER

_JUMP = 2.5  # usual steps; lines are seldom closer than three or four receiver intervals
_AHEAD = 0.7  # cosine: a jump within 45 degrees of the line is a gap in it, not its end
_REACH = 3  # steps that show a direction


def line_starts(places: Array, are_offsets: bool) -> list[int]:
    """The traces that start a new line, from `places` as (traces, coordinates).

    Offsets alone also end a line where they peak, which they never do along a straight one.
    """
    if len(places) < 2 * SMALLEST_GATHER:
        return []
    strength = _jumps(places.astype(np.float64), are_offsets)
    if are_offsets:
        strength += _peaks(abs(places[:, 0]))
    starts = [0, len(places)]
    for edge in sorted(np.flatnonzero(strength), key=lambda edge: -strength[edge]):
        if min(abs(edge + 1 - start) for start in starts) >= SMALLEST_GATHER:
            starts.append(int(edge) + 1)
    return sorted(starts[2:])


def _jumps(places: Array, are_offsets: bool) -> Array:
    """For each step, its length if it leaves the line, and otherwise zero."""
    steps = np.diff(places, axis=0)
    lengths = _lengths(steps)
    moves = np.sort(lengths[lengths > 0])
    least = _JUMP * moves[3 * len(moves) // 4] if len(moves) else np.inf
    edges = np.flatnonzero(lengths > least)
    strength = np.zeros(len(steps))

    def place(shift: int) -> Array:
        return places[np.clip(edges + shift, 0, len(places) - 1)]

    # One trace out of place makes two jumps, but its neighbours are close to each other.
    is_lasting: Mask = (
        np.minimum(_lengths(place(1) - place(-1)), _lengths(place(2) - place(0))) > least
    )
    heading = place(0) - place(-_REACH)
    is_ahead = np.sum(heading * steps[edges], 1) >= _AHEAD * _lengths(heading) * lengths[edges]
    if are_offsets:  # unsigned offsets turn at the source, where there may be a gap
        is_ahead |= (
            (heading[:, 0] < 0) & (place(_REACH + 1)[:, 0] > place(1)[:, 0]) & (place(0)[:, 0] > 0)
        )
    strength[edges] = lengths[edges] * (is_lasting & ~is_ahead)
    return strength


def _peaks(distances: Array) -> Array:
    """For each step that lies between a rise and a fall, how ill it fits either."""
    steps = np.diff(distances).astype(np.float64)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(steps, _REACH), 2 * _REACH + 1)
    before, after = around[:, :_REACH], around[:, _REACH + 1 :]
    misfit = np.minimum(abs(steps - before[:, -1]), abs(steps - after[:, 0])) + 0.5
    return np.asarray(misfit * ((before > 0).all(1) & (after < 0).all(1)))


def _lengths(vectors: Array) -> Array:
    return np.asarray(np.sqrt(np.sum(vectors**2, axis=1)))
