"""Letting a job with input= and output= go on after it was killed, or ran out of disk."""

import contextlib
import json
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sfhush.cli.common import Common
from sfhush.cli.program import Call
from sfhush.errors import HushError
from sfhush.files import PendingFile, durable_file, remove_abandoned, try_lock
from sfhush.formats.base import Source
from sfhush.formats.objects.array_source import opened
from sfhush.pipeline.progress import Progress
from sfhush.report import log
from sfhush.version import __version__

_LEAST_INTERVAL = 1.0  # seconds between checkpoints
_MOST_COST = 0.02  # their share of the run's time, which spaces them out on a slow disk
_MAY_CHANGE = ("verb", "par", "threads", "workers", "scheduler")  # par='s values count themselves
_STATE, _NEW_STATE, _LOCK = "state.json", "state.new", "lock"


class Checkpoint:
    """Keeps a job's `progress` in a folder beside the output, and the outputs' unfinished files."""

    def __init__(self, folder: Path, job: dict[str, str], outputs: list[PendingFile]) -> None:
        self._folder, self._job, self._outputs = folder, job, outputs
        self.progress = Progress(folder, self._save_if_due)
        self._resumed_traces, self._resumed_lengths = 0, [0] * len(outputs)
        self._written, self._due = 0, time.monotonic() + _LEAST_INTERVAL
        self._had_model = False

    def wrote(self, traces: int) -> None:
        """Count traces that were given to the outputs. Those held already are taken off again."""
        self._written += traces
        self.progress.traces = max(self._written, self._resumed_traces)
        if self._written <= self._resumed_traces:
            for file, length in zip(self._outputs, self._resumed_lengths, strict=True):
                file.truncate(length)

    @property
    def holds_work(self) -> bool:
        return self._outputs[0].is_kept

    def start(self) -> None:
        """Take over an earlier run's work if it was the same job, and else clear it away."""
        drafts = []
        try:
            state = json.loads((self._folder / _STATE).read_bytes())
            drafts = [Path(draft) for draft in state["drafts"]]
            changed = [key for key in self._job if state["job"].get(key) != self._job[key]]
            if changed:
                log.warning("starting afresh, since %s changed after the last run", changed[0])
            else:
                self._take_over(state, drafts)
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            if (self._folder / _STATE).exists():
                log.warning("starting afresh, since the last run's files are missing or damaged")
        ours = [file.draft for file in self._outputs]
        remove_abandoned(draft for draft in drafts if draft not in ours)
        if not self.holds_work:
            self._save()

    def remove(self) -> None:
        for name in (_STATE, _NEW_STATE):
            (self._folder / name).unlink(missing_ok=True)
        Progress(self._folder, self._save).remove_spare_files()

    def _take_over(self, state: dict[str, Any], drafts: list[Path]) -> None:
        progress, lengths = self.progress.restored(state["progress"]), state["lengths"]
        if not (progress.tiles or progress.has_model):
            return
        earlier = list(zip(self._outputs, drafts, lengths, strict=True))
        if not all(file.can_continue(draft, length) for file, draft, length in earlier):
            raise FileNotFoundError
        for file, draft, length in earlier:
            file.continue_from(draft, length)
        self.progress, self._had_model = progress, progress.has_model
        self._resumed_traces, self._resumed_lengths = progress.traces, lengths
        log.warning(
            "resuming the last run (tiles finished: %d, traces written: %d%s)",
            *(progress.tiles, progress.traces, ", model trained" * progress.has_model),
        )

    def _save_if_due(self) -> None:
        start = time.monotonic()
        if start >= self._due or self.progress.has_model != self._had_model:
            self._save()
            now = time.monotonic()
            self._due = now + max(_LEAST_INTERVAL, (now - start) / _MOST_COST)

    def _save(self) -> None:
        """Save the state, once all that it describes is on the disk."""
        state = {
            "job": self._job,
            "drafts": [str(file.draft) for file in self._outputs],
            "lengths": [file.sync() for file in self._outputs],
            "progress": self.progress.save(),
        }
        with durable_file(self._folder / _NEW_STATE) as new:
            new.write(json.dumps(state).encode())
        os.replace(self._folder / _NEW_STATE, self._folder / _STATE)
        self._had_model = self.progress.has_model
        for file in self._outputs:
            file.is_kept = bool(self.progress.tiles or self.progress.has_model)
        self.progress.remove_spare_files()


@contextlib.contextmanager
def resumable(call: Call, source: Source) -> Iterator[Checkpoint | None]:
    """Checkpoint the outputs opened so far, if the job is one that can be run again.

    Leaving the context without an error gives all outputs their names.
    """
    outputs, job = call.outputs.pending, _describe_job(call, source)
    if not (job and call.outputs.output and all(file.draft for file in outputs)):
        yield None
        return
    with _locked(Path(f"{outputs[0].path}.checkpoint")) as folder:
        if not folder:
            yield None
            return
        checkpoint = Checkpoint(folder, job, outputs)
        try:
            checkpoint.start()
            yield checkpoint
            for file in call.outputs.pending:  # killed runs may have left drafts of any
                remove_abandoned(file.other_drafts())
            call.outputs.commit()
        except BaseException as error:
            if not checkpoint.holds_work:
                checkpoint.remove()
            elif isinstance(error, Exception):
                error.add_note("the work so far is kept, and the same command goes on from it")
            else:
                log.warning("the work so far is kept, and the same command goes on from it")
            raise
        checkpoint.remove()


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[Path | None]:
    """Make the folder and hold it for this run; remove it afterwards if it is empty."""
    try:
        folder.mkdir(exist_ok=True)
        lock = (folder / _LOCK).open("ab")
    except OSError as error:
        log.warning("this run cannot be resumed, for lack of %s: %s", folder, error.strerror)
        yield None
        return
    if not try_lock(lock):
        lock.close()
        log.warning("this run cannot be resumed, since another is using %s", folder)
        yield None
        return
    try:
        yield folder
    finally:
        lock.close()
        if not (folder / _STATE).exists():
            with contextlib.suppress(OSError):
                (folder / _LOCK).unlink()
                folder.rmdir()


def _describe_job(call: Call, source: Source) -> dict[str, str] | None:
    """All that the result depends on, under the names that the user knows; None with a pipe."""
    if not call[Common].input:
        return None
    job = {"the version": __version__, "the program": call.outputs.program}
    for parameter, value in call.values():
        if parameter.key in _MAY_CHANGE:
            continue
        job[f"{parameter.key}="] = repr(value)
        if parameter.rule.file == "in" and value and os.path.exists(value):
            if not os.path.isfile(value):
                return None
            samples = source.stream.path if parameter.key == "input" else _samples_path(value)
            statuses = [os.stat(path) for path in (value, samples or value)]
            # Unlike the time of modification, that of the last change cannot be set back.
            stamps = [(each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in statuses]
            job[f"the file {value}"] = repr(stamps)
    return job


def _samples_path(path: str) -> Path | None:
    """Where a dataset's samples lie, which for RSF may be another file."""
    with contextlib.suppress(HushError), opened(path) as source:
        return source.stream.path
    return None
