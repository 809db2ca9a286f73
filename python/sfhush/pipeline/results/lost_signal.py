"""The last check's search for lost signal in a tile, and the words that say where it is."""

import numpy as np

from sfhush.arrays import Array, Mask, rms
from sfhush.dsp.bandpass import bandpass
from sfhush.formats.base import Axis
from sfhush.pipeline.panels.conditioning import Conditioning
from sfhush.pipeline.results.check import fullest_line
from sfhush.pipeline.tiles.tile import Tile
from sfhush.quality.lost_signal import Region, SignalLoss, signal_loss

Line = tuple[int | slice, ...]

_LITTLE = 0.3  # of the amplitude: under a tenth of the energy


def worst_loss(
    tile: Tile, conditioning: Conditioning, result: Array, time: Axis
) -> tuple[float, str] | None:
    """The size and place of the worst loss, if the tile is flagged. A cube is judged by a line."""
    noisy, removed, live, line = _judged(tile, conditioning, result)
    gate = None if tile.gate is None else tile.gate[line]
    loss = gated_loss(noisy, _controlled(tile, removed, live, line), live, gate)
    if not loss.regions:
        return None
    region = loss.regions[0]
    delay = float(tile.delays.values[line][region.traces[0]]) if tile.delays else 0.0
    place = describe(region, tile.numbers[line], time, delay)
    return region.size, f"{tile.gather}, {place}" if tile.gather else place


def is_mostly_put_back(tile: Tile, conditioning: Conditioning, result: Array) -> bool:
    """Whether the controls leave so little of what was removed that no fault in it matters."""
    _, removed, live, line = _judged(tile, conditioning, result)
    subtracted = _controlled(tile, removed, live, line)
    if tile.gate is not None:
        subtracted = subtracted * inside_gate(tile.gate[line], removed.shape[1])
    return rms(subtracted) < _LITTLE * rms(removed)


def _judged(
    tile: Tile, conditioning: Conditioning, result: Array
) -> tuple[Array, Array, Mask, Line]:
    """The input, what was removed and the live samples of the line that is judged; and which."""
    with np.errstate(invalid="ignore", over="ignore"):  # nulls may be Inf
        noisy, removed, live = conditioning.true_amplitudes(tile.samples - result)
    line = fullest_line(live)
    return noisy[line], removed[line], live[line], line


def _controlled(tile: Tile, removed: Array, live: Mask, line: Line) -> Array:
    """What amount= and band= leave to be subtracted of what was removed from a line."""
    weights = np.broadcast_to(1 if tile.amount is None else tile.amount, tile.samples.shape)[line]
    if tile.band:
        return bandpass(removed, tile.band, weights, live)
    return removed if tile.amount is None else removed * weights


def gated_loss(noisy: Array, removed: Array, live: Mask, gate: Array | None) -> SignalLoss:
    """Measure what is lost inside a gate, which is each trace's top and bottom in samples."""
    if gate is None:
        return signal_loss(noisy, removed, live)
    inside = inside_gate(gate, noisy.shape[1])
    return signal_loss(noisy, removed * inside, live, inside)


def inside_gate(gate: Array, length: int) -> Mask:
    samples = np.arange(length)
    return np.asarray((samples >= gate[:, :1]) & (samples <= gate[:, 1:]))


def describe(region: Region, numbers: Array, time: Axis, delay: float = 0.0) -> str:
    """Say where a region lies. `numbers` are its section's traces in the input, or gaps."""
    spanned = numbers[region.traces[0] : region.traces[1] + 1]
    last = int(spanned.max())
    first = int(spanned.min(where=spanned >= 0, initial=last))
    if time.d:
        top, bottom = (time.o or 0) + delay + time.d * np.array(region.samples)
        when = f"{top:.4g} to {bottom:.4g} {time.unit or 's' * (not time.is_depth)}".strip()
    else:
        when = f"samples {region.samples[0] + 1} to {region.samples[1] + 1}"
    traces = f"traces {first + 1} to {last + 1} of the input"
    return f"{traces}, {when}, where about {region.share:.0%} of the amplitude went"
