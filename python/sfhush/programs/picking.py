"""Taking one gather or line out of a file of any size."""

from dataclasses import dataclass, field, replace

import numpy as np

from sfhush.arrays import Array
from sfhush.cli.common import Picking
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Source
from sfhush.formats.gathers import numbered_blocks
from sfhush.formats.segy.source import SegySource
from sfhush.report import log


@dataclass(frozen=True)
class Section:
    """The traces taken from a file. `start` is the number of the first, from zero."""

    data: Array
    time: Axis
    across: Axis
    start: int = 0
    name: str = ""
    headers: Array = field(default_factory=lambda: np.empty((0, 0), np.uint8))


def pick(source: Source, picking: Picking, as_one: bool = False) -> Section:
    """Take the gather that `picking` names; `as_one` takes the whole file for one gather."""
    if picking.value is not None and not isinstance(source, SegySource):
        raise HushError("value= needs trace headers; with RSF give gather=")
    wanted = None if picking.value is not None else (picking.gather or 1) - 1
    parts: list[tuple[Array, Array]] = []
    passed = seen = start = 0
    numbers = np.array([-1])
    for block, numbers in numbered_blocks(source, "none" if as_one else picking.key):
        numbers = numbers * (not as_one)
        if wanted is None and isinstance(source, SegySource):
            matches = numbers[source.key(block.headers, picking.key or "") == picking.value]
            wanted = int(matches[0]) if len(matches) else None
        rows = np.flatnonzero(numbers == wanted)
        start = start if seen or not len(rows) else passed + int(rows[0])
        position = seen + np.arange(len(rows)) - (picking.first - 1)
        if len(rows):
            taken = rows[(position >= 0) & (position < picking.traces)]
            parts.append((block.samples[taken], block.headers[taken]))
        passed, seen = passed + len(numbers), seen + len(rows)
        if seen >= picking.first + picking.traces:
            log.warning(
                "taking only %d traces of the gather; see first= and traces=", picking.traces
            )
            break
        if wanted is not None and numbers[-1] > wanted:
            break
    if not seen:
        which = f"with {picking.key}={picking.value}" if wanted is None else f"{wanted + 1}"
        raise HushError(f"{source.name} has no gather {which}; it holds {numbers[-1] + 1}")
    if seen < picking.first:
        raise HushError(f"first={picking.first} is beyond the gather's {seen} traces")
    data, headers = map(np.concatenate, zip(*parts, strict=True))
    start += picking.first - 1
    across = Axis(len(data), 1, start + 1, "Trace")
    if source.format == "rsf" and not (as_one and source.axes()[2:]):
        axis = source.axes()[1]
        across = replace(axis, n=len(data), o=(axis.o or 0) + (axis.d or 1) * (picking.first - 1))
    is_whole = wanted == 0 and numbers[-1] == 0 and source.known_count in (None, seen)
    name = "" if is_whole else f"gather {(wanted or 0) + 1}"
    return Section(data, source.time, across, start, name, headers)


def same_traces(source: Source, like: Section) -> Array:
    """The traces of another file that lie where the section's do."""
    stop, parts = like.start + len(like.data), []
    for block in source.blocks():
        first = source.position - len(block.samples)
        if source.position > like.start:
            parts.append(block.samples[max(0, like.start - first) : stop - first])
        if source.position >= stop:
            break
    if source.position < stop or source.time.n != like.time.n:
        raise HushError(f"{source.name} does not have the shape of the input")
    return np.concatenate(parts)
