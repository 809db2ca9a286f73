"""Finding the gathers in a stream of traces."""

import itertools
from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.formats.base import Source, Traces
from sfhush.formats.segy.gather_keys import ENSEMBLE, GatherKey, GatherKeyFinder, ensemble_size
from sfhush.formats.segy.roles import Roles, is_data_code
from sfhush.formats.segy.source import SegySource
from sfhush.report import log

T = TypeVar("T")

SMALLEST_GATHER = 8  # traces; the methods gain little on fewer
_LOOK_AHEAD_TRACES, _LOOK_AHEAD_SAMPLES = 2048, 2**22
_ENOUGH_GATHERS = 4


class Gathers:
    """Reads a source in blocks, with each trace's gather number, from zero.

    RSF has one gather per section. For SEG-Y and SU a gather is a run of equal `key`; "none" makes
    one gather, and None looks at the headers, for gathers of at least `smallest` traces.
    `guessed_key` is set once a guess has split the input. The samples may hold NaN or Inf.
    """

    def __init__(
        self,
        source: Source,
        key: str | None,
        smallest: int = SMALLEST_GATHER,
        heeds_roles: bool = True,
        sensor_key: str = "trid",
    ) -> None:
        self.source, self._key = source, key
        self._smallest, self._heeds_roles, self._sensor_key = smallest, heeds_roles, sensor_key
        self.roles: Roles | None = None
        self.guess = GatherKey()
        self.guessed_key: str | None = None

    def __iter__(self) -> Iterator[tuple[Traces, Array]]:
        source, blocks = self.source, self.source.unchecked_blocks()
        if not isinstance(source, SegySource):
            length = source.axes()[1].n
            for block in blocks:
                first = source.position - len(block.samples)
                traces, given = np.arange(first, source.position), source.gather_numbers
                yield block, traces // length if given is None else given[traces]
            return
        seen = self._look_ahead(source, blocks)
        if self.roles:
            key = self._key or self.guess.key
            keys = () if key == "none" else (key,) if key else self.guess.steady
            yield from self._numbered(self.roles, itertools.chain(popping(seen), blocks), keys)

    def _look_ahead(self, source: SegySource, blocks: Iterator[Traces]) -> list[Traces]:
        """Reads until the roles and the key are plain, or as far as memory should allow."""
        most = min(_LOOK_AHEAD_TRACES, max(64, _LOOK_AHEAD_SAMPLES // source.time.n))
        seen: list[Traces] = []
        for power in itertools.count():  # twice as far each time, so that guessing costs little
            count = len(seen)
            for block in itertools.islice(blocks, 2**power):
                seen.append(block)
                if source.position >= most:
                    break
            if len(seen) == count or self._decide(source, seen) or source.position >= most:
                break
        return seen

    def _decide(self, source: SegySource, seen: list[Traces]) -> bool:
        """Choose the roles and the key, and tell whether more traces could hardly change them."""
        headers = np.concatenate([block.headers for block in seen])
        codes = source.key(headers, "trid")
        has_lengths = bool(source.key(headers, "ns").any())  # so that a blank header is padding
        self.roles = (
            Roles.by_codes(source, codes, has_lengths) if self._heeds_roles else Roles(source)
        )
        is_data = self.roles.is_data(headers)
        if not self._key and is_data.any():
            sensors = self.roles.sensors(headers, self._sensor_key)
            values, counts = np.unique(sensors[is_data], return_counts=True)
            if counts.max() >= self._smallest:
                is_data &= sensors == values[counts.argmax()]
            samples = np.concatenate([block.samples for block in seen])
            self.guess = GatherKeyFinder(source, headers, samples, is_data).guess(self._smallest)
        is_key_plain = bool(self._key) or self.guess.gathers_seen >= _ENOUGH_GATHERS
        return is_key_plain and bool((is_data_code(codes) & is_data).any())

    def _numbered(
        self, roles: Roles, blocks: Iterator[Traces], keys: tuple[str, ...]
    ) -> Iterator[tuple[Traces, Array]]:
        number, first, last = 0, 0, np.zeros((len(keys), 0), np.int64)
        for block in blocks:
            count = len(block.headers)
            values = np.array([_values(roles.source, block, first, key) for key in keys], np.int64)
            values = values.reshape(len(keys), count)
            # Dead and auxiliary traces often have blank headers, which start no gather.
            is_known: Mask = roles.is_data(block.headers) | values.all(0) | (ENSEMBLE in keys)
            known = np.hstack([last, values[:, is_known]])
            changes = np.diff(known, prepend=known[:, :1])[:, last.shape[1] :] != 0
            if not self._key and not self.guessed_key and changes.any():
                self.guessed_key = keys[changes.any(1).argmax()]
            starts = np.zeros(count, bool)
            starts[is_known] = changes.any(0)
            numbers = number + np.cumsum(starts)
            number, first, last = int(numbers[-1]), first + count, known[:, -1:]
            yield block, numbers


def _values(source: SegySource, block: Traces, first: int, key: str) -> Array:
    if key == ENSEMBLE:
        return (first + np.arange(len(block.headers))) // ensemble_size(source)
    return source.key(block.headers, key)


def popping(items: list[T]) -> Iterator[T]:
    """Yield the items, removing each from the list so that its memory is freed."""
    while items:
        yield items.pop(0)


def numbered_blocks(source: Source, key: str | None) -> Iterator[tuple[Traces, Array]]:
    """As `Gathers`, for programs that need finite samples and have no other notice to give."""
    return with_split_notice(Gathers(source, key))


def with_split_notice(gathers: Gathers, fill: float = 0.0) -> Iterator[tuple[Traces, Array]]:
    """Yield the gathers' blocks, checked and with `fill` for nulls, telling of a guessed key."""
    first, is_told = 0, False
    for block, numbers in gathers:
        block = gathers.source.checked(block, first, fill)
        if gathers.guessed_key and not is_told:
            log.warning(
                "splitting the input into gathers by %s; key=none keeps it whole",
                gathers.guessed_key,
            )
            is_told = True
        first += len(numbers)
        yield block, numbers
