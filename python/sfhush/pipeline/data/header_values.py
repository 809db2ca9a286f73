"""Each trace's start time and weight, as its header gives them and the samples bear out."""

from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.correlation import TraceCorrelation
from sfhush.dsp.delays import Alignment
from sfhush.formats.base import Source
from sfhush.formats.segy.source import SegySource
from sfhush.formats.segy.trace_keys import LARGEST_WEIGHT
from sfhush.pipeline.geometry import HeaderRules

_CLEARLY_WORSE = 0.1  # in correlation
_MOST_PAIRS = 64


@dataclass(frozen=True)
class HeaderValues:
    """A header's value for each trace. Unless it `is_trusted`, the samples may contradict it."""

    values: Array
    is_trusted: bool


def header_delays(
    source: Source, headers: Array, present: Mask, rules: HeaderRules
) -> HeaderValues | None:
    """Each trace's start, in seconds after the source's first sample, laid out like `present`."""
    if not isinstance(source, SegySource) or rules.delays is False or not len(headers):
        return None
    delays = source.start_times(headers) - (source.time.o or 0)
    return HeaderValues(_laid_out(delays, present), bool(rules.delays)) if delays.any() else None


def header_weights(
    source: Source, headers: Array, present: Mask, rules: HeaderRules
) -> HeaderValues | None:
    """Each trace's weight: the stored samples are the true ones times two to this power."""
    if not isinstance(source, SegySource) or rules.weights is False or not len(headers):
        return None
    powers = source.key(headers, "trwf")
    if not np.ptp(powers) or abs(powers).max() > LARGEST_WEIGHT:
        return None
    return HeaderValues(_laid_out(powers, present), bool(rules.weights))


def _laid_out(values: Array, present: Mask) -> Array:
    laid = np.full(present.shape, values[0])
    laid[present] = values
    return laid


def weights_fit(data: Array, powers: Array) -> bool:
    """Whether the samples bear out the weights.

    They do not if the weights make neighbours' amplitudes differ, as after a conversion that
    applied them.
    """
    levels = abs(data).mean(-1, dtype=np.float64).ravel()
    levels, powers = np.log2(levels[levels > 0]), powers.ravel()[levels > 0]
    changes = np.diff(powers) != 0
    stored, true = (abs(np.diff(x))[changes] for x in (levels, levels - powers))
    # A loud trace is weighted to look like its neighbours, so only a close match proves anything.
    return not changes.any() or bool(np.median(stored) > np.median(true) / 2)


def delays_fit(data: Array, delays: Array) -> bool:
    """Whether the samples bear out the delays, in samples: neighbours, aligned, are as alike."""
    rows, delays = data.reshape(-1, data.shape[-1]), delays.ravel()
    used = np.flatnonzero(rows.any(1))
    changes = np.flatnonzero(abs(np.diff(delays[used])) >= 0.5)
    if not len(changes):
        return True
    changes = changes[:: -(-len(changes) // _MOST_PAIRS)]
    pairs = used[np.ravel([changes, changes + 1], "F")]
    aligned = Alignment(delays[pairs], rows.shape[1]).forward(rows[pairs])
    first = np.arange(0, len(pairs), 2)
    stored, true = (TraceCorrelation(x).between(first, first + 1) for x in (rows[pairs], aligned))
    return bool(stored < true + _CLEARLY_WORSE)
