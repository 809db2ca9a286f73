"""Each shot's own static and strength, measured on the staged traces before any is denoised."""

from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.shot_terms import correlate, shot_terms
from sfhush.method import Method
from sfhush.pipeline.neighbours.shots import Shots
from sfhush.pipeline.panels.conditioning import Conditioning
from sfhush.pipeline.tiles.staging import Staging
from sfhush.pipeline.tiles.tile import Tile
from sfhush.report import Decision, Report

_MOST_CHANNELS = 48  # more only cost time
_LARGEST_STATIC, _USUAL_INTERVAL = 0.048, 0.004  # seconds, from one shot to the next
_MISFIRE = 0.2  # of the neighbours' strength; raising a weaker shot would spread its noise


@dataclass(frozen=True, kw_only=True)
class _Correlating(Method):
    needs_gaps_filled = False


class ShotTerms:
    """Holds the terms by trace number, and hands them to tiles."""

    def __init__(self, shots: Shots, staging: Staging, method: Method, report: Report) -> None:
        self._staging = staging
        self._method = _Correlating(
            null=method.null, constants=method.constants, keepbias=method.keepbias, dt=method.dt
        )
        self._statics = np.zeros(shots.numbers.max() + 1, np.float32)
        self._strengths = np.ones_like(self._statics)
        for table, every in zip(shots.offset_tables(), shots.tables(shots.channel), strict=True):
            used = (every >= 0).any(1)
            self._measure(table[used], every[used])
        if self._statics.any() or (self._strengths != 1).any():
            report.decisions.add(Decision.SHOT_TERMS)
        if (self._strengths < _MISFIRE).any():
            report.decisions.add(Decision.MISFIRES)

    def without_misfires(self, numbers: Array) -> Array:
        return np.where(self._strengths[numbers] < _MISFIRE, -1, numbers)

    def added_to(self, tile: Tile) -> Tile:
        present = tile.numbers >= 0
        statics, strengths = self._statics[tile.numbers], self._strengths[tile.numbers]
        return replace(tile, statics=statics * present, strengths=np.where(present, strengths, 1))

    def _measure(self, by_offset: Array, by_channel: Array) -> None:
        statics, strengths = self._terms(by_offset)
        fired = strengths >= _MISFIRE
        if not fired.all():  # the shots on either side of a misfire have yet to be compared
            statics[fired], strengths[fired] = self._terms(by_offset[fired])
        rows, columns = np.nonzero(by_channel >= 0)
        numbers = by_channel[rows, columns]
        self._statics[numbers], self._strengths[numbers] = statics[rows], strengths[rows]

    def _terms(self, table: Array) -> tuple[Array, Array]:
        if len(table) < 3:
            return np.zeros(len(table)), np.ones(len(table))
        triples = (table[row : row + 3].T for row in range(len(table) - 2))
        return shot_terms(np.array([self._correlated(each) for each in triples]))

    def _correlated(self, numbers: Array) -> Array:
        """Correlate three shots as a method would see them: masked, weighted and aligned."""
        numbers = numbers[(numbers >= 0).all(1)]
        numbers = numbers[:: max(1, -(-len(numbers) // _MOST_CHANNELS))]
        panel = (
            Conditioning(self._staging.tile(numbers), self._method).panel if len(numbers) else None
        )
        if not panel or panel.data.shape[1] < 3:
            return np.zeros((3, 2, 3))
        reach = round(_LARGEST_STATIC / (self._method.dt or _USUAL_INTERVAL))
        reach = min(max(reach, 4), max(panel.data.shape[-1] // 8, 1))
        return correlate(panel.data * panel.live.all(1, keepdims=True), reach)
