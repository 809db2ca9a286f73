"""Fitting a method, and running a job on pieces: in order and with a bounded number in flight."""

import contextlib
import itertools
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

from sfhush.method import Fitted, Method, Panel
from sfhush.workers.execution import Execution
from sfhush.workers.forks import Forks, can_fork


class HasPiece(Protocol):
    """Only its `piece` travels to a worker."""

    @property
    def piece(self) -> Any: ...


T = TypeVar("T", bound=HasPiece)
Outcome = TypeVar("Outcome")


def fit_method(method: Method, examples: Sequence[Panel], execution: Execution) -> Fitted:
    """With a scheduler even this is done by a worker, since the client may have no GPU."""
    if execution.scheduler:
        from sfhush.workers.cluster import Cluster
        from sfhush.workers.remote import Fitting

        fitting = Fitting.of(method, execution.threads)
        with contextlib.closing(Cluster(execution.scheduler, fitting, 1)) as cluster:
            return cluster.result(cluster.submit(examples))
    with _single_threaded_blas():
        return method.fit(examples, execution.core_count())


def run_job(
    job: Callable[[Any], Outcome], tiles: Iterable[T], execution: Execution, uses_every_core: bool
) -> Iterator[tuple[T, Outcome]]:
    if execution.scheduler:
        from sfhush.workers.cluster import Cluster

        with contextlib.closing(Cluster(execution.scheduler, job, execution.workers)) as cluster:
            yield from _in_order(tiles, cluster.submit, cluster.result, cluster.room)
        return
    workers = execution.workers or (1 if uses_every_core else execution.core_count())
    with _single_threaded_blas():
        if workers == 1:
            yield from ((tile, job(tile.piece)) for tile in tiles)
            return
        if can_fork():
            with contextlib.closing(Forks(job, workers)) as forks:
                yield from _in_order(tiles, forks.submit, forks.result, forks.room)
            return
        pool = ThreadPoolExecutor(workers)
        try:
            yield from _in_order(
                tiles,
                lambda piece: pool.submit(job, piece),
                lambda f: f.result(),
                lambda: workers + 1,
            )
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def _in_order(
    tiles: Iterable[T],
    submit: Callable[[Any], Any],
    result: Callable[[Any], Outcome],
    room: Callable[[], int],
) -> Iterator[tuple[T, Outcome]]:
    flying: deque[tuple[T, Any]] = deque()
    for tile in itertools.chain(tiles, [None]):
        if tile is not None:
            flying.append((tile, submit(tile.piece)))
        while flying and (tile is None or len(flying) > room() or flying[0][1].done()):
            oldest, future = flying.popleft()
            yield oldest, result(future)


def _single_threaded_blas() -> contextlib.AbstractContextManager[Any]:
    """Each worker has one core, and results must not depend on how many there are."""
    if os.environ.get("OPENBLAS_NUM_THREADS") == "1":
        return contextlib.nullcontext()
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1, "blas")
