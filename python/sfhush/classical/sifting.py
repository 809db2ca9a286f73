"""Empirical mode decomposition of many sequences at once."""

import numpy as np

from sfhush.arrays import Array, Mask


def first_mode(rows: Array, sifts: int) -> Array:
    """The fastest oscillation of each row, after a fixed number of sifts.

    A row with fewer than two maxima or minima is a trend, and its mode is zero.
    """
    mode = rows.astype(np.float32)
    for sift in range(sifts):
        peaks, troughs = _maxima(mode), _maxima(-mode)
        oscillates = (peaks.sum(1) >= 2) & (troughs.sum(1) >= 2)
        if sift == 0:
            mode[~oscillates] = 0
        if not oscillates.any():
            break
        active = mode[oscillates]
        upper, lower = envelope(active, peaks[oscillates]), -envelope(-active, troughs[oscillates])
        mode[oscillates] = active - (upper + lower) / 2
    return mode


def _maxima(rows: Array) -> Mask:
    found = np.zeros(rows.shape, bool)
    found[:, 1:-1] = (rows[:, 1:-1] > rows[:, :-2]) & (rows[:, 1:-1] >= rows[:, 2:])
    return found


def envelope(rows: Array, peaks: Mask) -> Array:
    """The natural cubic spline through each row's peaks.

    Each end is a knot too, as high as the nearest peak or the row itself, so that the spline
    cannot swing away there.
    """
    length = rows.shape[1]
    is_knot = peaks.copy()
    is_knot[:, [0, -1]] = True
    where = np.flatnonzero(is_knot)
    heights = rows.ravel()[where]
    firsts = np.flatnonzero(where % length == 0)
    lasts = np.append(firsts[1:], len(where)) - 1
    heights[firsts] = np.maximum(heights[firsts], heights[firsts + 1])
    heights[lasts] = np.maximum(heights[lasts], heights[lasts - 1])

    # All rows form one tridiagonal system, which zero curvature at their ends keeps apart.
    runs = np.diff(where, append=where[-1] + 1)
    gaps = runs.astype(np.float32)
    slopes = np.diff(heights, append=heights[-1]) / gaps
    inverse = 1 / (2 * (np.roll(gaps, 1) + gaps))
    inverse[firsts] = inverse[lasts] = 0
    bend = 6 * (slopes - np.roll(slopes, 1)) * inverse
    curvature = _solve_tridiagonal(np.roll(gaps, 1) * inverse, gaps * inverse, bend)

    following = np.roll(curvature, -1)
    cubic, linear = (
        (following - curvature) / (6 * gaps),
        slopes - gaps * (2 * curvature + following) / 6,
    )
    step = (np.arange(rows.size) - np.repeat(where, runs)).astype(np.float32)
    values = np.repeat(cubic, runs)
    for coefficient in (curvature / 2, linear, heights):
        values *= step
        values += np.repeat(coefficient, runs)
    return values.reshape(rows.shape)


def _solve_tridiagonal(below: Array, above: Array, right: Array) -> Array:
    """Solve by cyclic reduction. The diagonal is one, and twice the rest of its row or more.

    The coupling is squared by each round, and after four is below float32's precision.
    """
    for step in (1, 2, 4, 8):
        inverse = 1 / (1 - below * np.roll(above, step) - above * np.roll(below, -step))
        right = (right - below * np.roll(right, step) - above * np.roll(right, -step)) * inverse
        below, above = (
            -below * np.roll(below, step) * inverse,
            -above * np.roll(above, -step) * inverse,
        )
    return right
