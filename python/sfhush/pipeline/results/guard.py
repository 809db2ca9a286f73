"""Keeping the signal that a paper's network has missed from being removed as noise."""

import numpy as np

from sfhush.arrays import Array
from sfhush.method import Panel
from sfhush.noise.estimate import signal_estimate
from sfhush.noise.shrink import TINY

_SMOOTHING = (3, 8)  # traces, samples
# Signal's share of what would be removed. A good result stays below the first.
_DOUBTFUL, _CERTAIN = 0.3, 0.6
_WORTH_A_WARNING = 0.05  # of the live samples


def spare_missed_events(result: Array, panel: Panel) -> Array:
    from scipy.ndimage import gaussian_filter  # slow to import

    missed, removed = (
        gaussian_filter(np.square(whole - result) * panel.live, _SMOOTHING)
        for whole in (signal_estimate(panel), panel.data)
    )
    spared = np.clip((missed / (removed + TINY) - _DOUBTFUL) / (_CERTAIN - _DOUBTFUL), 0, 1)
    if spared[panel.live].mean() > _WORTH_A_WARNING:
        advice = "try sfhush" if panel.warp else "flatten them with NMO, or try sfhush"
        panel.report.warn(
            f"the network missed some events, so the data there are left as they were; {advice}"
        )
    return np.asarray(result + spared * (panel.data - result), np.float32)
