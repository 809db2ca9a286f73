"""The noise of the field: a background, and by chance each kind of interference."""

import numpy as np
from numpy.random import Generator

from sfhush.arrays import Array, rms
from sfhush.synthetic import interference
from sfhush.synthetic.background import (
    background,
    erratic_level,
    steady_level,
    swings,
    uneven_level,
)
from sfhush.synthetic.fields import log_uniform, smooth_field

# Each kind's chance, and the range of its RMS over the background's.
_INTERFERENCE = (
    (interference.stripes, 0.14, (0.3, 6)),
    (interference.hum, 0.08, (0.3, 10)),
    (interference.bursts, 0.21, (0.3, 10)),
    (interference.disturbances, 0.07, (0.5, 8)),
    (interference.swell, 0.06, (0.5, 10)),
)
_SECOND_BACKGROUND, _SWINGS, _ERRATIC = 0.15, 0.16, 0.09


def field_noise(
    rng: Generator,
    signal: Array,
    is_stack: bool,
    spread: str | None = None,
    is_raw: bool = False,
) -> tuple[Array, float]:
    """Noise at unit RMS, and the RMS of the steady background within it.

    On a raw record no gain has been applied, so the background keeps its level along a trace.
    """
    is_erratic = rng.random() < _ERRATIC
    spread = "independent" if is_erratic else spread
    if is_stack and not spread and rng.random() < _SWINGS:
        noise = swings(rng, signal)
    else:
        noise = background(rng, signal, spread)
    if rng.random() < _SECOND_BACKGROUND:  # so that dip and colour change from place to place
        lengths = (log_uniform(rng, 60, 400), log_uniform(rng, 60, 400))
        blend = np.tanh(rng.uniform(0, 1.5) * smooth_field(rng, signal.shape, lengths))
        angle = np.pi / 4 * (1 + blend)
        noise = np.cos(angle) * noise + np.sin(angle) * background(rng, signal, spread)
    level = steady_level if is_raw else uneven_level
    noise *= (erratic_level if is_erratic else level)(rng, signal.shape)
    for make, chance, sizes in _INTERFERENCE:
        if rng.random() < chance:
            extra = make(rng, signal.shape)
            noise += extra * (log_uniform(rng, *sizes) / (rms(extra) + 1e-10))
    size = rms(noise)
    return noise / np.float32(size), 1 / size
