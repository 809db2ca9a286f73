"""The times between which a denoiser acts on each trace."""

import numbers
from typing import Any

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.pipeline.controls.picks import Edge, read_edge
from sfhush.pipeline.controls.places import Places
from sfhush.pipeline.controls.settings import Controls, as_numbers
from sfhush.pipeline.controls.units import Record
from sfhush.pipeline.geometry import Geometry

_DEFAULT_TAPER = 10  # samples: about a period
_DECIMALS = 4  # of a sample; finer differences between an edge and a sample are rounding


class Gate:
    """Each trace's top and bottom. Make it before any trace is read, since it may read headers."""

    def __init__(self, controls: Controls, source: Source, geometry: Geometry) -> None:
        self._source, self._geometry = source, geometry
        given = {"top": controls.top, "bottom": controls.bottom}
        given = {key: value for key, value in given.items() if value is not None}
        self._edges: dict[str, Edge] = {}
        self._taper: float = _DEFAULT_TAPER
        if not given:
            return
        interval = source.require_interval(f"{next(iter(given))}=")
        constants = {key: _constant(value, key) for key, value in given.items()}
        # Times within the first trace need no look at the others, so a pipe keeps streaming.
        record = Record.of_first_trace(source.time)
        sample = self._places(np.empty((1, 0), np.uint8), np.zeros(1, int))
        if not all(x is not None and record.start <= x <= record.end for x in constants.values()):
            sample = Places.sampled(source, geometry)
            record = Record.of(sample)
        if controls.taper is not None:
            record.require_own_unit(controls.taper, "taper=")
            self._taper = controls.taper / interval
        for key, time in constants.items():
            if time is not None:
                self._edges[key] = _level(time, key, record)
            elif len(sample.numbers):
                self._edges[key] = read_edge(given[key], key, controls, sample)
        self._require_order(sample, np.ones(len(sample.numbers), bool))
        top, bottom = self.edges(sample.headers, sample.numbers)
        if len(top) and ((top >= record.end) | (bottom <= record.start)).all():
            raise HushError(f"the gate misses the data on every trace, since {record}")

    def __bool__(self) -> bool:
        return bool(self._edges)

    def edges(self, headers: Array, numbers: Array) -> tuple[Array, Array]:
        """The top and bottom of some traces, in axis 1's unit; infinite where none was given.

        The traces are given by their raw `headers`, and their `numbers` in the input from zero.
        """
        places = self._places(headers, numbers)
        top, bottom = (
            self._edges[key](places) if key in self._edges else np.full(len(numbers), default)
            for key, default in (("top", -np.inf), ("bottom", np.inf))
        )
        return top, bottom

    def in_samples(self, headers: Array, numbers: Array) -> Array:
        """The `edges` in samples, on a last axis. A negative number is a gap, and has no header."""
        gate, present = np.zeros((*numbers.shape, 2)), numbers >= 0
        if present.any():
            starts = self._places(headers, numbers[present]).starts()[:, None]
            gate[present] = np.stack(self.edges(headers, numbers[present]), 1) - starts
        return np.round(gate / (self._source.time.d or 1), _DECIMALS)

    def weights(self, places: Places, is_changed: Mask) -> Array:
        """For each sample, from zero outside the gate to one inside its ramps."""
        self._require_order(places, is_changed)
        time, starts = self._source.time, places.starts()
        samples, weights = np.arange(time.n, dtype=np.float32), np.float32(1)
        for key, edge in self._edges.items():
            position = np.round((edge(places) - starts) / (time.d or 1), _DECIMALS)
            inside = samples - position.astype(np.float32)[:, None]
            inside *= 1 if key == "top" else -1
            if self._taper:
                ramp = np.sin(np.float32(np.pi / 2) * np.clip(inside / self._taper, 0, 1)) ** 2
            weights = weights * (ramp if self._taper else inside >= 0)
        return np.asarray(weights)

    def _places(self, headers: Array, numbers: Array) -> Places:
        return Places(self._source, self._geometry, headers, numbers)

    def _require_order(self, places: Places, counts: Mask) -> None:
        if len(self._edges) < 2:
            return
        top, bottom = self.edges(places.headers, places.numbers)
        for row in np.flatnonzero(counts & (top > bottom) & ~np.isclose(top, bottom))[:1]:
            raise HushError(
                f"the top lies below the bottom: at trace {places.numbers[row] + 1}, top= is "
                f"{top[row]:g} and bottom= is {bottom[row]:g}"
            )


def _constant(value: Any, key: str) -> float | None:
    listed = [float(value)] if isinstance(value, numbers.Real) else as_numbers(value)
    if listed and (len(listed) > 1 or not np.isfinite(listed[0])):
        raise HushError(f"{key}={value} is not one finite number")
    return listed[0] if listed else None


def _level(time: float, key: str, record: Record) -> Edge:
    """An edge at one time for all traces."""
    if time >= record.end if key == "top" else time <= record.start:
        raise HushError(f"{key}={time:g} leaves nothing to denoise, since {record}")
    record.require_own_unit(time, f"{key}=")
    return lambda places: np.full(len(places.numbers), time)
