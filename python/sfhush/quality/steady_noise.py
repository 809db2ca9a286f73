"""How much coherent noise a section can hold: stripes, hum and ambient waves go on along a trace.

What the source made starts at the first break and fades. So the quietest stretch of a trace bounds
its noise, once any smooth gain that was applied to the data is allowed for.
"""

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.quality.coherence import Coherence, with_neighbours

# All were set on real and generated records, each under gains of -20 to 40 dB and t squared.
_OVER_NOISE = 10  # in power; by chance, steady noise seldom rises so far
_STRETCHES = 8  # in a trace: shorter ones are quiet by chance, and longer ones miss a first break
_LEFT_IN = 0.02  # of the power: a denoiser may leave noise that lies so far under the signal
_FIRST_BREAK = 10  # times the power at the start of the trace
_CHANCE_WEIGHT = 0.5  # of a cross-spectrum that chance explains, which may hide faint stripes
_OPENING = 3  # cells at the start of a trace
_TIME_POWERS = (0.5, 1, 1.5, 2)  # of gains in amplitude
_DECIBELS = (0, 10, 20, 30, 40, -10, -20)  # of exponential gains, over the whole record
_EARLIEST = 0.02  # of the record, added to all times so that no gain is zero
_MOST_STRETCHES = 64


def exceeds_steady_noise(cells: Coherence, is_acted_on: Mask | bool = True) -> list[Mask]:
    """Mark, by cell and frequency, where what was removed is too strong to be steady noise.

    The first answer takes the amplitudes as true. If they seem to have been gained, a second allows
    for that. `is_acted_on` is False in cells where the denoiser was told to leave noise in.
    """
    coherent = cells.coherent * np.where(cells.is_event, 1, _CHANCE_WEIGHT).astype(np.float32)
    coherent /= cells.gain[..., None]
    whole, removed = with_neighbours(coherent), with_neighbours(coherent * cells.taken**2)
    stretches = _Stretches(cells.is_live)
    gains = _gains(cells.is_live.shape[1])
    return [
        removed > _OVER_NOISE * _noise(cells, stretches, gain, whole, removed, is_acted_on)
        for gain in gains[sorted({0, _likeliest(gains, cells, stretches)})]
    ]


class _Stretches:
    """Takes means over overlapping stretches of each trace, of the cells that are live."""

    def __init__(self, is_live: Mask) -> None:
        count = is_live.shape[1]
        centres = np.linspace(0, count - 1, min(count, _MOST_STRETCHES)).round()
        boxes = abs(centres[:, None] - np.arange(count)) <= max(count // _STRETCHES // 2, 1)
        members = (boxes & is_live[:, None]).astype(np.float32)
        self.is_live = 2 * members.sum(-1) > boxes.sum(-1)
        self._weights = members / np.maximum(members.sum(-1, keepdims=True), 1)

    def means(self, values: Array) -> Array:
        """From (across, cells, frequencies) to (across, stretches, frequencies)."""
        return np.asarray(self._weights @ values)

    def quietest(self, power: Array) -> Array:
        """The spectrum of each trace's quietest stretch; infinite if none is live."""
        means = np.where(self.is_live[..., None], self.means(power), np.inf)
        return np.asarray(means[np.arange(len(means)), np.sqrt(means).sum(-1).argmin(1)])


def _noise(
    cells: Coherence,
    stretches: _Stretches,
    gain: Array,
    whole: Array,
    removed: Array,
    is_acted_on: Mask | bool,
) -> Array:
    """The most that steady noise can hold in each cell, if the data have this gain in power."""
    level, rows = cells.energy / cells.gain / gain, np.arange(len(whole))
    first = cells.is_live.argmax(1)
    has_break = level.max(1) > _FIRST_BREAK * level[rows, first]
    # With no quiet start to show the noise, what the denoiser took elsewhere shows it.
    is_shown = ~has_break[:, None] & is_acted_on
    bound = np.where(is_shown[..., None], np.minimum(whole, removed + _LEFT_IN * whole), whole)
    noise = stretches.quietest(bound / gain[:, None])
    # Whatever is taken before the first break is noise, even if it dies down later.
    opening = np.minimum(first[:, None] + np.arange(_OPENING), len(gain) - 1)
    ambient = (removed[rows[:, None], opening] / gain[opening][..., None]).min(1)
    noise = np.maximum(noise, ambient * (has_break | (has_break.mean() >= 0.5))[:, None])
    highest = np.maximum(gain, np.append(gain[1:], gain[-1]))  # within a cell
    return np.asarray(noise[:, None] * highest[:, None])


def _gains(count: int) -> Array:
    """The gains in power that are tried, as (gains, cells). The first is none."""
    times = np.arange(count) / count + _EARLIEST
    exponential = 10 ** np.outer(np.divide(_DECIBELS, 10), times)
    return np.vstack([exponential, times ** (2 * np.c_[list(_TIME_POWERS)])]).astype(np.float32)


def _likeliest(gains: Array, cells: Coherence, stretches: _Stretches) -> int:
    """Which gain best fits the floor of the higher frequencies, where noise most often shows."""
    upper = cells.power[..., cells.power.shape[-1] // 2 + 1 :]
    bands = upper.reshape(*upper.shape[:2], 4, -1).sum(-1) / cells.gain[..., None]
    levels = stretches.means(np.log(bands + np.finfo(np.float32).tiny))
    logs = np.log(gains).T
    misfits = levels[..., None] - stretches.means(logs)[:, :, None]
    floors = misfits.min(1, where=stretches.is_live[..., None, None], initial=np.inf).mean(1)
    used = cells.is_live & stretches.is_live.any(1, keepdims=True)
    heights = used.sum(1) @ np.nan_to_num(floors, posinf=0) + used.sum(0) @ logs
    return int(heights.argmax())
