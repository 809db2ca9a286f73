"""Parting channels or components that are interleaved trace by trace, with nothing in trid.

The headers may propose how; the samples decide. With no help from the headers they must be plain.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.correlation import TraceCorrelation
from sfhush.formats.gathers import SMALLEST_GATHER
from sfhush.pipeline.neighbours.order import CLEARLY_BETTER, count_turns, is_scrambled

_MOST_CHANNELS = SMALLEST_GATHER - 1  # more make a gather
_COMPLETE = 0.8  # the share of the records that must have every channel
_TRIED_TRACES = 32  # in which a period is sought
_PLAIN_RATIO, _PLAIN_RISE = 2.0, 0.1  # of the correlation apart, against that together
_CHANCE = 10  # over the root of the number of samples: five standard errors of that rise

Key = Callable[[str], Array]


def split_channels(samples: Array, traces: Array, key: Key | None) -> list[Array]:
    """Part the `traces`, which are rows of `samples` and of the header values that `key` gives."""
    if len(traces) < 2 * SMALLEST_GATHER:
        return [traces]
    own = key and (lambda name: key(name)[traces])
    # Narrow gathers are sorted by offset instead, unless each channel keeps its own offset.
    is_narrow = bool(own and is_scrambled(count_turns(own("offset")), len(traces)))
    for channels in _by_headers(own, is_narrow) if own else ():
        together, apart = _correlations(samples[traces], channels)
        if apart > together + CLEARLY_BETTER:
            return _parted(traces, channels)
    if not is_narrow and (period := _period(samples, traces)):
        channels = np.arange(len(traces)) % period
        if _is_plain(*_correlations(samples[traces], channels), samples[traces].size):
            return _parted(traces, channels)
    return [traces]


def _by_headers(key: Key, is_narrow: bool) -> Iterator[Array]:
    """Propose each trace's channel: its number in the record, or its turn at one receiver."""
    for values in map(key, ("tracf",) if is_narrow else ("tracf", "cdpt")):
        counts = np.unique(values, return_counts=True)[1]
        is_cyclic = np.mean(np.diff(values) != 0) > _COMPLETE and counts.min() >= SMALLEST_GATHER
        if is_cyclic and len(counts) <= _MOST_CHANNELS:
            offsets = key("offset")[np.argsort(values, kind="stable")]
            spread = np.median(abs(np.diff(offsets)))
            if not is_narrow or 2 * spread < np.median(abs(np.diff(key("offset")))):
                yield values
    for names in [("offset", "gx", "gy", "gelev"), *[("fldr",), ("cdp",)] * (not is_narrow)]:
        places = np.array([key(name) for name in names])
        starts = np.flatnonzero(np.diff(places, prepend=places[:, :1] - 1).any(0))
        runs = np.diff(starts, append=places.shape[1])
        is_regular = len(runs) >= SMALLEST_GATHER and np.mean(runs == runs.max()) >= _COMPLETE
        if is_regular and 1 < runs.max() <= _MOST_CHANNELS:
            yield np.arange(places.shape[1]) - np.repeat(starts, runs)


def _period(samples: Array, traces: Array) -> int | None:
    """Find the shortest step at which some middle traces are plainly more alike than neighbours."""
    tried = traces[max(0, (len(traces) - _TRIED_TRACES) // 2) :][:_TRIED_TRACES]
    steps = range(1, min(_MOST_CHANNELS, len(traces) // SMALLEST_GATHER) + 1)
    together, *apart = TraceCorrelation(samples[tried]).by_step(steps)
    best = next(k for k, value in enumerate(apart) if value >= max(apart) - CLEARLY_BETTER)
    return best + 2 if _is_plain(together, apart[best], samples[tried].size) else None


def _is_plain(together: float, apart: float, size: int) -> bool:
    rise = max(_PLAIN_RISE, _CHANCE / size**0.5)
    return apart > max(_PLAIN_RATIO * together, together + rise)


def _correlations(samples: Array, channels: Array) -> tuple[float, float]:
    """Correlate neighbours as they are stored, and with the channels apart."""
    correlation = TraceCorrelation(samples).of_order
    return correlation(np.arange(len(samples))), correlation(np.argsort(channels, kind="stable"))


def _parted(traces: Array, channels: Array) -> list[Array]:
    return [traces[channels == channel] for channel in np.unique(channels)]
