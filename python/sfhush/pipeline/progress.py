"""What a run has finished, so that a later run can go on from there.

That one reads and cuts the input as before, but sends no finished tile to a worker. Only the tiles
that reach beyond the traces written so far have their results kept.
"""

import io
import logging
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.files import durable_file
from sfhush.method import Fitted
from sfhush.pipeline.tiles.tile import Tile
from sfhush.report import Decision, Report

_MODEL = "model.safetensors"
_MOST_HELD = 2**25  # bytes of results that wait for a checkpoint; more go to the disk at once


@dataclass
class Progress:
    """The first `tiles` tiles are denoised, and `report` is theirs. `traces` are written.

    `checkpoint` is called whenever these agree with the outputs, so that they could be saved.
    """

    folder: Path
    checkpoint: Callable[[], None]
    tiles: int = 0
    traces: int = 0
    has_model: bool = False
    report: Report = field(default_factory=Report)
    _last_traces: dict[int, int] = field(default_factory=dict)  # of the tiles still needed
    _unsaved: dict[int, Array] = field(default_factory=dict)

    @property
    def model_path(self) -> Path:
        return self.folder / _MODEL

    def add_model(self, fitted: Fitted) -> None:
        if fitted.model:
            with durable_file(self.model_path) as file:
                file.write(fitted.model)
            self.has_model = True
            self.report.losses += fitted.losses
            self.checkpoint()

    def add_tile(self, tile: Tile, signal: Array, report: Report) -> None:
        kept = self.report.messages
        kept += [each for each in report.messages if each[0] > logging.INFO and each not in kept]
        self.report.add(replace(report, messages=kept))
        self._last_traces[self.tiles], self._unsaved[self.tiles] = tile.last, signal
        self.tiles += 1
        self._unsaved = {n: x for n, x in self._unsaved.items() if self._is_needed(n)}
        if sum(x.nbytes for x in self._unsaved.values()) > _MOST_HELD:
            self._write_results()
        self.checkpoint()

    def result_of(self, number: int, tile: Tile) -> Array:
        """A finished tile's result. If all its traces are written, its samples stand in."""
        if number not in self._last_traces:
            return tile.samples
        try:
            return np.asarray(np.load(self._tile_path(number), allow_pickle=False))
        except (OSError, ValueError, EOFError):
            raise HushError(f"{self.folder} is damaged; delete it to start afresh") from None

    def save(self) -> dict[str, Any]:
        """Write the results that are needed, and return the rest as `restored` takes it."""
        self._last_traces = {n: x for n, x in self._last_traces.items() if self._is_needed(n)}
        self._write_results()
        report = vars(self.report) | {
            "decisions": [decision.name for decision in self.report.decisions],
            "losses": [curve.tolist() for curve in self.report.losses],
        }
        counts = {"tiles": self.tiles, "traces": self.traces, "has_model": self.has_model}
        return counts | {"report": report, "last_traces": list(self._last_traces.items())}

    def restored(self, saved: dict[str, Any]) -> "Progress":
        """The progress that `save` described."""
        report = Report(**saved["report"])
        report.messages = [(level, text) for level, text in report.messages]
        report.decisions = {Decision[name] for name in saved["report"]["decisions"]}
        report.losses, report.flags = list(map(np.array, report.losses)), Counter(report.flags)
        counts = int(saved["tiles"]), int(saved["traces"]), bool(saved["has_model"])
        progress = Progress(
            self.folder, self.checkpoint, *counts, report, dict(saved["last_traces"])
        )
        if missing := [path for path in progress._files() if not path.is_file()]:
            raise FileNotFoundError(missing[0])
        return progress

    def remove_spare_files(self) -> None:
        for path in {*self.folder.glob("tile-*.npy"), self.model_path} - self._files():
            path.unlink(missing_ok=True)

    def _is_needed(self, number: int) -> bool:
        return self._last_traces.get(number, -1) >= self.traces

    def _write_results(self) -> None:
        while self._unsaved:
            number, signal = self._unsaved.popitem()
            if self._is_needed(number):
                with durable_file(self._tile_path(number)) as file:
                    file.write(_as_npy(signal))

    def _files(self) -> set[Path]:
        return {*map(self._tile_path, self._last_traces), *[self.model_path] * self.has_model}

    def _tile_path(self, number: int) -> Path:
        return self.folder / f"tile-{number}.npy"


def _as_npy(signal: Array) -> bytes:
    """The array's bytes, since numpy hides the cause when it fails to write a file itself."""
    with io.BytesIO() as buffer:
        np.save(buffer, signal)
        return buffer.getvalue()
