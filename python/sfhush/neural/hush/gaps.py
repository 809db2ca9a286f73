"""What the network is shown in place of mutes and dead traces."""

import numpy as np
from scipy import ndimage

from sfhush.arrays import Array, Mask, rms
from sfhush.dsp.masks import fill_dead_traces
from sfhush.neural.hush.bursts import without_glitches

_NARROW = 5  # traces: a narrower live patch has too few neighbours to be judged by
_FAINT = 0.02  # of the data's RMS
_FEW = 0.002  # of the live samples: no more are the tip of an ordinary mute


def islands_in_mutes(live: Mask) -> Mask | None:
    """Live samples with muted ones on both sides, if there are many."""
    is_known = live | ~live.any(1, keepdims=True)
    if is_known.all():
        return None
    narrowed = ndimage.minimum_filter1d(is_known, _NARROW, 0)
    islands = live & ~ndimage.maximum_filter1d(narrowed, _NARROW, 0)
    return islands if np.count_nonzero(islands) > _FEW * np.count_nonzero(live) else None


def with_mutes_quiet(data: Array, live: Mask) -> tuple[Array, Mask]:
    """Fill the mutes with faint noise.

    A burst in a mute shows for one only against faint noise: silence looks noise-free.
    """
    known = live | live.any(1, keepdims=True)
    faint = np.random.default_rng(0).standard_normal(data.shape, np.float32)
    return np.where(live, data, np.float32(_FAINT * rms(data)) * faint * known), known


def with_dead_traces_filled(data: Array, live: Mask) -> tuple[Array, Mask]:
    """Predict dead traces from their neighbours, wherever those are live."""
    filled = fill_dead_traces(without_glitches(data), live)
    beside = (np.roll(live, 1, 0) | np.roll(live, -1, 0)) & (filled != 0)
    return filled, np.where(live.any(1, keepdims=True), live, beside)
