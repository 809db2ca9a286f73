"""Running the network on a section of any size, and on mirrored and shifted copies of it."""

import functools
from typing import NamedTuple

import numpy as np
from torch import Tensor

from sfhush.arrays import Array, Mask
from sfhush.dsp.tiling import across_axes, overlapping_tiles
from sfhush.neural.hush.frames import TINY, Frames
from sfhush.neural.hush.network import HushNet
from sfhush.neural.hush.rates import rate_for_variety
from sfhush.neural.runtime.device import Backend, to_array
from sfhush.neural.runtime.inference import Runner

# Traces or samples. The overlap is about the region over which the network gathers statistics.
LONGEST_TILE, _OVERLAP = 1280, 160
_ROUNDING, _ROUNDING_WINDOW = 4e-6, 96  # measured beside a source: 54 dB under the data; samples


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


def estimate(
    runner: Runner, is_prestack: bool | None, passes: int, data: Array, live: Mask
) -> Array:
    """The signal in `data`, which is (traces, samples), in any units, and zero where it is dead."""
    local = local_mean(runner, passes, data, live)
    return runner.call(_with_add_back, data, local, live, is_prestack)


def local_mean(runner: Runner, passes: int, data: Array, live: Mask) -> Array:
    """The mean of the local stages' estimates from several views, every second at a lower rate."""
    first = _local_pass(runner, VIEWS[0], data, live)
    total = first.copy()
    for number, view in enumerate(VIEWS[1:passes], 1):
        one_pass = functools.partial(_local_pass, runner, view)
        if number % 2 and (rate := rate_for_variety(first)):
            total += rate.estimated_again(one_pass, data, live, first)
        else:
            total += one_pass(data, live)
    return np.asarray(total / passes)


def _local_pass(runner: Runner, view: View, data: Array, live: Mask) -> Array:
    """The local stages' estimate of the signal, from one view of the data."""
    polarity = np.float32(view.polarity)
    signal = runner.call(_local_estimate, polarity * view.of(data), view.of(live))
    return np.asarray(polarity * view.undone(signal) * live)


def _local_estimate(network: HushNet, backend: Backend, data: Array, live: Mask) -> Array:
    signal = np.zeros_like(data)
    tiles = across_axes(overlapping_tiles(length, LONGEST_TILE, _OVERLAP) for length in data.shape)
    for tile, taper in tiles:
        samples, mask, scale = _at_unit_rms(backend, data[tile], live[tile])
        signal[tile] += taper * to_array(network(samples, mask, backend.bfloat16).final[0] * scale)
    return signal


def _with_add_back(
    network: HushNet,
    backend: Backend,
    data: Array,
    signal: Array,
    live: Mask,
    is_prestack: bool | None,
) -> Array:
    """Correct the local stages' signal with the add-back.

    Never in tiles: the evidence about a sample may lie at the other end of its trace.
    """
    samples, mask, scale = _at_unit_rms(backend, data, live)
    kept = backend.tensor(signal[None]) / scale
    if network.add_back.is_trained:
        kept = network.add_back(samples, kept, mask, is_prestack)
    return to_array((samples - _above_rounding(samples - kept, samples, mask))[0] * scale)


def _above_rounding(removed: Tensor, samples: Tensor, live: Tensor) -> Tensor:
    """What was removed, faded out where it is too faint to tell from the network's own error."""
    windows = Frames(live, _ROUNDING_WINDOW).time
    change, power = (windows.means(values.square()) for values in (removed, samples))
    return removed * windows.interpolated(change / (change + _ROUNDING * power + TINY))


def _at_unit_rms(backend: Backend, data: Array, live: Mask) -> tuple[Tensor, Tensor, Tensor]:
    """The data and where they are live, as a batch of one; and what the data were divided by."""
    samples, mask = backend.tensor(data[None]), backend.tensor(live[None])
    peak = samples.abs().max().clamp(min=TINY)  # so that the squares stay within float32
    scale = peak * ((samples / peak).square().sum() / mask.sum().clamp(min=1)).sqrt()
    scale = scale.clamp(min=TINY)
    return samples / scale, mask, scale
