"""Interpolating picks that are placed by one key or by two. Beyond the last, they are held."""

from collections.abc import Callable

import numpy as np

from sfhush.arrays import Array

Interpolator = Callable[[Array], Array]  # from (traces, keys) to times

_MOST_TRIANGULATED = 50_000  # more picks are slow to triangulate, and dense enough without


def interpolator(points: Array, times: Array, is_map: bool) -> Interpolator:
    """Make the function that interpolates `times`, known at distinct `points`.

    On a map the two keys are both distances. Otherwise the first names a gather, and the second
    a place in it.
    """
    if points.shape[1] == 1:
        order = np.argsort(points[:, 0])
        known, sorted_times = points[order, 0], times[order]
        return lambda places: np.interp(places[:, 0], known, sorted_times)
    is_grid = len(points) == len(np.unique(points[:, 0])) * len(np.unique(points[:, 1]))
    if is_map and not is_grid and len(points) <= _MOST_TRIANGULATED:
        return _scattered(points, times)
    if is_map and len(np.unique(points[:, 0])) > len(points) / 4 and not is_grid:
        return _nearest(points, times)  # map coordinates, which form no lines
    return _line_by_line(points, times)


def _line_by_line(points: Array, times: Array) -> Interpolator:
    """Interpolate along the picked line on each side of a trace, and then between the two."""
    order = np.lexsort(points.T[::-1])
    (across, along), times = points[order].T, times[order]
    lines, starts, line_of = np.unique(across, return_index=True, return_inverse=True)
    firsts, lasts = along[starts], along[np.append(starts[1:], len(along)) - 1]
    stride = np.ptp(along) + 1  # the lines are laid end to end, for one call of np.interp
    laid = line_of * stride + along

    def interpolate(places: Array) -> Array:
        position = np.interp(places[:, 0], lines, np.arange(len(lines)))
        before, after = (
            np.interp(k * stride + np.clip(places[:, 1], firsts[k], lasts[k]), laid, times)
            for k in (np.floor(position).astype(int), np.ceil(position).astype(int))
        )
        return np.asarray(before + position % 1 * (after - before))

    return interpolate


def _scattered(points: Array, times: Array) -> Interpolator:
    """Interpolate on triangles between the picks, and take the nearest outside them."""
    from scipy.interpolate import LinearNDInterpolator  # slow to import
    from scipy.spatial import QhullError

    centre = points.mean(0)
    try:
        inside = LinearNDInterpolator(points - centre, times)
    except QhullError:  # all lie on one straight line
        return _line_by_line(points, times)
    outside = _nearest(points, times)

    def interpolate(places: Array) -> Array:
        values = inside(places - centre)
        return np.where(np.isnan(values), outside(places), values)

    return interpolate


def _nearest(points: Array, times: Array) -> Interpolator:
    from scipy.spatial import KDTree

    tree = KDTree(points)
    return lambda places: np.asarray(times[tree.query(places)[1]])
