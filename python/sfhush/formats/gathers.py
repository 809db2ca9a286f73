"""Finding the gathers in a stream of traces."""

import itertools
from collections.abc import Iterator

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Source, Traces
from sfhush.formats.segy_source import SegySource
from sfhush.report import log

_CANDIDATES = ("iline", "fldr", "ep", "cdp", "xline")
_LOOK_AHEAD_TRACES, _LOOK_AHEAD_SAMPLES = 2048, 2**22
_SHORTEST_GATHER = 3


def numbered_blocks(source: Source, key: str | None) -> Iterator[tuple[Traces, Array]]:
    """Each block with the gather number of each of its traces, from zero.

    RSF has one gather per section. For SEG-Y and SU a gather is a run of equal `key`;
    "none" makes one gather, and None looks at the headers.
    """
    blocks = source.blocks()
    if not isinstance(source, SegySource):
        length = source.axes()[1].n
        for block in blocks:
            yield block, np.arange(source.position - len(block.samples), source.position) // length
        return
    keys: tuple[str, ...] = (key,) if key and key != "none" else ()
    if not key:
        seen, keys = _look_ahead(source, blocks)
        blocks = itertools.chain(seen, blocks)
    number, last = 0, None
    for block in blocks:
        values = np.array([source.key(block.headers, name) for name in keys], np.int64)
        values = values.reshape(len(keys), len(block.headers))
        changes = np.diff(values, prepend=values[:, :1] if last is None else last) != 0
        if not key and not number and changes.any():
            name = keys[changes.any(1).argmax()]
            log.warning("splitting the input into gathers by %s; key=none keeps it whole", name)
        numbers = number + np.cumsum(changes.any(0))
        number, last = int(numbers[-1]), values[:, -1:]
        yield block, numbers


def _look_ahead(
    source: SegySource, blocks: Iterator[Traces]
) -> tuple[list[Traces], tuple[str, ...]]:
    seen: list[Traces] = []
    found: dict[str, Array] = {}
    for block in blocks:
        seen.append(block)
        headers = np.concatenate([earlier.headers for earlier in seen])
        found = {name: source.key(headers, name) for name in (*_CANDIDATES, "offset")}
        key = _gather_key(found)
        if key and np.count_nonzero(np.diff(found[key])) >= 2:
            break
        if len(headers) >= min(_LOOK_AHEAD_TRACES, max(64, _LOOK_AHEAD_SAMPLES // source.time.n)):
            break
    if found and (key := _gather_key(found)):
        return seen, (key,)
    # The first gather may be longer than we looked.
    return seen, tuple(name for name in ("iline", "fldr") if found and not np.ptp(found[name]))


def _gather_key(values: dict[str, Array]) -> str | None:
    """The key with the shortest runs that are plainly gathers."""
    lengths = {}
    for name in _CANDIDATES:
        edges = np.flatnonzero(np.diff(values[name])) + 1
        runs = np.diff(edges, prepend=0, append=len(values[name]))
        typical = np.median(np.repeat(runs, runs))
        if len(edges) and typical >= _SHORTEST_GATHER and not _is_one_line(name, values):
            lengths[name] = runs.mean()
    return min(lengths, key=lengths.__getitem__, default=None)


def _is_one_line(name: str, values: dict[str, Array]) -> bool:
    """A stack keeps stale shot numbers, and a line through a cube crosses inlines."""
    if np.ptp(values["offset"]):
        return False
    along = np.diff(values[{"iline": "xline", "xline": "iline"}.get(name, "cdp")])
    return bool(np.all(along > 0) or np.all(along < 0))
