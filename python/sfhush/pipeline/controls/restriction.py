"""Scaling what a method removed, as the controls ask, before it is subtracted."""

import contextlib
from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.bandpass import NYQUIST, Corners, bandpass
from sfhush.dsp.masks import live_samples
from sfhush.dsp.runs import is_null
from sfhush.errors import HushError
from sfhush.formats.base import Source, Traces
from sfhush.pipeline.controls.amount import read_amount
from sfhush.pipeline.controls.gate import Gate
from sfhush.pipeline.controls.places import Places
from sfhush.pipeline.controls.settings import Controls
from sfhush.pipeline.data.nulls import difference, less
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.tiles.tile import Tile
from sfhush.report import log

_DEFAULT_RAMP = 0.2  # of the band's width


class Restriction(contextlib.ExitStack):
    """Applies the controls to a run's results. Leaving it closes the files that they name.

    It works on whole traces as they are written, so tiles, NMO and workers make no difference.
    """

    def __init__(
        self, controls: Controls, source: Source, geometry: Geometry, null: float | None
    ) -> None:
        super().__init__()
        self._source, self._geometry, self._null = source, geometry, null
        self._corners = _corners(controls.band, source) if controls.band else None
        self._gate = Gate(controls, source, geometry)
        with contextlib.ExitStack() as files:
            is_given = controls.amount is not None
            self._amount = read_amount(controls, source, files) if is_given else None
            self.push(files.pop_all())
        self._first = 0

    def told(self, tile: Tile) -> Tile:
        """Tell a tile the controls, so that its check passes over what will be put back."""
        gate = self._gate.in_samples(tile.headers, tile.numbers) if self._gate else None
        amount, present = None, tile.numbers >= 0
        if self._amount and present.any():
            places = Places(self._source, self._geometry, tile.headers, tile.numbers[present])
            amount = self._amount.rough(places).astype(np.float16)
            if len(amount) > 1:  # a gap takes the shares of the trace before it
                amount = amount[(np.cumsum(present) - 1).reshape(present.shape)]
        return replace(tile, gate=gate, amount=amount, band=self._corners)

    def apply(self, block: Traces, signal: Array) -> Array:
        """Give back part of what was removed from the source's next traces."""
        if not (self._gate or self._amount or self._corners):
            return signal
        numbers = self._first + np.arange(len(signal))
        self._first += len(signal)
        places = Places(self._source, self._geometry, block.headers, numbers)
        removed, weights = difference(block.samples, signal), np.ones((1, 1), np.float32)
        if self._amount:
            weights = self._amount.exact(places)
        if self._gate:
            weights = weights * self._gate.weights(places, np.asarray(removed.any(1)))
        if not self._corners:
            return np.where(weights == 1, signal, less(block.samples, removed * weights))
        # The filter must not spread into what the pipeline left alone, such as mutes and nulls.
        allowed = live_samples(removed) & (weights > 0) & np.isfinite(block.samples)
        if self._null is not None:
            allowed &= ~is_null(block.samples, self._null)
        return less(block.samples, bandpass(removed, self._corners, weights, allowed))


def _corners(band: tuple[float, ...], source: Source) -> Corners | None:
    """The trapezoid in cycles a sample, or None if it holds every frequency."""
    source.require_interval("band=")
    time = source.time.in_seconds()
    interval = time.d or 1
    unit = f"cycles per {time.unit or 'unit of depth'}" if time.is_depth else "Hz"
    limit = f"the data reach {NYQUIST / interval:g} {unit}"
    low, *inner, high = (frequency * interval for frequency in band)
    if low >= NYQUIST:
        raise HushError(f"band= starts at {band[0]:g}, and {limit}, so nothing would be denoised")
    ramp = _DEFAULT_RAMP * (min(high, NYQUIST) - low)
    first, last = inner or (low + min(ramp, low), high - ramp * (high < NYQUIST))
    if not first and last >= NYQUIST:
        log.warning("band= leaves out no frequency, since %s", limit)
        return None
    return low, first, last, high
