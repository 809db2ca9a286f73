"""A pass of the network over a section of any size, or over a mirrored and shifted copy."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from torch import Tensor

from sfhush.arrays import Array, Mask
from sfhush.dsp.windows import cross_fade
from sfhush.neural.hush.frames import TINY, Regions
from sfhush.neural.hush.network import HushNet
from sfhush.neural.runtime.device import Backend, to_array
from sfhush.neural.runtime.inference import Runner

# Traces or samples. The overlap is about the region over which the network gathers statistics.
LONGEST_TILE, _OVERLAP = 1280, 160
_ROUNDING, _ROUNDING_REGION = 4e-6, 32  # measured on raw shots: 54 dB under the data; samples


class View(NamedTuple):
    """A copy of a section that the network does not treat quite as it does the section."""

    direction: int
    polarity: int
    shift: tuple[int, int]  # dead traces and samples put before it, which move every window

    def of(self, section: Array) -> Array:
        return np.pad(section[:: self.direction], [(before, 0) for before in self.shift])

    def undone(self, section: Array) -> Array:
        return section[self.shift[0] :, self.shift[1] :][:: self.direction]


# Windows are centred, so a shift of 16 puts the narrow ones half a hop off the plain view's.
VIEWS = (
    View(1, 1, (0, 0)),
    View(-1, -1, (15, 17)),
    View(1, -1, (1, 31)),
    View(-1, 1, (16, 0)),
    View(1, 1, (7, 9)),
    View(-1, -1, (0, 24)),
    View(1, -1, (24, 6)),
    View(-1, 1, (9, 40)),
)


def one_pass(runner: Runner, view: View, data: Array, live: Mask) -> Array:
    """`data` is (traces, samples), in any units, and zero where it is dead."""
    polarity = np.float32(view.polarity)
    signal = _in_tiles(runner, polarity * view.of(data), view.of(live))
    return np.asarray(polarity * view.undone(signal) * live)


def _in_tiles(runner: Runner, data: Array, live: Mask) -> Array:
    tiles = list(itertools.product(*map(_spans, data.shape)))
    if len(tiles) == 1:
        return runner.call(_signal, data, live)
    signal = np.zeros_like(data)
    for (traces, across), (samples, down) in tiles:
        tile = traces, samples
        signal[tile] += runner.call(_signal, data[tile], live[tile]) * np.outer(across, down)
    return signal


def _spans(length: int) -> list[tuple[slice, Array]]:
    """Of one size, with weights that sum to one."""
    count = max(1, math.ceil((length - _OVERLAP) / (LONGEST_TILE - _OVERLAP)))
    size = math.ceil((length + (count - 1) * _OVERLAP) / count)
    starts = np.linspace(0, length - size, count).round().astype(int).tolist()
    weights = np.ones((count, size), np.float32)
    for number, (start, later) in enumerate(itertools.pairwise(starts)):
        fade = cross_fade(start + size - later)
        weights[number, -len(fade) :] *= 1 - fade
        weights[number + 1, : len(fade)] *= fade
    return [(slice(s, s + size), weight) for s, weight in zip(starts, weights, strict=True)]


def _signal(network: HushNet, backend: Backend, data: Array, live: Mask) -> Array:
    samples, mask = backend.tensor(data[None]), backend.tensor(live[None])
    peak = samples.abs().max().clamp(min=TINY)  # so that the squares stay within float32
    scale = peak * ((samples / peak).square().sum() / mask.sum().clamp(min=1)).sqrt()
    samples = samples / scale.clamp(min=TINY)
    removed = samples - network(samples, mask, backend.bfloat16).final
    return to_array((samples - _above_rounding(removed, samples, mask))[0] * scale)


def _above_rounding(removed: Tensor, samples: Tensor, live: Tensor) -> Tensor:
    """Beside a source, the network's own error can exceed the noise. There it changes nothing."""
    along_trace = Regions(live, {2: _ROUNDING_REGION})
    change, power = (along_trace.mean(values.square()) for values in (removed, samples))
    return removed * along_trace.spread(change / (change + _ROUNDING * power + TINY))
