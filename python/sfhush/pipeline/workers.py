"""Running a job on pieces, in order and with a bounded number in flight."""

import contextlib
import itertools
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

from sfhush.arrays import Array
from sfhush.pipeline.forks import Forks, can_fork
from sfhush.pipeline.method import Remarks
from sfhush.pipeline.piece import Job, Piece


class HasPiece(Protocol):
    @property
    def piece(self) -> Piece: ...


T = TypeVar("T", bound=HasPiece)
Outcome = tuple[Array, Remarks]


def run_job(job: Job, tiles: Iterable[T]) -> Iterator[tuple[T, Outcome]]:
    if job.method.scheduler:
        from sfhush.pipeline.cluster import Cluster

        with contextlib.closing(Cluster(job.method.scheduler, job)) as cluster:
            yield from _in_order(tiles, cluster.submit, cluster.result, cluster.room)
        return
    workers = job.method.worker_count()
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
    submit: Callable[[Piece], Any],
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
