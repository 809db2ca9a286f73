"""Sending tiles to a dask.distributed cluster."""

import concurrent.futures
import logging
import pickle
import time
import warnings
from collections.abc import Callable
from typing import Any

from sfhush.errors import HushError
from sfhush.report import Report, log
from sfhush.workers.remote import with_messages

_CONNECT_SECONDS = 4
_MOST_IN_FLIGHT = 256


class Cluster:
    """Runs a job on Dask workers, through the scheduler, which resends the work if one dies."""

    def __init__(self, address: str, job: Callable[[Any], Any], limit: int | None) -> None:
        try:
            import distributed
        except ImportError:
            raise HushError(
                "scheduler= needs dask.distributed; run pip install distributed"
            ) from None
        for name in ("distributed", "distributed.client"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._address, self._limit = address, limit
        self._failures = (OSError, concurrent.futures.CancelledError, distributed.KilledWorker)
        try:
            self._client: Any = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            raise HushError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        self._job = self._send(pickle.loads, pickle.dumps(job))
        self._cores, self._counted = 0, -1e9
        if not self._core_count():
            log.warning("the scheduler at %s has no workers yet; waiting for them", address)

    def submit(self, tile: object) -> Any:
        return self._send(with_messages, self._job, tile, log.getEffectiveLevel())

    def room(self) -> int:
        return self._limit or min(2 * self._core_count() + 1, _MOST_IN_FLIGHT)

    def result(self, future: Any) -> Any:
        outcome, report = self._wait_for(future)
        report.log_messages()
        return outcome

    def _wait_for(self, future: Any) -> tuple[Any, Report]:
        try:
            while True:
                try:
                    return future.result(timeout=2)
                except TimeoutError:
                    if self._client.status != "running":
                        raise ConnectionError("the connection was lost") from None
        except self._failures as error:
            raise self._failed(error) from None
        except ModuleNotFoundError as error:
            raise HushError(f"a Dask worker lacks a package: {error}") from None

    def close(self) -> None:
        self._client.close(timeout=_CONNECT_SECONDS)

    def _send(self, function: Any, *arguments: Any) -> Any:
        if self._client.status != "running":
            raise self._failed(ConnectionError("the connection was lost"))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, pure=False)

    def _core_count(self) -> int:
        if time.monotonic() - self._counted > 5:  # workers come and go
            try:
                self._cores = sum(self._client.nthreads().values())
            except self._failures as error:
                raise self._failed(error) from None
            self._counted = time.monotonic()
        return self._cores

    def _failed(self, error: BaseException) -> HushError:
        return HushError(f"the Dask cluster at {self._address} failed: {error}")
