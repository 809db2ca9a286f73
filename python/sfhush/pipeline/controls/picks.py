"""One edge of the gate: from a number, a header key or picks to a time for each trace."""

import contextlib
import os
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.errors import HushError
from sfhush.formats.base import trace_count
from sfhush.formats.detect import open_source
from sfhush.formats.objects.array_source import real_contents
from sfhush.formats.rsf.assignments import decode_text
from sfhush.formats.segy.delays import get_times, header_scale
from sfhush.formats.segy.source import SegySource
from sfhush.formats.segy.trace_keys import KEYS
from sfhush.formats.stream import ByteStream
from sfhush.pipeline.controls.columns import find_columns, like_picks
from sfhush.pipeline.controls.interpolation import interpolator
from sfhush.pipeline.controls.places import Places
from sfhush.pipeline.controls.settings import Controls
from sfhush.pipeline.controls.table import Table, read_table
from sfhush.pipeline.controls.units import Record, stated_unit, to_axis_unit
from sfhush.report import log

Edge = Callable[[Places], Array]

_NULLS = (-999, -999.25, -999.99, -9999, -9999.25, -9999.99, -99999, 9999, -32768, -32767)
_HUGE = 99999  # from here on, as 1e30 and -999999, all are nulls
_STATED_NULL = re.compile(r"(?i)\b(null|undef|missing|no.?data)[a-z :=,]*(-?\d+(\.\d+)?)")
_LARGEST_TEXT = 2**31  # bytes
_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAPS = (("iline", "xline"), ("cdpx", "cdpy"))
_WORTH_TELLING = 0.1  # the share of the traces that lie beyond the picks


def read_edge(value: Any, key: str, controls: Controls, sample: Places) -> Edge:
    """Make the edge that top= or bottom= describes, checked against a `sample` of the traces."""
    if not isinstance(value, str | os.PathLike):
        return _from_array(value, key, controls, sample)
    name = f"{key}={os.fspath(value)}"
    if isinstance(value, str) and value in KEYS and not os.path.isfile(value):
        return _from_header(value, name, controls, sample)
    if not os.path.exists(value):
        raise HushError(f"{name} is not a number, a trace header key or a file")
    with contextlib.closing(ByteStream.open(value, f"{key}=")) as stream:
        stream.name = name
        stream.decompress()
        start = stream.peek(2**16)
        if start.startswith(_SPREADSHEETS):
            raise HushError(f"{name} is a workbook; save its sheet as CSV")
        if re.search(rb"\bn1=", start) or "\0" in decode_text(start):
            with contextlib.closing((source := open_source(stream)).stream):
                values = np.concatenate([block.samples for block in source.unchecked_blocks()])
            return _for_each_trace(values.ravel(), controls.pickunit, name, sample)
        table = read_table(decode_text(stream.read(_LARGEST_TEXT)), name)
    return _from_table(table, controls, sample)


def _from_header(key: str, name: str, controls: Controls, sample: Places) -> Edge:
    source = sample.source
    if not isinstance(source, SegySource):
        raise HushError(f"{name} names a trace header key, and {source.name} has no headers")

    def stored(places: Places) -> Array:
        return get_times(source.standard_headers(places.headers), key, ">")

    times, record = stored(sample), Record.of(sample)
    if not times.any():
        raise HushError(f"{name} gives no times: that key is zero in {source.name}")
    unit = controls.pickunit
    factor = record.factor(unit, name) if unit else 1 / header_scale(source.time)
    if np.median(times) * factor > record.end:
        raise HushError(
            f"{name} misses the data: its median is {np.median(times) * factor:g} {record.unit}, "
            f"and {record}; if it is not in milliseconds, give pickunit="
        )
    if not times.all():
        log.warning("%s is zero on %.3g%% of the traces", name, 100 * np.mean(times == 0))
    return lambda places: stored(places) * factor


def _from_array(values: Any, key: str, controls: Controls, sample: Places) -> Edge:
    times = np.ma.filled(real_contents(values, f"{key}=").stored.astype(np.float64), np.nan)
    shape = [axis.n for axis in sample.source.axes()[:0:-1]]
    with contextlib.suppress(ValueError):
        times = np.broadcast_to(times, shape)
    unit = controls.pickunit or Record.of(sample).unit or None
    return _for_each_trace(times.ravel(), unit, f"{key}=", sample)


def _for_each_trace(values: Array, unit: str | None, name: str, sample: Places) -> Edge:
    """From one value for each trace of the input, or of an RSF section. Gaps are interpolated."""
    axes = sample.source.axes()
    counts = dict.fromkeys((trace_count(axes), axes[1].n))
    if len(values) not in counts:
        needed = " or ".join(map(str, counts))
        raise HushError(f"{name} has {len(values)} values; it needs one for each trace: {needed}")
    known = np.flatnonzero(_is_picked(values, [], name))
    times = values[known].astype(np.float64)
    filled = np.interp(np.arange(len(values)), known, times)
    filled *= _unit_factor(times, filled, unit, name, Record.of(sample), "value", known + 1)
    return lambda places: filled[places.numbers % len(filled)]


def _from_table(table: Table, controls: Controls, sample: Places) -> Edge:
    columns, name = find_columns(table, controls.pickcolumns, sample), table.name
    keys, headings = tuple(columns.keys), [" ".join(cells) for cells in table.headings]
    points, times = table.values[:, list(columns.keys.values())], table.values[:, columns.time]
    known = _is_picked(np.where(np.isnan(points).any(1), np.nan, times), headings, name)
    points, times, lines = _distinct(points[known], times[known], table.lines[known], keys, name)
    interpolate, lows, highs = (
        interpolator(points, times, keys in _MAPS),
        points.min(0),
        points.max(0),
    )

    def located(places: Places) -> Array:
        ranges = zip(keys, np.transpose([lows, highs]), strict=True)
        return np.stack([like_picks(np.asarray(places.key(k)), x, k) for k, x in ranges], 1)

    unit, traces = controls.pickunit or stated_unit(columns.label, headings), located(sample)
    factor = _unit_factor(times, interpolate(traces), unit, name, Record.of(sample), "line", lines)
    tell = log.warning if columns.is_guessed else log.info
    tell("%s: took the columns to be %s,time (pickcolumns=)", name, ",".join(keys))
    if (beyond := ((traces < lows) | (traces > highs)).any(1).mean()) > _WORTH_TELLING:
        words = "%s: %.0f%% of the traces lie beyond the picks, and take the nearest"
        log.warning(words, name, 100 * beyond)
    return lambda places: factor * interpolate(located(places))


def _distinct(
    points: Array, times: Array, lines: Array, keys: tuple[str, ...], name: str
) -> tuple[Array, Array, Array]:
    """Drop the rows that repeat another, and refuse those that contradict one."""
    points, firsts, of_row = np.unique(points, axis=0, return_index=True, return_inverse=True)
    earlier = firsts[of_row.ravel()]
    for row in np.flatnonzero(times != times[earlier])[:1]:
        raise HushError(
            f"{name} has two picks for one {' and '.join(keys)}, on lines "
            f"{lines[earlier[row]]} and {lines[row]}"
        )
    return points, times[firsts], lines[firsts]


def _is_picked(values: Array, headings: list[str], name: str) -> Mask:
    """False on the usual nulls, and on any that the `headings` declare."""
    stated = [float(found[2]) for line in headings if (found := _STATED_NULL.search(line))]
    is_gap = ~(abs(values) < _HUGE) | np.isclose(values[:, None], [*_NULLS, *stated], 1e-7).any(1)
    # Pickers of first breaks mark a trace that they skipped with -1.
    is_gap |= (values == -1) & (values[~is_gap] > 0).any()
    if is_gap.all():
        raise HushError(f"{name} holds no picks, only gaps")
    if is_gap.any():
        log.warning("%s: filled %d of %d picks from those around", name, is_gap.sum(), len(values))
    return np.asarray(~is_gap)


def _unit_factor(
    times: Array,
    at_traces: Array,
    unit: str | None,
    name: str,
    record: Record,
    item: str,
    numbers: Array,
) -> float:
    """What puts picks into axis 1's unit. `numbers` tell which line or other `item` holds each."""
    factor, inferred = to_axis_unit(times, at_traces, unit, record, name)
    for row in np.flatnonzero(record.is_far_beyond(times * factor))[:1]:
        raise HushError(
            f"{name}: {item} {numbers[row]} has {times[row]:g}, and {record}; if it marks a gap, "
            "write NaN in its place"
        )
    if inferred:
        log.warning("%s: took the picks to be %s", name, inferred)
    return factor
