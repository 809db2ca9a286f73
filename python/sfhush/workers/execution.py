"""Where a run executes, whatever its method."""

from dataclasses import dataclass

from sfhush.settings import Section, Settings, param
from sfhush.workers.cores import usable_cores


@dataclass(frozen=True, kw_only=True)
class Execution(Settings):
    section = Section.MACHINE

    tile: int | None = param(
        None, "traces along each side of a tile; by default set by the trace length", low=32
    )
    threads: int | None = param(
        None, "cores to use; by default all that this job is allowed", low=1, high=4096
    )
    workers: int | None = param(
        None, "tiles or gathers in work at once; by default one per core", low=1, high=4096
    )
    scheduler: str | None = param(None, "address of a Dask scheduler, such as tcp://host:8786")

    def core_count(self) -> int:
        return self.threads or usable_cores()
