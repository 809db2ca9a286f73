"""A record that another package has read into memory."""

from dataclasses import dataclass, field

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Axis, Format
from sfhush.formats.objects.array_source import ArraySource
from sfhush.formats.outputs import Outputs
from sfhush.formats.segy.new_headers import Survey, coordinate_scalar
from sfhush.formats.segy.scalars import stored
from sfhush.formats.segy.sink import new_sink
from sfhush.formats.segy.trace_keys import set_key
from sfhush.formats.sinks import Sink, open_new_sink


@dataclass(frozen=True)
class Recording:
    """Samples and axes, with `notes` that become keys of an RSF header.

    `spread` holds the source's and the receiver's place for each trace, in metres or feet.
    """

    samples: Array
    axes: list[Axis]
    notes: dict[str, str] = field(default_factory=dict)
    spread: Array | None = None


class RecordingSource(ArraySource):
    def __init__(self, recording: Recording, name: str) -> None:
        super().__init__(recording.samples, name)
        self.recording, self.time = recording, recording.axes[0]

    def axes(self) -> list[Axis]:
        return list(self.recording.axes)

    def open_sink(self, outputs: Outputs, form: Format) -> Sink:
        axes, spread = self.axes(), self.recording.spread
        if form == "rsf" or spread is None:
            return open_new_sink(outputs, None, form, axes, None, **self.recording.notes)
        survey, scalar = Survey(axes), coordinate_scalar(np.r_[spread.ravel(), spread.mean(1)])

        def make(raw: Array, first: int) -> tuple[Array, Array]:
            headers, starts = survey.headers(raw, first)
            source, receiver = spread[first : first + len(raw)].T
            for key, x in {"sx": source, "gx": receiver, "cdpx": (source + receiver) / 2}.items():
                set_key(headers, key, ">", stored(x, scalar))
            set_key(headers, "scalco", ">", scalar)
            set_key(headers, "offset", ">", np.rint(receiver - source))
            return headers, starts

        return new_sink(outputs.open(None, form), form, axes, make, survey)
