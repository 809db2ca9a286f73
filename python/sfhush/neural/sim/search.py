"""For each block, the other block at the least Bray-Curtis distance, found exactly.

The distance is sum|a - b| / (sum a + sum b). Its denominator is signed, so the least value is a
large negative one, where the two sums nearly cancel. Sorted by their sums, the candidates
can be tried from that point outwards until no further one could win.
"""

import numpy as np

from sfhush.arrays import Array

_PAIRS_AT_ONCE = 2**20


def distance(one: Array, other: Array) -> Array:
    """The Bray-Curtis distance of equation 14; infinite where the sums cancel exactly."""
    total = one.sum(-1) + other.sum(-1)
    difference = abs(one - other).sum(-1)
    return np.divide(difference, total, out=np.full(total.shape, np.inf), where=total != 0)


def nearest_blocks(blocks: Array) -> Array:
    """The index of each row's match. A row with no defined distance matches itself."""
    blocks = blocks.astype(np.float64)
    order = _by_sum(blocks)  # neighbours in this order then look in the same place
    blocks = blocks[order]
    is_new = np.concatenate([[True], (blocks[1:] != blocks[:-1]).any(1)])
    first = np.flatnonzero(is_new)
    search = _Search(blocks[first])
    # A block that occurs twice is at distance zero from its copy, which has the same values.
    search.least[(np.diff(first, append=len(blocks)) > 1) & (search.sums != 0)] = 0
    search.try_negative_denominators()
    search.try_positive_denominators()
    match = np.empty(len(blocks), int)
    match[order] = order[first[search.match]][np.cumsum(is_new) - 1]
    return match


def _by_sum(blocks: Array) -> Array:
    """The order of rising sums, with equal blocks side by side."""
    sums = blocks.sum(1)
    order = np.argsort(sums)
    same = np.diff(sums[order]) == 0
    tied = np.concatenate([[False], same]) | np.concatenate([same, [False]])
    rows = order[tied]
    order[tied] = rows[np.lexsort((*blocks[rows].T, sums[rows]))]
    return order


class _Search:
    """The best match so far of each block. They are distinct, in rising order of their sums."""

    def __init__(self, blocks: Array) -> None:
        self.blocks, self.sums, self.sizes = blocks, blocks.sum(1), abs(blocks).sum(1)
        self.match = np.arange(len(blocks))
        self.least = np.full(len(blocks), np.inf)

    def _try(self, rows: Array, candidates: Array) -> None:
        found = distance(self.blocks[rows, None], self.blocks[candidates])
        found[candidates == rows[:, None]] = np.inf
        best = found.argmin(1)[:, None]
        value, where = (np.take_along_axis(a, best, 1)[:, 0] for a in (found, candidates))
        better = value < self.least[rows]
        self.least[rows[better]], self.match[rows[better]] = value[better], where[better]

    def try_negative_denominators(self) -> None:
        # The bound below uses the largest candidate, so those of like size are searched together.
        octave = np.floor(np.log2(self.sizes / (np.median(self.sizes) or 1) + 0.5).clip(0))
        for level in np.unique(octave):
            group = np.flatnonzero(octave == level)
            sums, largest = self.sums[group], self.sizes[group].max()
            rows = np.arange(len(self.blocks))
            place = np.searchsorted(sums, -self.sums, "left") - 1
            width = 1
            while len(rows):
                gap = np.minimum(self.sums[rows] + sums[place.clip(0)], -1e-300)
                with np.errstate(over="ignore"):
                    could_win = (self.sizes[rows] + largest) / gap < self.least[rows]
                rows, place = rows[could_win & (place >= 0)], place[could_win & (place >= 0)]
                for part in _parts(len(rows), width):
                    self._try(rows[part], group[(place[part, None] - np.arange(width)).clip(0)])
                place, width = place - width, min(2 * width, 4096)

    def try_positive_denominators(self) -> None:
        """Search the nearest neighbours of the few blocks whose sum nothing outweighs."""
        from scipy.spatial import cKDTree

        rows = np.flatnonzero(self.least > 0)
        if len(self.blocks) < 2 or len(rows) * len(self.blocks) <= 8 * _PAIRS_AT_ONCE:
            for row in rows:
                self._try(np.array([row]), np.arange(len(self.blocks))[None])
            return
        tree, count = cKDTree(self.blocks, 64, compact_nodes=False, balanced_tree=False), 8
        while len(rows):
            count = min(count, len(self.blocks))
            done = []
            for part in _parts(len(rows), count):
                lengths, candidates = tree.query(self.blocks[rows[part]], count, p=1)
                self._try(rows[part], candidates)
                # A block at L1 distance d or more is at least d / (2 sum + d) away.
                beyond = lengths[:, -1]
                done.append(
                    beyond >= self.least[rows[part]] * (2 * abs(self.sums[rows[part]]) + beyond)
                )
            rows = rows[~np.concatenate(done)] if count < len(self.blocks) else rows[:0]
            count *= 8


def _parts(count: int, width: int) -> list[slice]:
    step = max(1, min(2**14, _PAIRS_AT_ONCE // width))
    return [slice(first, first + step) for first in range(0, count, step)]
