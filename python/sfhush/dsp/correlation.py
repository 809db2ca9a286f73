"""Correlation between traces, in waveform and envelope, whatever their amplitudes."""

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.runs import data_samples

_ENVELOPE_CELL = 8  # samples: about a period
_TREND_REACH = 4  # pairs of traces
_MOST_EDGES = 32  # at which traces are compared
_CONTINUOUS = 0.8  # the correlation across edges, over that beside them
_LEAST_CORRELATION = 0.1  # beside the edges; less proves nothing


def unit_traces(traces: Array) -> Array:
    """Scale each trace to unit length, so that the product of two is their correlation."""
    lengths = np.sqrt(np.einsum("it,it->i", traces, traces))
    return np.asarray(traces / np.where(lengths > 0, lengths, 1)[:, None])


def waveforms(recorded: Array) -> Array:
    """Unit traces from samples as a file holds them, with their nulls, bias and any units."""
    traces = np.where(np.isfinite(recorded), recorded, 0)
    live = data_samples(traces)
    traces *= live
    peaks = abs(traces).max(1, keepdims=True)
    traces = (traces / np.where(peaks > 0, peaks, 1)).astype(np.float32)
    traces -= traces.sum(1, keepdims=True) / np.maximum(live.sum(1, keepdims=True), 1)
    return unit_traces(traces * live)


def envelopes(traces: Array) -> Array:
    """Unit traces of how the amplitude varies, in which even aliased events resemble each other."""
    cells = np.add.reduceat(abs(traces), np.arange(0, traces.shape[1], _ENVELOPE_CELL), axis=1)
    cells = cells[:, : max(1, traces.shape[1] // _ENVELOPE_CELL)]
    return unit_traces(cells - cells.mean(1, keepdims=True))


def neighbour_products(traces: Array) -> Array:
    """The dot product of each trace with the next."""
    return np.asarray(np.einsum("it,it->i", traces[:-1], traces[1:]))


class TraceCorrelation:
    """Correlates recorded traces with one another, to compare orders that they could be put in."""

    def __init__(self, recorded: Array) -> None:
        self._waveforms = waveforms(recorded)
        self._envelopes = envelopes(self._waveforms)

    def between(self, first: Array, second: Array) -> float:
        """The mean correlation of these traces with those, in pairs: from zero to one."""
        waves, shapes = (
            np.einsum("it,it->", x[first], x[second]) for x in (self._waveforms, self._envelopes)
        )
        return float(abs(waves) + shapes) / (2 * len(first))

    def by_step(self, steps: range) -> list[float]:
        """The mean correlation of each trace with the one so many further on, for each step."""
        waves, shapes = (x @ x.T for x in (self._waveforms, self._envelopes))
        return [
            float(abs(waves.trace(k)) + shapes.trace(k)) / (2 * (len(waves) - k)) for k in steps
        ]

    def of_order(self, order: Array) -> float:
        """The mean correlation of neighbours in this order.

        Each trace counts by its worse side, so that pairing off equal traces gains nothing.
        """
        if len(order) < 3:
            return 0.0
        waves, shapes = (neighbour_products(x[order]) for x in (self._waveforms, self._envelopes))
        # A steep dip makes neighbours opposite, pair after pair; chance does so only now and then.
        trend = np.convolve(waves, np.ones(2 * _TREND_REACH + 1))[_TREND_REACH:-_TREND_REACH]
        pairs = (waves * np.sign(trend) + shapes) / 2
        return float(np.minimum(pairs[:-1], pairs[1:]).mean())


def is_continuous(recorded: Array, order: Array, edges: Array) -> bool:
    """Whether the traces, in this order, are as alike across the `edges` as beside them."""
    around = np.clip(edges[:_MOST_EDGES, None] + np.arange(-2, 2), 0, len(order) - 1).ravel()
    correlation, first = TraceCorrelation(recorded[order[around]]), np.arange(0, len(around), 4)
    before, across, after = (correlation.between(first + k, first + k + 1) for k in range(3))
    beside = (before + after) / 2
    return beside > _LEAST_CORRELATION and across > _CONTINUOUS * beside
