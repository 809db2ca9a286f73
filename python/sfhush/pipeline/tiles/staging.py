"""Traces that wait in temporary files, to be taken in any order and written in the input's."""

from collections.abc import Iterator

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Source, Traces
from sfhush.formats.segy.roles import Roles
from sfhush.pipeline.data.header_values import header_delays, header_weights
from sfhush.pipeline.data.nulls import less, require_finite_data
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.tiles.tile import Tile
from sfhush.report import Report


class RowFile:
    """Rows of equal length in a temporary file. Rows never written read as zeros."""

    def __init__(self, source: Source, like: Array) -> None:
        self._file = source.stream.scratch()
        self._dtype, self._width = like.dtype, like.shape[1]

    def _runs(self, numbers: Array) -> Iterator[slice]:
        edges = np.flatnonzero(np.diff(numbers) != 1) + 1
        for start, stop in zip([0, *edges], [*edges, len(numbers)], strict=True):
            if stop > start and self._width:
                self._file.seek(int(numbers[start]) * self._width * self._dtype.itemsize)
                yield slice(start, stop)

    def read(self, numbers: Array) -> Array:
        rows = np.zeros((len(numbers), self._width), self._dtype)
        for run in self._runs(numbers):
            self._file.readinto(rows[run].data)  # type: ignore[attr-defined]
        return rows

    def write(self, numbers: Array, rows: Array) -> None:
        for run in self._runs(numbers):
            self._file.write(np.ascontiguousarray(rows[run], self._dtype).data)

    def close(self) -> None:
        self._file.close()


class Staging:
    """Reads the source as far as it is asked for traces, and counts them in the `report`."""

    def __init__(
        self,
        source: Source,
        geometry: Geometry,
        roles: Roles | None,
        null: float | None,
        report: Report,
    ) -> None:
        self._source, self._geometry, self._roles, self._null = source, geometry, roles, null
        self._report, self._blocks = report, source.unchecked_blocks()
        self._files: dict[str, RowFile] = {}

    def tile(self, numbers: Array) -> Tile:
        """The traces of these numbers, in their layout. A negative number is a gap."""
        self.read_through(max(0, numbers.max()))
        present, source, rules = numbers >= 0, self._source, self._geometry.rules
        traces, headers = (self._files[x].read(numbers[present]) for x in ("samples", "headers"))
        samples = np.zeros((*numbers.shape, traces.shape[1]), traces.dtype)
        samples[present] = traces
        return Tile(
            samples,
            first=int(numbers.min(where=present, initial=numbers.max())),
            last=int(numbers.max()),
            delays=header_delays(source, headers, present, rules),
            weights=header_weights(source, headers, present, rules),
            numbers=numbers,
            headers=headers,
        )

    def offsets(self, numbers: Array) -> Array:
        """The offsets for NMO of traces that have been read."""
        return self._files["offsets"].read(numbers)[:, 0]

    def remove(self, numbers: Array, noise: Array) -> None:
        removed = self._files["removed"]
        removed.write(numbers, removed.read(numbers) + noise)

    def results(self, start: int, stop: int) -> Iterator[tuple[Traces, Array]]:
        """These traces, and what is left of them."""
        for first in range(start, stop, self._source.block_size):
            ready = np.arange(first, min(stop, first + self._source.block_size))
            samples, headers, stored, removed = (
                self._files[name].read(ready)
                for name in ("samples", "headers", "stored", "removed")
            )
            yield Traces(samples, headers, stored if stored.size else None), less(samples, removed)

    def read_through(self, number: float) -> None:
        while self._report.traces <= number and (block := next(self._blocks, None)):
            self._store(block)

    def close(self) -> None:
        for file in self._files.values():
            file.close()

    def _store(self, block: Traces) -> None:
        first, roles = self._report.traces, self._roles
        require_finite_data(self._source, block, first, roles, self._null)
        stored = block.headers[:, :0] if block.stored is None else block.stored
        parts = {"samples": block.samples, "headers": block.headers, "stored": stored}
        if moveout := self._geometry.moveout:
            parts["offsets"] = moveout.offsets(block, first)[:, None]
        if not self._files:
            kinds = parts | {"removed": block.samples}
            self._files = {name: RowFile(self._source, like) for name, like in kinds.items()}
        for name, part in parts.items():
            self._files[name].write(first + np.arange(len(part)), part)
        self._report.traces += len(block.samples)
        if roles:
            self._report.not_data += int(np.count_nonzero(~roles.is_data(block.headers)))
