"""How much signal was removed, and where, judged with no clean data.

Signal is what carries over from trace to trace and is not steady along the trace. It is measured
under AGC, so that a quiet part of a record counts like a loud one. Leakage, by contrast, is blind
to an event that is gone altogether, since nothing is left to be similar to.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array, Mask, energy, rms
from sfhush.quality import dimming
from sfhush.quality.coherence import TRACE_HOP, Coherence
from sfhush.quality.steady_noise import exceeds_steady_noise

_FEWEST_TRACES, _FEWEST_SAMPLES = 4, 32
_BAND = (0.5, 2)  # times the output's mean frequency; swell lies below, and fibre noise above
_FAINT = 1e-3  # of the coherent energy; where the output has less, the input sets the band
_WIPED = 1e-6  # of the same: an empty output. Taking all of a record of hum leaves more
_CHANCE_EVENTS = 0.04  # of the energy: twice what passes for events in pure noise
# A region is flagged if each of its cells lost this share of its amplitude, and all of them
# together as much as so many whole cells. By chance, good results reach about 2.
_FLAGGED_SHARE, _FLAGGED_CELLS = 0.25, 2.5
_MOST_REGIONS = 8
_MIDDLE = (0.05, 0.95)  # of the energy lost by dimming, which its box holds along each axis
MOSTLY_STEADY = 0.5  # of the coherent energy; taking so much noise outweighs some dimming
_ACTED_ON = 0.9  # of a cell
_NEGLIGIBLE = 1e-9  # of the RMS; smaller samples breed subnormal numbers, which are slow
_LARGEST = 1e6  # times the RMS; an output that has blown up must not overflow the sums


@dataclass(frozen=True)
class Region:
    """A box round lost signal, by its first and last indices; and the share of amplitude lost."""

    traces: tuple[int, int]
    samples: tuple[int, int]
    share: float

    @property
    def size(self) -> float:
        """The samples in the box, each counted by the share lost."""
        return self.share * math.prod(
            last - first + 1 for first, last in (self.traces, self.samples)
        )


@dataclass(frozen=True)
class SignalLoss:
    """What a denoiser took from a section. All are shares of energy under AGC.

    Attributes:
        lost: Of the coherent energy, what was removed and is not steady noise.
        steady: Of the same, what was removed and is steady, or outside the signal's band.
        removed: Of all the energy.
        shows_events: Whether the input has coherent energy. Without it, `lost` is near zero.
        regions: Where so much was lost that the section is flagged, the worst first.
    """

    lost: float = 0.0
    steady: float = 0.0
    removed: float = 0.0
    shows_events: bool = False
    regions: tuple[Region, ...] = ()


def signal_loss(noisy: Array, removed: Array, live: Mask, gate: Mask | None = None) -> SignalLoss:
    """Measure the loss. Both sections are zero where they are not live, and in any unit.

    `gate` is where the denoiser was allowed to act, if not everywhere.
    """
    level = rms(noisy)
    if len(noisy) < _FEWEST_TRACES or noisy.shape[1] < _FEWEST_SAMPLES or not level:
        return SignalLoss(removed=min(rms(removed) / (level or 1), 1) ** 2)
    noisy, removed = at_unit_level(noisy, level), at_unit_level(removed, level)
    loss = _coherent_loss(Coherence(noisy, removed, live), gate, noisy.shape)
    if loss.regions or loss.steady > MOSTLY_STEADY:
        return loss
    dimmed = dimming.dimmed_energy(noisy - removed, removed, live if gate is None else live & gate)
    return loss if dimmed is None else replace(loss, regions=(_region_of(dimmed, noisy),))


def _coherent_loss(cells: Coherence, gate: Mask | None, shape: tuple[int, ...]) -> SignalLoss:
    events = cells.coherent * cells.is_event
    kept = (events * (1 - cells.taken) ** 2).sum((0, 1))
    signal = events * _in_band(kept + _FAINT * events.sum((0, 1)))
    lost = signal * cells.taken  # in amplitude
    chance = _CHANCE_EVENTS * float(cells.energy.sum()) or 1
    shows_events = bool(events.sum() > chance)
    if kept.sum() > _WIPED * events.sum() or not shows_events:
        is_acted_on = True if gate is None else cells.covered_by(gate) > _ACTED_ON
        lost = min((lost * mask for mask in exceeds_steady_noise(cells, is_acted_on)), key=np.sum)
    lost_energy = float(np.sum(lost * cells.taken))
    steady = float(np.sum(events * cells.taken**2)) - lost_energy
    shares = lost.sum(-1) / np.where(cells.energy > 0, cells.energy, 1)
    return SignalLoss(
        lost=lost_energy / max(float(signal.sum()), chance),
        steady=max(steady, 0) / max(float(events.sum()), chance),
        removed=cells.removed,
        shows_events=shows_events,
        regions=_regions(shares, cells.hop, shape),
    )


def side_by_side(losses: Sequence[SignalLoss], widths: Sequence[int]) -> SignalLoss:
    """Combine the losses of sections of these widths, as of the one that they make together."""
    regions = [
        replace(region, traces=(region.traces[0] + start, region.traces[1] + start))
        for loss, start in zip(losses, itertools.accumulate(widths, initial=0), strict=False)
        for region in loss.regions
    ]
    regions.sort(key=lambda region: -region.size)
    lost, steady, removed = np.average([(x.lost, x.steady, x.removed) for x in losses], 0, widths)
    return SignalLoss(lost, steady, removed, any(x.shows_events for x in losses), tuple(regions))


def at_unit_level(data: Array, level: float) -> Array:
    """Divide by the input's RMS, into float32 that is safe and quick to work on."""
    with np.errstate(over="ignore"):
        scaled = np.clip(data / data.dtype.type(level), -_LARGEST, _LARGEST).astype(np.float32)
    return np.asarray(scaled * (abs(scaled) > _NEGLIGIBLE))


def _in_band(spectrum: Array) -> Mask:
    frequencies = np.arange(len(spectrum))
    mean = float(spectrum @ frequencies / (spectrum.sum() or 1))
    return np.asarray((frequencies >= _BAND[0] * mean) & (frequencies <= max(_BAND[1] * mean, 1)))


def _regions(shares: Array, hop: int, shape: tuple[int, ...]) -> tuple[Region, ...]:
    """Join the cells that lost much into regions, and keep those too large for chance."""
    is_damaged = shares > _FLAGGED_SHARE
    if shares[is_damaged].sum() < _FLAGGED_CELLS:
        return ()
    from scipy import ndimage  # slow to import

    labels, _ = ndimage.label(is_damaged, np.ones((3, 3)))
    sums, counts = (np.bincount(labels.ravel(), x)[1:] for x in (shares.ravel(), None))
    boxes, regions = ndimage.find_objects(labels), []
    for k in np.argsort(-sums)[: min(np.count_nonzero(sums >= _FLAGGED_CELLS), _MOST_REGIONS)]:
        across, down = boxes[k]
        if across.stop - across.start < min(2, len(shares) - 1):
            continue  # a real loss shows in the overlapping cell too
        # Cells overlap by half, so each stands for its middle, or for the edge that it touches.
        first = across.start * TRACE_HOP + TRACE_HOP // 2 * (across.start > 0)
        last = across.stop * TRACE_HOP + TRACE_HOP // 2 if across.stop < len(shares) else shape[0]
        top, bottom = (edge * hop - hop // 2 for edge in (down.start, down.stop))
        traces, samples = (first, min(last, shape[0] - 1)), (max(top, 0), min(bottom, shape[1] - 1))
        regions.append(Region(traces, samples, min(float(sums[k] / counts[k]), 1.0)))
    return tuple(sorted(regions, key=lambda region: -region.size))


def _region_of(dimmed: Array, noisy: Array) -> Region:
    """Put a box round most of the energy that was lost by dimming."""
    (first, last), (top, bottom) = (
        np.searchsorted(np.cumsum(sums), sums.sum() * np.array(_MIDDLE)).tolist()
        for sums in (dimmed.sum(1), dimmed.sum(0))
    )
    start, stop = top * dimming.CELL, (bottom + 1) * dimming.CELL
    lost = float(dimmed[first : last + 1, top : bottom + 1].sum())
    share = (lost / (energy(noisy[first : last + 1, start:stop]) or 1)) ** 0.5
    return Region((first, last), (start, stop - 1), min(share, 1.0))
