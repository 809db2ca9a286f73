"""The unit of work that is sent to a worker."""

from dataclasses import dataclass, field, replace

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.bandpass import Corners
from sfhush.pipeline.data.header_values import HeaderValues


@dataclass(frozen=True)
class Tile:
    """Neighbouring traces as they were recorded: part of a section, or a column of a cube.

    Traces that are not its `own` are counted with another tile. Its traces' numbers in the input
    lie from `first` to `last`. For NMO it has each trace's offset, and its velocities at `times`.
    Across shots, each trace has its shot's `statics`, in samples, and `strengths`.
    """

    samples: Array
    own: Mask | bool = True
    first: int = 0
    last: int = 0
    delays: HeaderValues | None = None
    weights: HeaderValues | None = None
    is_prestack: bool | None = None
    offset: Array | None = None
    velocity: Array | None = None
    times: Array | None = None
    statics: Array | None = None
    strengths: Array | None = None

    # For the last check: each trace's number in the input, or -1 in a gap; the headers of those
    # present; the name of their gather, if there are several; their top and bottom in samples; and
    # the other controls.
    numbers: Array = field(default_factory=lambda: np.empty(0, int))
    headers: Array = field(default_factory=lambda: np.empty((0, 0), np.uint8))
    gather: str = ""
    gate: Array | None = None
    amount: Array | None = None
    band: Corners | None = None

    def with_moveout(
        self, present: Mask, offsets: Array, velocities: Array, times: Array
    ) -> "Tile":
        """Add the offsets and velocities of the traces that are `present`.

        A gap lies between its neighbours, and has the velocities of the one before.
        """
        places = np.arange(len(present))
        offset = np.interp(places, places[present], offsets)
        velocity = velocities[np.maximum(np.cumsum(present) - 1, 0)]
        return replace(self, offset=offset, velocity=velocity, times=times)
