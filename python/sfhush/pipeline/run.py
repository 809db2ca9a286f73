"""A whole run: fit the method once, then denoise every tile of a source."""

import contextlib
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Source, Traces
from sfhush.formats.gathers import popping
from sfhush.method import Fitted, Method, OffersModel, Panel
from sfhush.pipeline.controls.restriction import Restriction
from sfhush.pipeline.controls.settings import Controls
from sfhush.pipeline.geometry import Domain, Geometry
from sfhush.pipeline.job import Job
from sfhush.pipeline.panels.conditioning import Conditioning
from sfhush.pipeline.progress import Progress
from sfhush.pipeline.summary import log_summary
from sfhush.pipeline.tiles.sections import Sections
from sfhush.pipeline.tiles.staged import Staged
from sfhush.pipeline.tiles.tile import Tile
from sfhush.report import Report
from sfhush.workers.execution import Execution
from sfhush.workers.pool import fit_method, run_job

_GOLDEN = (5**0.5 - 1) / 2


class Run:
    """Denoises a source. Iterate for its traces with their denoised samples, in its order.

    Afterwards `model` is what the method learned, if anything, and `report` tells of the run.
    `sampled` is what was decided while looking for examples. With a `progress`, the run records
    there what it finishes, and the traces that it says are written come out as stand-ins.
    """

    def __init__(
        self,
        method: Method,
        source: Source,
        geometry: Geometry,
        execution: Execution,
        controls: Controls | None = None,
    ) -> None:
        geometry = replace(geometry, domain=Domain(method.domain, method.bin, method.shots))
        _require_agreement(method, geometry)
        time = source.time.in_seconds()
        self.method = replace(method, dt=time.d, t0=time.o or 0.0)
        self.source, self.geometry, self.execution = source, geometry, execution
        self.controls = controls or Controls()
        self.progress: Progress | None = None
        self.run_job: Callable[..., Generator[Any, None, None]] = run_job  # a preview has its own
        self.model: bytes | None = None
        self.report = self.sampled = Report()
        self._pass: Sections | Staged | None = None

    def __iter__(self) -> Generator[tuple[Traces, Array], None, None]:
        with (
            Restriction(self.controls, self.source, self.geometry, self.method.null) as restriction,
            contextlib.closing(self._denoised(restriction)) as results,
        ):
            yield from ((block, restriction.apply(block, signal)) for block, signal in results)

    def _denoised(self, restriction: Restriction) -> Generator[tuple[Traces, Array], None, None]:
        try:
            fitted, placements = self._fitted()
            self.model = fitted.model
            job = Job(self.method, fitted.apply, self.source.time, is_limited=fitted.is_limited)
            yield from self._joined(job, placements, self.progress, restriction)
            log_summary(self.report, self.method.smallest)
        finally:
            if self._pass:
                self._pass.close()

    def preview(self, apply: Callable[[Panel], Array]) -> Iterator[tuple[Traces, Array]]:
        """Do something other than denoising on the same tiles; then go back to the start."""
        job = Job(self.method, apply, self.source.time, is_side_product=True)
        yield from self._joined(job, self._cut())
        self.source.rewind()

    def examples(self) -> tuple[list[Panel], Iterator[Any]]:
        """Panels from across the input, or from the start of a pipe; and every tile's placement."""
        placements, budget = self._cut(), self.method.example_samples
        self.sampled = self.report
        if self.source.can_rewind:
            tiles = _spread((each.tile for each in placements if each.tile.samples.any()), budget)
            self.source.rewind()
            placements = self._cut()
        else:
            first = _first(placements, budget)
            tiles = [place.tile for place in first]
            placements = itertools.chain(popping(first), placements)
        panels = [Conditioning(tile, self.method).panel for tile in tiles]
        return [panel for panel in panels if panel], placements

    def _cut(self) -> Iterator[Any]:
        """Start a pass over the source, and give the placement of each tile."""
        if self._pass:
            self._pass.close()
        is_staged = self.method.panel_axes == 3 or self.method.domain is not None
        kind = Staged if is_staged else Sections
        self._pass = kind(self.source, self.geometry, self.method, self.execution.tile)
        self.report = self._pass.report
        return self._pass.cut()

    def _fitted(self) -> tuple[Fitted, Iterator[Any]]:
        """Fit the method, unless an earlier run has; and give every tile's placement."""
        method, progress = self.method, self.progress
        if progress and progress.has_model:
            loading = replace(method, model=str(progress.model_path))  # type: ignore[call-arg]
            fitted, placements = fit_method(loading, [], self.execution), self._cut()
            fitted = replace(fitted, model=progress.model_path.read_bytes())
        else:
            examples, placements = self.examples() if method.learns else ([], self._cut())
            fitted = fit_method(method, examples, self.execution)
            if progress and method.learns and isinstance(method, OffersModel):
                progress.add_model(fitted)
        self.report.add(progress.report if progress else Report(losses=fitted.losses))
        return fitted, placements

    def _joined(
        self,
        job: Job,
        placements: Iterator[Any],
        progress: Progress | None = None,
        restriction: Restriction | None = None,
    ) -> Iterator[tuple[Traces, Array]]:
        """Run the job on each tile that is not finished already, and put the results together."""
        tiles = ((at, restriction.told(at.tile) if restriction else at.tile) for at in placements)
        results = self.run_job(job, tiles, self.execution, self.method.uses_every_core)

        def signals() -> Iterator[tuple[Any, Array]]:
            if progress:
                for number, place in enumerate(itertools.islice(placements, progress.tiles)):
                    yield place, progress.result_of(number, place.tile)
            for place, (signal, report) in results:
                self.report.add(report)
                if progress:
                    progress.add_tile(place.tile, signal, report)
                yield place, signal

        with contextlib.closing(results):
            if self._pass:
                yield from self._pass.join(signals())

    def require_model(self) -> bytes:
        if self.model is None:
            raise HushError("save= has no model to write: the input holds nothing to learn from")
        return self.model

    def curve_table(self) -> Array:
        """The losses as (curves, steps). A curve that stopped early holds its last value."""
        steps = max(map(len, self.report.losses), default=0)
        padded = [np.pad(curve, (0, steps - len(curve)), "edge") for curve in self.report.losses]
        return np.array(padded, np.float32) if steps else np.zeros((1, 1), np.float32)


def _require_agreement(method: Method, geometry: Geometry) -> None:
    """Refuse parameters that contradict one another, or that would have no effect."""
    has_domain, has_cubes = method.domain is not None, method.panel_axes == 3
    if has_cubes and has_domain:
        raise HushError("dim=3 uses shots and channels at once, so it takes no domain=")
    if has_cubes and (geometry.moveout or method.group > 1):
        raise HushError("dim=3 takes no NMO or group=; domain=cdp takes both")
    if (has_cubes or has_domain) and geometry.key == "none":
        raise HushError("with dim=3 or domain=, key= names the shots, so it cannot be none")
    if method.bin and not has_domain:
        raise HushError("bin= is the width of the bins of domain=, which is missing")
    if method.shots and not (has_cubes or has_domain):
        raise HushError("shots=y is for domain= or dim=3, and neither is given")


def _spread(tiles: Iterable[Tile], budget: int) -> list[Tile]:
    """Pick tiles from all along, in one pass: when too many are held, about every second one goes.

    They are ranked by the golden ratio, since a fixed stride could fall on one sensor alone.
    """
    kept: list[tuple[float, Tile]] = []
    share, size = 1.0, 0
    for number, tile in enumerate(tiles):
        if (rank := number * _GOLDEN % 1) < share:
            kept.append((rank, tile))
            size += tile.samples.size
        if size > budget and len(kept) > 3:
            share /= 2
            kept = [(rank, tile) for rank, tile in kept if rank < share]
            size = sum(tile.samples.size for _, tile in kept)
    return [tile for _, tile in kept]


def _first(placements: Iterator[Any], budget: int) -> list[Any]:
    """As many from the start as have `budget` live samples in their tiles."""
    first, live, total = [], 0, 0
    for place in placements:
        first.append(place)
        live += int(np.count_nonzero(place.tile.samples))
        total += place.tile.samples.size
        if live > budget or total > 10 * budget:
            break
    return first
