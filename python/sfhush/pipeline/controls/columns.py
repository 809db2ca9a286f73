"""Telling what the columns of text picks hold: by the user's word, their names or their values."""

import re
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.labels import key_named
from sfhush.formats.segy.trace_keys import KEYS, locate
from sfhush.pipeline.controls.places import Places
from sfhush.pipeline.controls.table import Table

_TIME = re.compile(
    r"time|twt|owt|depth|tvd|pick|break|horizon|^(t|z|fb|ms|s|top|bottom)([^a-z]|$)", re.IGNORECASE
)
# What may place a pick, in the order of preference, where the columns have names.
_KEY_SETS: tuple[tuple[str, ...], ...] = (
    ("iline", "xline"), ("fldr", "tracf"), ("fldr", "offset"), ("cdp", "offset"),
    ("cdp",), ("offset",), ("cdpx", "cdpy"), ("xline",), ("iline",), ("fldr",), ("tracf",),
)  # fmt: skip
_UNNAMED = {2: _KEY_SETS[4:6], 3: (*_KEY_SETS[:4], _KEY_SETS[6])}  # by the number of columns
_CLEARLY_BETTER = 2  # times the fit of the next best reading
_POOR_FIT = 0.1  # below it, ranges may overlap by chance
_OTHER_UNIT = 50  # offsets that reach so many times as far as the data's, or as little
_ADVICE = "name the columns in a line above them, or with pickcolumns="


@dataclass(frozen=True)
class Columns:
    """Which column holds each key, and which the time, whose name is `label` if it has one."""

    keys: dict[str, int]
    time: int
    label: str = ""
    is_guessed: bool = False


def find_columns(table: Table, given: str | None, places: Places) -> Columns:
    """Choose the reading of the table that fits the traces at `places`, or say why none does."""
    width = table.values.shape[1]
    if given:
        readings = [_as_given(table, given)]
    elif not (readings := _by_names(table)):
        # Exports of horizons hold map coordinates beside the line numbers, and the time last.
        firsts = range(width - 2) if width > 3 else (0,)
        readings = [
            Columns(
                {key: first + k for k, key in enumerate(keys)},
                width - 1,
                is_guessed=width > 3 or keys != _KEY_SETS[0],
            )
            for keys in _UNNAMED.get(width, _KEY_SETS[:1])
            for first in firsts
        ]
    usable = [each for each in readings if all(_is_set(places.key(key)) for key in each.keys)]
    if not usable:
        keys = " or ".join(dict.fromkeys(" and ".join(each.keys) for each in readings[:2]))
        raise HushError(
            f"{table.name} has picks by {keys}, which {places.source.name} lacks; name other keys "
            "with pickcolumns=, or give a value for each trace"
        )
    return _best(table, usable, places)


def _as_given(table: Table, given: str) -> Columns:
    names = [name.strip() for name in given.split(",")]
    if len(names) == table.width:
        names = [names[place] for place in table.places]
    times = [k for k, name in enumerate(names) if _TIME.search(name) and name not in KEYS]
    keys = {_key(name) or name: k for k, name in enumerate(names) if name != "-" and k not in times}
    if len(times) != 1 or len(keys) not in (1, 2):
        raise HushError(f"pickcolumns={given} must name time, and one or two trace header keys")
    if len(names) > table.values.shape[1]:
        raise HushError(
            f"pickcolumns={given} names {len(names)} columns, and {table.name} has "
            f"{table.values.shape[1]} of numbers"
        )
    for key in keys:
        locate(key)
    return Columns(keys, times[0])


def _key(label: str) -> str | None:
    return label.lower() if label.lower() in KEYS else key_named(label)


def _by_names(table: Table) -> list[Columns]:
    """The readings that the lowest line of names allows."""
    for cells in reversed(table.headings):
        if len(cells) > table.width:
            cells = [cell for cell in cells if not re.fullmatch(r"(?i)no\.?|number|#|m?s|m|", cell)]
        if len(cells) != len(table.places) and not table.places[-1] < len(cells) <= table.width + 1:
            continue
        names = cells if len(cells) == len(table.places) else [cells[k] for k in table.places]
        found = {key: k for k, name in enumerate(names) if (key := _key(name))}
        others = [k for k in range(len(names)) if k not in found.values()]
        times = [k for k in others if _TIME.search(names[k])] or others[-1:]
        if not found:
            continue
        if not times:
            raise HushError(f"{table.name} has {' and '.join(names)}, but no column of times")
        if len(times) > 1:
            listed = " and ".join(names[k] for k in times)
            raise HushError(f"{table.name} has times in {listed}; choose one with pickcolumns=")
        if len(others) > 1 and len(names) == 3 and others[0] < times[0]:
            raise HushError(
                f"{table.name} has a column {names[others[0]]!r}, which is no trace header key; "
                "say what the columns hold, as in pickcolumns=fldr,tracf,time"
            )
        sets = [keys for keys in _KEY_SETS if set(keys) <= set(found)]
        if len(found) <= 2:
            sets = [keys for keys in sets if len(keys) == len(found)] or [tuple(found)]
        sets = [keys for keys in sets if not any(set(keys) < set(more) for more in sets)]
        return [
            Columns({key: found[key] for key in keys}, times[0], names[times[0]]) for keys in sets
        ]
    return []


def _best(table: Table, readings: list[Columns], places: Places) -> Columns:
    varying = [each for each in readings if any(np.ptp(_of(places, key)) for key in each.keys)]
    readings = varying or readings
    fits = [
        min(_fit(table.values[:, column], places, key) for key, column in each.keys.items())
        for each in readings
    ]
    # What the names say, or three columns that are taken for a horizon, need only meet the data.
    for reading, fit in zip(readings, fits, strict=True):
        if fit and not reading.is_guessed:
            return reading
    best, *others = np.argsort(np.negative(fits), kind="stable")
    if not fits[best]:
        spans = [
            f"{key} runs from {_span(table.values[:, column])} in the picks and from "
            f"{_span(_of(places, key))} in the data"
            for reading in (readings[:2] if len(readings[0].keys) == 1 else readings[:1])
            for key, column in reading.keys.items()
        ]
        raise HushError(f"the picks of {table.name} miss the data: {'; '.join(spans)}")
    if fits[best] < _POOR_FIT and _count_inside(table, readings[best], places) < 2:
        guess = ",".join([*readings[best].keys, "time"])
        raise HushError(f"{table.name} hardly meets the data, if it holds {guess}; {_ADVICE}")
    if others and fits[best] < _CLEARLY_BETTER * fits[others[0]]:
        first, second = (",".join([*readings[k].keys, "time"]) for k in (best, others[0]))
        raise HushError(f"{table.name} could hold {first} or {second}; {_ADVICE}")
    return readings[best]


def like_picks(values: Array, picked: Array, key: str) -> Array:
    """The traces' values as the picks count them: offsets lose their sign if picks have none."""
    if key != "offset" or np.nanmin(picked) < 0 < np.nanmax(picked):
        return values
    return np.asarray(abs(values) * (-1 if np.nanmin(picked) < 0 else 1))


def _fit(picked: Array, places: Places, key: str) -> float:
    """The overlap of the picks' range and the traces', over what they span together."""
    if np.isnan(picked).all():
        return 0.0
    values = like_picks(_of(places, key), picked, key)
    lows, highs = (np.nanmin(picked), values.min()), (np.nanmax(picked), values.max())
    reach = sorted(max(abs(low), abs(high)) for low, high in zip(lows, highs, strict=True))
    if min(highs) < max(lows) or (key == "offset" and reach[1] > _OTHER_UNIT * reach[0] > 0):
        return 0.0
    return float((min(highs) - max(lows) + 1) / (max(highs) - min(lows) + 1))


def _count_inside(table: Table, reading: Columns, places: Places) -> int:
    """How many picks lie within the traces' ranges, as many do if the data are a small cut."""
    inside = np.ones(len(table.values), bool)
    for key, column in reading.keys.items():
        picked = table.values[:, column]
        values = like_picks(_of(places, key), picked, key)
        inside &= (values.min() <= picked) & (picked <= values.max())
    return int(inside.sum())


def _is_set(values: Array | None) -> bool:
    return values is not None and bool(values.any())


def _of(places: Places, key: str) -> Array:
    return np.asarray(places.key(key))


def _span(values: Array) -> str:
    known = values[~np.isnan(values)]
    return f"{known.min():.10g} to {known.max():.10g}" if len(known) else "nothing"
