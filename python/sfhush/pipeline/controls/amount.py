"""The share of the noise that is taken, sample by sample."""

import contextlib
import os
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Source, trace_count
from sfhush.formats.objects.array_source import ArraySource, as_array, opened
from sfhush.pipeline.controls.places import Places
from sfhush.pipeline.controls.settings import Controls, as_numbers
from sfhush.pipeline.controls.units import Record
from sfhush.pipeline.tiles.staging import RowFile

_ROUNDING = 1e-6  # smoothing can leave a mask so far outside 0 to 1
_CELL = 16  # samples, for which the last check is told one share


@dataclass(frozen=True)
class Amount:
    """Gives the shares of some traces: `exact` for each once and in order, `rough` for any."""

    exact: Callable[[Places], Array]
    rough: Callable[[Places], Array]

    @classmethod
    def of(cls, shares: Callable[[Places], Array]) -> "Amount":
        return cls(shares, shares)


def read_amount(controls: Controls, data: Source, files: contextlib.ExitStack) -> Amount:
    """Read what amount= and tamount= describe. It may keep one of `files` open."""
    given = as_numbers(controls.amount) or controls.amount
    if isinstance(given, str | os.PathLike):
        name = f"amount={os.fspath(given)}"
        if not os.path.exists(given):
            raise HushError(f"{name} is not a number, a list of numbers or a file")
        if controls.tamount:
            raise HushError(f"tamount= is for a list of amounts, and {name} is a file")
        return _from_traces(files.enter_context(opened(given)), data, name, files)
    shares = _checked(np.atleast_1d(as_array(given, "amount=")), "amount=")
    if controls.tamount:
        return _at_times(shares, np.array(controls.tamount), data)
    if shares.size == 1:
        return Amount.of(lambda places: shares.reshape(1, 1))
    if shares.ndim == 1 and (isinstance(controls.amount, str) or len(shares) != data.time.n):
        raise HushError(f"amount= has {len(shares)} values, so it needs their times in tamount=")
    with contextlib.suppress(ValueError):
        if shares.ndim > 1:
            shares = np.broadcast_to(shares, [axis.n for axis in reversed(data.axes())])
    return _from_traces(ArraySource(shares, "amount="), data, "amount=", files)


def _at_times(shares: Array, times: Array, data: Source) -> Amount:
    if shares.shape != times.shape:
        raise HushError(f"tamount= has {len(times)} values and amount= has {shares.size}")
    offsets = data.require_interval("tamount=") * np.arange(data.time.n)
    record = Record.of_first_trace(data.time)
    later = times[times > record.start]  # a list may well go on beyond a short record
    record.require_own_unit(later[:1], "tamount=")

    def amount(places: Places) -> Array:
        starts, rows = np.unique(places.starts(), return_inverse=True)
        return np.interp(starts[:, None] + offsets, times, shares).astype(np.float32)[rows]

    return Amount.of(amount)


def _from_traces(source: Source, data: Source, name: str, files: contextlib.ExitStack) -> Amount:
    count = trace_count(source.axes())
    if source.time.n != data.time.n:
        raise HushError(
            f"{name} has {source.time.n} samples a trace, and the data have {data.time.n}"
        )
    if count == 1:
        trace = _checked(source.read_all().reshape(1, -1), name)
        return Amount.of(lambda places: trace)
    if count != (needed := trace_count(data.axes())):
        raise HushError(f"{name} has {count} traces; it needs one, or {needed} like the data")
    cells = np.arange(0, source.time.n, _CELL)
    rough = files.enter_context(contextlib.closing(RowFile(data, cells[None].astype(np.float16))))
    source.make_rewindable()
    for block in source.unchecked_blocks():
        numbers = np.arange(source.position - len(block.samples), source.position)
        rough.write(numbers, np.maximum.reduceat(_checked(block.samples, name), cells, 1))
    source.rewind()
    return Amount(
        lambda places: _checked(source.read_unchecked(len(places.numbers)).samples, name),
        lambda places: rough.read(places.numbers).repeat(_CELL, 1)[:, : source.time.n],
    )


def _checked(shares: Array, name: str) -> Array:
    is_share = (shares.real >= -_ROUNDING) & (shares.real <= 1 + _ROUNDING) & (shares.imag == 0)
    if not is_share.all():
        raise HushError(f"{name} has {shares[~is_share][0]:g}; a share must be from 0 to 1")
    return np.clip(shares.real, 0, 1).astype(np.float32)
