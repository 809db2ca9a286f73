"""Some header values of every trace of a file, read in one pass."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.segy.roles import Roles
from sfhush.formats.segy.samples import FORMATS
from sfhush.formats.segy.source import SegySource
from sfhush.pipeline.geometry import HeaderRules
from sfhush.pipeline.neighbours.arrangement import plausible_sensors


@dataclass(frozen=True)
class TraceTable:
    """The traces of data: each one's number in the input, its sensor, and its header `values`."""

    roles: Roles
    numbers: Array
    sensors: Array
    values: dict[str, Array]

    def key(self, name: str) -> Array:
        return self.values[name].astype(np.int64)


def read_table(source: SegySource, rules: HeaderRules, names: Sequence[str]) -> TraceTable:
    """Read the keys `names` of all traces, and rewind. A pipe is spooled first."""
    source.make_rewindable()
    size = FORMATS[source.layout.code][1]
    found = [np.empty((3 + len(names), 0), np.int32)]
    for records in source.records():
        values = [source.key(records, name) for name in names]
        # Padding has none of the keys set, and either a blank header or constant samples.
        headers, samples = np.split(records, [source.layout.header_bytes], axis=1)
        is_padding = ~np.any(values, 0)
        if is_padding.any():
            is_padding &= ~headers.any(1) | (samples[:, size:] == samples[:, :-size]).all(1)
        sensors = Roles(source).sensors(records, rules.sensor)
        found.append(np.array([source.key(records, "trid"), sensors, is_padding, *values], "i4"))
    source.rewind()
    codes, sensors, padding, *columns = np.hstack(found)
    roles = Roles.by_codes(source, codes, not padding.all()) if rules.roles else Roles(source)
    is_data = ~np.isin(codes, roles.dead + roles.auxiliary) & ((padding == 0) | padding.all())
    sensors = plausible_sensors(sensors, is_data, rules)
    kept = {name: column[is_data] for name, column in zip(names, columns, strict=True)}
    return TraceTable(roles, np.flatnonzero(is_data), sensors[is_data], kept)
