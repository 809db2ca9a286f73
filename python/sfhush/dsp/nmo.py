"""Normal moveout: Madagascar's kind, and a kind that loses nothing, for denoising."""

import functools

import numpy as np

from sfhush.arrays import Array

_TAPS = 16
_PHASES = 1024
_MOST_SQUEEZE = 1.15  # beyond this, a velocity inversion would alias the signal


def arrival_samples(offset: Array, velocity: Array, dt: float, t0: float | Array) -> Array:
    """(traces, samples): where each zero-offset sample is recorded, in samples.

    `t0` is the start time of all the traces, or a column with that of each.
    """
    time = t0 + dt * np.arange(velocity.shape[-1])
    arrival = np.hypot(np.maximum(time, 0), offset[:, None] / velocity) + np.minimum(time, 0)
    return np.asarray((arrival - t0) / dt)


def flatten(traces: Array, arrivals: Array, stretch: float, taper: int) -> Array:
    """NMO by cubic splines, muted where dt/dt0 is under `stretch` or the trace has ended."""
    samples = traces.shape[-1]
    muted = (arrivals < -1e-6) | (arrivals >= samples)
    muted[:, 1:] |= (abs(np.diff(arrivals)) < stretch - 1e-9) & (arrivals[:, :-1] > 0)
    index = np.arange(samples)
    since = index - np.maximum.accumulate(np.where(muted, index, -np.inf), axis=1)
    until = np.minimum.accumulate(np.where(muted, index, np.inf)[:, ::-1], axis=1)[:, ::-1] - index
    weight = np.prod(
        np.sin(np.pi / 2 * np.minimum(np.array([since, until]) / (taper + 1), 1)) ** 2, 0
    )
    return np.asarray(_spline(traces, arrivals) * weight, traces.dtype)


def unflatten(traces: Array, arrivals: Array) -> Array:
    """Inverse NMO. Where arrivals cross, the later zero-offset time is used."""
    rising = np.minimum.accumulate(arrivals[:, ::-1], axis=1)[:, ::-1]
    sources = _invert(rising, traces.shape[-1])
    reached = np.arange(traces.shape[-1]) >= rising[:, :1] - 1e-6
    return np.asarray(_spline(traces, sources) * reached, traces.dtype)


class Warp:
    """NMO with no mute, which its inverse undoes at every sample.

    Where NMO would stretch too far, the stretch is held at the limit. The times that NMO never
    reaches, above the first hyperbola, are shifted as they are into extra samples at the top.
    """

    def __init__(self, arrivals: Array, stretch: float) -> None:
        self.samples = arrivals.shape[-1]
        index = np.arange(self.samples)
        arrivals = np.minimum(arrivals, index + self.samples)
        arrivals = (
            np.minimum.accumulate(arrivals - _MOST_SQUEEZE * index, 1) + _MOST_SQUEEZE * index
        )
        arrivals = np.minimum.accumulate((arrivals - stretch * index)[:, ::-1], 1)[:, ::-1]
        arrivals += stretch * index
        margin = _TAPS // 2
        above = arrivals[:, :1] + np.arange(-int(arrivals[:, 0].max()) - margin, 0)
        self.positions = np.hstack([above, arrivals, arrivals[:, -1:] + 1 + np.arange(margin)])
        # Mirrored samples just beyond the ends keep the inverse accurate up to them.
        self._inside = (self.positions >= -margin) & (self.positions < self.samples + margin)

    @functools.cached_property
    def density(self) -> Array:
        return np.asarray(np.gradient(self.positions, axis=1), np.float32)

    def forward(self, traces: Array) -> Array:
        return np.asarray(_sinc(traces, self.positions) * self._inside)

    def forward_nearest(self, values: Array) -> Array:
        """Apply NMO without interpolation, for masks and levels, which must not ring."""
        nearest = np.clip(np.rint(self.positions), 0, self.samples - 1).astype(np.intp)
        return np.asarray(np.take_along_axis(values, nearest, 1) * self._inside)

    def inverse(self, traces: Array) -> Array:
        return _sinc(traces, _invert(self.positions, self.samples))


def _invert(positions: Array, samples: int) -> Array:
    wanted, index = np.arange(samples), np.arange(positions.shape[-1])
    return np.array([np.interp(wanted, row, index) for row in positions])


def _spline(traces: Array, positions: Array) -> Array:
    from scipy.ndimage import map_coordinates  # slow to import, and only sfhushnmo needs it

    inside = np.clip(positions, -2, traces.shape[-1] + 2)
    rows = zip(traces, inside, strict=True)
    return np.array([map_coordinates(row, [at], order=3, mode="grid-constant") for row, at in rows])


@functools.cache
def _sinc_table() -> Array:
    distance = np.arange(1 - _TAPS // 2, 1 + _TAPS // 2)[:, None] - np.arange(_PHASES) / _PHASES
    table = np.sinc(distance) * np.i0(6 * np.sqrt(np.maximum(0, 1 - (2 * distance / _TAPS) ** 2)))
    return np.asarray(table / table.sum(0), np.float32)


def _sinc(traces: Array, positions: Array) -> Array:
    """Kaiser-windowed sinc interpolation, with the traces mirrored at their ends."""
    padded = np.pad(traces, [(0, 0), (_TAPS + 1, _TAPS + 1)], "symmetric")
    inside = np.clip(positions, -_TAPS // 2, traces.shape[-1] + _TAPS // 2)
    whole, phase = np.divmod(np.rint(inside * _PHASES).astype(np.intp), _PHASES)
    whole += _TAPS // 2 + 2 + padded.shape[1] * np.arange(len(traces))[:, None]
    result = np.zeros(positions.shape, np.float32)
    for tap, weights in enumerate(_sinc_table()):
        result += weights[phase] * padded.ravel()[tap:][whole]
    return result
