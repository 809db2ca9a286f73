"""Fitting a method, and running a job on tiles: in order and with a bounded number in flight."""

import contextlib
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from sfhush.method import Fitted, Method, Panel
from sfhush.workers.execution import Execution
from sfhush.workers.forks import Forks, can_fork

T = TypeVar("T")
Outcome = TypeVar("Outcome")


def fit_method(method: Method, examples: Sequence[Panel], execution: Execution) -> Fitted:
    """Fit the method: on a worker if there is a scheduler, since the client may have no GPU."""
    if execution.scheduler:
        from sfhush.workers.cluster import Cluster
        from sfhush.workers.remote import Fitting

        fitting = Fitting.of(method, execution.threads)
        with contextlib.closing(Cluster(execution.scheduler, fitting, 1)) as cluster:
            return cluster.result(cluster.submit(examples))
    with _single_threaded_blas():
        return method.fit(examples, execution.core_count())


def run_job(
    job: Callable[[Any], Outcome],
    tiles: Iterable[tuple[T, Any]],
    execution: Execution,
    uses_every_core: bool,
) -> Generator[tuple[T, Outcome], None, None]:
    """Turn each (label, tile) into (label, outcome). Only the tile travels to a worker."""
    if execution.scheduler:
        from sfhush.workers.cluster import Cluster

        with contextlib.closing(Cluster(execution.scheduler, job, execution.workers)) as cluster:
            yield from _in_order(tiles, cluster.submit, cluster.result, cluster.room)
        return
    workers = worker_count(execution, uses_every_core)
    with _single_threaded_blas():
        if workers == 1:
            yield from ((label, job(tile)) for label, tile in tiles)
            return
        if can_fork():
            with contextlib.closing(Forks(job, workers)) as forks:
                yield from _in_order(tiles, forks.submit, forks.result, forks.room)
            return
        pool = ThreadPoolExecutor(workers)
        try:
            yield from _in_order(
                tiles,
                lambda tile: pool.submit(job, tile),
                lambda f: f.result(),
                lambda: workers + 1,
            )
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def worker_count(execution: Execution, uses_every_core: bool) -> int:
    """How many tiles are in work at once on this machine."""
    return execution.workers or (1 if uses_every_core else execution.core_count())


def _in_order(
    tiles: Iterable[tuple[T, Any]],
    submit: Callable[[Any], Any],
    result: Callable[[Any], Outcome],
    room: Callable[[], int],
) -> Iterator[tuple[T, Outcome]]:
    flying: deque[tuple[T, Any]] = deque()
    for label, tile in tiles:
        flying.append((label, submit(tile)))
        while flying and (len(flying) > room() or flying[0][1].done()):
            oldest, future = flying.popleft()
            yield oldest, result(future)
    while flying:
        oldest, future = flying.popleft()
        yield oldest, result(future)


def _single_threaded_blas() -> contextlib.AbstractContextManager[Any]:
    """Hold BLAS to one thread, so that results do not depend on the number of cores."""
    if os.environ.get("OPENBLAS_NUM_THREADS") == "1":
        return contextlib.nullcontext()
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1, "blas")
