"""Telling whether an input that is denoised line by line is plainly a stacked cube."""

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.binning import Bins
from sfhush.formats.base import Source
from sfhush.formats.labels import line_kind
from sfhush.formats.segy.gather_keys import is_stacked
from sfhush.formats.segy.source import SegySource

_MOST_TRACES = 2**14  # enough for three of the longest lines
_FEWEST_LINES = 3


class CubeAdvice:
    def __init__(self, source: Source, keys: tuple[str, str]) -> None:
        self._source = source
        # Before revision 1, line numbers mostly took the places of the record and CDP numbers.
        is_old_cube = isinstance(source, SegySource) and is_stacked(source)
        self._pairs = [keys, *[("fldr", "cdp")] * is_old_cube]
        self._seen: dict[str, list[Array]] = {k: [] for pair in self._pairs for k in pair}
        self._count = 0

    def see(self, headers: Array, is_data: Mask) -> None:
        if isinstance(self._source, SegySource) and self._count < _MOST_TRACES:
            self._count += len(headers)
            for key, values in self._seen.items():
                values.append(self._source.key(headers, key)[is_data])

    def words(self) -> str | None:
        """The parameters that would denoise it as a cube."""
        if not isinstance(self._source, SegySource):
            lines = self._source.axes()[1:3]
            named = [axis for axis in lines if line_kind(axis.label) in ("iline", "xline")]
            return "dim=3" if sum(axis.n >= _FEWEST_LINES for axis in named) == 2 else None
        for pair in self._pairs if self._count else ():
            if _is_grid(*(np.concatenate(self._seen[key]) for key in pair)):
                return (
                    "dim=3" if pair is self._pairs[0] else "dim=3 iline={} xline={}".format(*pair)
                )
        return None


def _is_grid(inlines: Array, crosslines: Array) -> bool:
    """Whether there is one trace to a cell, and lines both ways that hold several."""
    counts = [len(np.unique(numbers)) for numbers in (inlines, crosslines)]
    has_lines = min(counts) >= _FEWEST_LINES and len(inlines) >= 2 * max(counts)
    return has_lines and not Bins(np.stack([inlines, crosslines], 1)).has_duplicates()
