"""Putting traces that start at different times on one time axis, and taking them back."""

import numpy as np

from sfhush.arrays import Array, Mask, round_up

_NEGLIGIBLE = 0.01  # of a sample
_MIRRORED = 16  # samples beyond each end, which keep a shift from ringing there
_LONGEST = 3  # the common axis, in trace lengths


class Alignment:
    """Shifts traces onto a common time axis, and back.

    `delays` are in samples, one for each trace. The common axis starts at the delay `first`.

    Where the delays span more than two trace lengths, as on a profile down a slope, the axis wraps
    round: neighbours stay aligned, and the panel stays small.
    """

    def __init__(self, delays: Array, samples: int) -> None:
        self.first = float(delays.min())
        shifts = delays.ravel() - self.first
        whole = np.rint(shifts).astype(np.intp)
        self._fractions = shifts - whole
        self._samples = samples
        self.length = min(samples + int(whole.max()), _LONGEST * samples)
        self._starts = whole % self.length

    def forward(self, traces: Array) -> Array:
        return self._spread(_delayed(traces, self._fractions))

    def forward_mask(self, live: Mask) -> Mask:
        return self._spread(live)

    def inverse(self, aligned: Array) -> Array:
        rows = aligned.reshape(-1, self.length)
        traces = np.empty((len(rows), self._samples), aligned.dtype)
        for trace, row, start in zip(traces, rows, self._starts, strict=True):
            fits = self.length - start
            trace[:fits] = row[start : start + self._samples]
            trace[fits:] = row[: max(0, self._samples - fits)]
        return _delayed(traces, -self._fractions).reshape(*aligned.shape[:-1], -1)

    def _spread(self, values: Array) -> Array:
        traces = values.reshape(-1, self._samples)
        rows = np.zeros((len(traces), self.length), values.dtype)
        for trace, row, start in zip(traces, rows, self._starts, strict=True):
            fits = self.length - start
            row[start : start + self._samples] = trace[:fits]
            row[: max(0, self._samples - fits)] = trace[fits:]
        return rows.reshape(*values.shape[:-1], -1)


def _delayed(traces: Array, fractions: Array) -> Array:
    """Delay traces by a shift of phase, which leaves the noise's spectrum as it is."""
    moved = abs(fractions) > _NEGLIGIBLE
    if not moved.any():
        return traces
    samples = traces.shape[-1]
    rows = traces.reshape(-1, samples).copy()
    size = round_up(samples + 2 * _MIRRORED, 64)
    padded = np.pad(rows[moved], [(0, 0), (_MIRRORED, size - samples - _MIRRORED)], "symmetric")
    distinct, kind = np.unique(fractions[moved], return_inverse=True)
    phases = np.exp(-2j * np.pi * distinct[:, None] * np.fft.rfftfreq(size)).astype(np.complex64)
    rows[moved] = np.fft.irfft(np.fft.rfft(padded) * phases[kind])[:, _MIRRORED:][:, :samples]
    return rows.reshape(traces.shape)
