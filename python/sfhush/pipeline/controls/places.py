"""Where the input's traces lie: their line numbers, CDPs, offsets and start times."""

import math
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Source, trace_count
from sfhush.formats.labels import key_named
from sfhush.formats.segy.roles import Roles
from sfhush.formats.segy.scalars import scaled
from sfhush.formats.segy.source import SegySource
from sfhush.pipeline.geometry import Geometry

_COORDINATES = ("sx", "sy", "gx", "gy", "cdpx", "cdpy")
_MOST_SAMPLED = 2**14  # traces


@dataclass(frozen=True)
class Places:
    """Some of a source's traces, by their `headers` and their `numbers` in it, from zero."""

    source: Source
    geometry: Geometry
    headers: Array
    numbers: Array

    @classmethod
    def sampled(cls, source: Source, geometry: Geometry) -> "Places":
        """An even sample of the traces of data. SEG-Y and SU are read through, and rewound."""
        is_segy = isinstance(source, SegySource)
        if is_segy:
            source.make_rewindable()
        count = trace_count(source.axes())
        numbers = np.unique(
            np.linspace(0, count - 1, min(count, _MOST_SAMPLED)).round().astype(int)
        )
        if not isinstance(source, SegySource) or not count:
            return cls(source, geometry, np.empty((len(numbers), 0), np.uint8), numbers)
        kept = []
        for records in source.records():
            first = source.position - len(records)
            rows = numbers[slice(*np.searchsorted(numbers, [first, source.position]))] - first
            kept.append(records[rows, : source.layout.header_bytes])
        source.rewind()
        headers = np.concatenate(kept)
        is_data = Roles.by_codes(source, source.key(headers, "trid")).is_data(headers)
        is_data |= not (geometry.rules.roles and is_data.any())
        return cls(source, geometry, headers[is_data], numbers[is_data])

    def starts(self) -> Array:
        """The time of each trace's first sample, in axis 1's unit."""
        source = self.source
        if isinstance(source, SegySource) and self.geometry.rules.delays is not False:
            return source.start_times(self.headers)
        return np.full(len(self.numbers), source.time.o or 0.0)

    def key(self, name: str) -> Array | None:
        """Each trace's value of a header key, or of the RSF axis that stands for it, if any."""
        if not isinstance(self.source, SegySource):
            return self._along_axis(name)
        lines = dict(zip(("iline", "xline"), self.geometry.cube_keys, strict=True))
        values = self.source.key(self.headers, lines.get(name, name)).astype(np.float64)
        if name in _COORDINATES:
            return scaled(values, self.source.key(self.headers, "scalco"))
        return values

    def _along_axis(self, name: str) -> Array | None:
        axes = self.source.axes()[1:]
        named = [key_named(axis.label) for axis in axes]
        number = _axis_of(name, named)
        if number is None or axes[number].d is None:
            return None
        if name == "offset" and name not in named and axes[number].d == 1:
            return None  # the axis only counts the traces
        stride = math.prod(axis.n for axis in axes[:number])
        return axes[number].values()[self.numbers // stride % axes[number].n]


def _axis_of(key: str, named: list[str | None]) -> int | None:
    """Which spatial axis holds the key: that with its label, else the usual one if it is free."""
    if key in named:
        return named.index(key)
    is_gather = named[0] in ("offset", "tracf")
    usual = {"offset": 0, "tracf": 0, "fldr": 1, "cdp": int(is_gather)}
    usual |= {"xline": int(is_gather), "iline": int(is_gather) + 1}
    if not is_gather and (named[0] == "iline" or "xline" in named[1:2]):
        usual |= {"iline": 0, "xline": 1}
    number = usual.get(key, len(named))
    return number if number < len(named) and named[number] in (None, "cdpx", "cdpy") else None
