"""A whole run: fit the method once, then denoise every piece of a source."""

import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Source, Traces
from sfhush.formats.gathers import draining
from sfhush.method import Method, Panel
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.job import Job
from sfhush.pipeline.notice import Notice
from sfhush.pipeline.panels.staging import Piece, Staged
from sfhush.pipeline.tiles.cubes import Cubes
from sfhush.pipeline.tiles.sections import Sections
from sfhush.report import log
from sfhush.workers.execution import Execution
from sfhush.workers.pool import HasPiece, fit_method, run_job

_GOLDEN = (5**0.5 - 1) / 2


class Run:
    """Iterate for blocks of input traces with their denoised samples, in the input's order.

    Afterwards `model` is what the method learned, if anything, and `curves` its losses.
    `sampled` is what was decided while looking for examples.
    """

    def __init__(
        self, method: Method, source: Source, geometry: Geometry, execution: Execution
    ) -> None:
        if method.panel_axes == 3 and (geometry.moveout or method.group > 1 or geometry.key):
            raise HushError("dim=3 works on stacked cubes: it takes no NMO, group= or key=")
        time = source.time.in_seconds()
        self.method = replace(method, dt=time.d, t0=time.o or 0.0, velocity=None, offset=None)
        self.source, self.geometry, self.execution = source, geometry, execution
        self.model: bytes | None = None
        self.curves: list[Array] = []
        self.sampled = Notice()
        self._pass: Sections | Cubes | None = None

    def __iter__(self) -> Generator[tuple[Traces, Array], None, None]:
        try:
            examples, tiles = self.examples() if self.method.learns else ([], self._tiles())
            fitted = fit_method(self.method, examples, self.execution)
            del examples
            self.model = fitted.model
            self.curves = [] if fitted.curve is None else list(fitted.curve)
            results = self._results(Job(self.method, fitted.apply), tiles)
            with contextlib.closing(results):  # type: ignore[type-var]
                yield from self._joined(results)
            if self._pass:
                self._pass.notice.tell(self.method.smallest)
        finally:
            if self._pass:
                self._pass.close()

    def preview(self, apply: Callable[[Panel], Array]) -> Iterator[tuple[Traces, Array]]:
        """Something other than denoising, on the same sections; then back to the start."""
        job = Job(self.method, apply, is_side_product=True)
        yield from self._joined(self._results(job, self._tiles()))
        self.source.rewind()

    def examples(self) -> tuple[list[Panel], Iterator[Any]]:
        """Panels from across the input, or from the start of a pipe; and all of the tiles."""
        tiles, budget = self._tiles(), self.method.example_samples
        self.sampled = self._pass.notice if self._pass else self.sampled
        if self.source.can_rewind:
            pieces = _spread((tile.piece for tile in tiles if tile.piece.samples.any()), budget)
            self.source.rewind()
            tiles = self._tiles()
        else:
            first = _first(tiles, budget)
            pieces = [tile.piece for tile in first]
            tiles = itertools.chain(draining(first), tiles)
        panels = [Staged(piece, self.method).panel for piece in pieces]
        return [panel for panel in panels if panel], tiles

    def _results(self, job: Job, tiles: Iterable[Any]) -> Iterator[Any]:
        return run_job(job, tiles, self.execution, self.method.uses_every_core)

    def _tiles(self) -> Iterator[Any]:
        if self._pass:
            self._pass.close()
        kind = Cubes if self.method.panel_axes == 3 else Sections
        self._pass = kind(self.source, self.geometry, self.method, self.execution.tile)
        return self._pass.cut()

    def _joined(self, results: Iterable[Any]) -> Iterator[tuple[Traces, Array]]:
        if self._pass:
            yield from self._pass.join(self._noting_findings(results, self._pass.notice))

    def _noting_findings(
        self, results: Iterable[Any], notice: Notice
    ) -> Iterator[tuple[Any, Array]]:
        last = None
        for tile, (signal, findings) in results:
            notice.decisions |= findings.decisions
            notice.panels += findings.is_denoised
            if findings.undone is not None:
                notice.undone += int(np.count_nonzero(findings.undone & tile.own))
            if findings.doubt:
                notice.doubt(findings.doubt, tile.first)
            remarks = findings.remarks
            for level, message in remarks.messages if remarks.messages != last else ():
                log.log(level, "%s", message)
            last = remarks.messages
            if remarks.curve is not None:
                self.curves.append(remarks.curve)
            yield tile, signal

    def require_model(self) -> bytes:
        if self.model is None:
            raise HushError("save= has no model to write: the input holds nothing to learn from")
        return self.model

    def curve_table(self) -> Array:
        """(curves, steps). A curve that stopped early holds its last value."""
        steps = max(map(len, self.curves), default=0)
        padded = [np.pad(curve, (0, steps - len(curve)), "edge") for curve in self.curves]
        return np.array(padded, np.float32) if steps else np.zeros((1, 1), np.float32)


def _spread(pieces: Iterable[Piece], budget: int) -> list[Piece]:
    """Pieces from all along, in one pass: when too many are held, about every second one goes.

    They are ranked by the golden ratio, since a fixed stride could fall on one sensor alone.
    """
    kept: list[tuple[float, Piece]] = []
    share, size = 1.0, 0
    for number, piece in enumerate(pieces):
        if (rank := number * _GOLDEN % 1) < share:
            kept.append((rank, piece))
            size += piece.samples.size
        if size > budget and len(kept) > 3:
            share /= 2
            kept = [(rank, piece) for rank, piece in kept if rank < share]
            size = sum(piece.samples.size for _, piece in kept)
    return [piece for _, piece in kept]


def _first(tiles: Iterator[HasPiece], budget: int) -> list[HasPiece]:
    first, live, total = [], 0, 0
    for tile in tiles:
        first.append(tile)
        live += int(np.count_nonzero(tile.piece.samples))
        total += tile.piece.samples.size
        if live > budget or total > 10 * budget:
            break
    return first
