"""A run that denoises only some traces, exactly as the whole run would, and estimates its time."""

import time
from collections.abc import Generator, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from sfhush.arrays import Array
from sfhush.pipeline.job import Job
from sfhush.pipeline.results.check import QcFlag
from sfhush.pipeline.run import Run
from sfhush.pipeline.tiles.tile import Tile
from sfhush.report import Report, counting
from sfhush.workers.execution import Execution
from sfhush.workers.pool import run_job, worker_count


class SampledRun:
    """Takes a run over its whole source, but passes through every tile without a wanted trace.

    So velocities, picks, overlaps and what a method learns are all those of the whole run.
    `numbers` are the wanted traces, from zero and in order.
    """

    def __init__(self, run: Run, numbers: Array) -> None:
        self._run, self._numbers = run, numbers
        self._timed: list[tuple[float, int]] = []  # seconds and live traces, of each tile denoised
        self._tiles = self._live_traces = 0
        self._start = self._fitted = self._end = 0.0
        run.run_job = self._run_job

    def denoised(self) -> Array:
        """Make the pass, and return the wanted traces."""
        first, kept, self._start = 0, [], time.perf_counter()
        with counting("traces", self._run.source.known_count) as advance:
            for _, signal in self._run:
                span = np.searchsorted(self._numbers, [first, first + len(signal)])
                if span[1] > span[0]:
                    kept.append(signal[self._numbers[slice(*span)] - first])
                first += len(signal)
                advance(len(signal))
        self._end = time.perf_counter()
        return np.concatenate(kept)

    @property
    def workers(self) -> int:
        """How many tiles the whole run would have in work at once."""
        execution = self._run.execution
        workers = worker_count(execution, self._run.method.uses_every_core)
        return max(min(workers, execution.core_count(), self._tiles), 1)

    @property
    def seconds(self) -> float:
        """Estimate the whole run's time: the fit, then the pass and the tiles on all workers."""
        spent = sum(seconds for seconds, _ in self._timed)
        reading = self._end - self._fitted - spent
        # The first tile also pays for imports and for setting up a network.
        seconds, traces = np.sum(self._timed[1:] or self._timed or [(0, 1)], 0)
        rest = seconds / traces * (self._live_traces - sum(traces for _, traces in self._timed))
        work = reading + spent + float(rest)
        return self._fitted - self._start + max(reading, work / self.workers)

    def _run_job(
        self, job: Job, tiles: Iterable[tuple[Any, Tile]], execution: Execution, every_core: bool
    ) -> Generator[tuple[Any, tuple[Array, Report]], None, None]:
        """Stand in for `run_job`. Tiles go one at a time, so that each can be timed."""
        self._fitted = time.perf_counter()
        for place, tile in tiles:
            live = int(np.count_nonzero(tile.samples.any(-1)))
            self._tiles, self._live_traces = self._tiles + 1, self._live_traces + live
            if not (live and self._is_wanted(tile)):
                yield place, (tile.samples, Report(messages=self._run.report.messages))
                continue
            start = time.perf_counter()
            ((_, (signal, report)),) = run_job(
                job, [(place, tile)], replace(execution, workers=1), every_core
            )
            self._timed.append((time.perf_counter() - start, live))
            del report.flags[QcFlag.LOST_SIGNAL.value]  # the caller judges that, gather by gather
            yield place, (signal, report)

    def _is_wanted(self, tile: Tile) -> bool:
        start, stop = np.searchsorted(self._numbers, [tile.first, tile.last + 1])
        return bool(stop > start and np.isin(tile.numbers, self._numbers[start:stop]).any())
