"""Mutes and dead traces."""

import numpy as np

from sfhush.arrays import Array, Mask

_NEIGHBOURS = ((-1, 1), (-1, 2), (-2, 1), (-2, 2), (-1,), (1,), (-2,), (2,))  # best first


def live_samples(data: Array) -> Mask:
    """Find the samples that are not muted.

    False on three or more exact zeros in a row, and on zeros that reach a trace's end.

    A lone zero is an ordinary value, above all in integer data.
    """
    zero = data == 0
    if not zero.any():
        return ~zero
    padded = np.pad(zero, [(0, 0)] * (data.ndim - 1) + [(2, 2)], constant_values=True)
    run_starts = padded[..., :-2] & padded[..., 1:-1] & padded[..., 2:]
    return np.asarray(~(run_starts[..., :-2] | run_starts[..., 1:-1] | run_starts[..., 2:]))


def live_box(live: Mask) -> tuple[slice, ...]:
    """The smallest block of whole traces that holds every live sample."""
    spans = []
    for axis in range(live.ndim - 1):
        used = np.flatnonzero(live.any(tuple(a for a in range(live.ndim) if a != axis)))
        spans.append(slice(used[0], used[-1] + 1))
    return tuple(spans)


def fill_dead_traces(data: Array, live: Mask) -> Array:
    """Predict dead traces from the nearest live ones, as far as live traces are predictable."""
    rows, alive = data.reshape(-1, data.shape[-1]), live.any(-1).ravel()
    if alive.all():
        return data
    spectra = np.fft.rfft(rows)
    filled = rows.copy()
    width = data.shape[-2]
    missing = ~alive
    column = np.arange(len(rows)) % width
    for steps in _NEIGHBOURS:
        usable = np.ones(len(rows), bool)
        for step in steps:
            usable &= np.roll(alive, -step) & (column + step >= 0) & (column + step < width)
        targets, examples = np.flatnonzero(usable & missing), np.flatnonzero(usable & alive)
        if len(targets) and len(examples) >= 4:
            examples = examples[:: 1 + len(examples) // 256]
            known = np.stack([spectra[examples + step] for step in steps])
            weights = _predictor(known, spectra[examples])
            guess = sum(w * spectra[targets + step] for w, step in zip(weights, steps, strict=True))
            filled[targets] = np.fft.irfft(guess, rows.shape[-1])
            missing[targets] = False
    return filled.reshape(data.shape)


def _predictor(known: Array, wanted: Array) -> Array:
    """Per frequency, the least-squares weights (neighbours, frequencies)."""
    normal = np.einsum("itf,jtf->fij", known.conj(), known).astype(complex)
    normal += (0.02 * np.einsum("fii->f", normal).real + 1e-20)[:, None, None] * np.eye(len(known))
    right = np.einsum("itf,tf->fi", known.conj(), wanted)
    return np.linalg.solve(normal, right[..., None])[..., 0].T
