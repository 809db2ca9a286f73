"""sfhushwindow."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array
from sfhush.cli.common import Nulls, Reading
from sfhush.cli.program import Call, Program
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Source, Traces
from sfhush.formats.segy.losses import warn_of_lost_headers
from sfhush.formats.sinks import open_new_sink
from sfhush.pipeline.data.nulls import with_nulls
from sfhush.settings import Settings, param


@dataclass(frozen=True, kw_only=True)
class Window(Settings):
    f: tuple[int, ...] = param((0,), "first index on axes 1, 2 and so on, from 0", low=0)
    n: tuple[int, ...] = param((0,), "number to take on each axis; 0 takes all that remain", low=0)
    j: tuple[int, ...] = param((1,), "step on each axis", low=1)
    peak: float | None = param(
        None, "scale the window so that its largest magnitude is this", above=0
    )
    n2: int | None = param(None, "first divide the traces into sections of this many", low=1)


def window(call: Call) -> None:
    source, settings = call.stdin(), call[Window]
    source.keep_stored_order()
    warn_of_lost_headers(source, "sfhushconvert's tfile= keeps them")
    if settings.peak:
        source.make_rewindable()
    axes = source.axes()
    if settings.n2:
        sections, extra = divmod(source.known_count or 0, settings.n2)
        if extra:
            raise HushError(f"n2={settings.n2} does not divide the {source.known_count} traces")
        axes = [axes[0], replace(axes[1], n=settings.n2), Axis(sections, 1, 1, "Section")]
    if max(map(len, (settings.f, settings.n, settings.j))) > len(axes):
        raise HushError(f"f=, n= or j= has more values than the input's {len(axes)} axes")
    spans = [_span(settings, k, axis) for k, axis in enumerate(axes)]
    cut = [
        replace(
            axis,
            n=len(span),
            o=(axis.o or 0) + span.start * (axis.d or 1),
            d=(axis.d or 1) * span.step,
        )
        for axis, span in zip(axes, spans, strict=True)
    ]
    sink = open_new_sink(call.outputs, None, "rsf", cut, source)
    scale = 1.0
    if settings.peak and not call.is_dry:
        largest = max(np.nanmax(abs(part), initial=0) for part in _parts(source, axes, spans))
        scale = settings.peak / float(largest or 1)
        source.rewind()
    for part in () if call.is_dry else _parts(source, axes, spans):
        sink.write(with_nulls(Traces.bare(part.astype(float) * scale), source.null))
    sink.finish()


def _span(settings: Window, k: int, axis: Axis) -> range:
    first, count, step = (
        values[k] if k < len(values) else default
        for values, default in ((settings.f, 0), (settings.n, 0), (settings.j, 1))
    )
    span = range(first, axis.n, step)
    if not span or count > len(span):
        raise HushError(f"the window goes beyond axis {k + 1}, which has {axis.n} points")
    return span[: count or None]


def _parts(source: Source, axes: list[Axis], spans: list[range]) -> Iterator[Array]:
    for block in source.blocks(np.nan):
        numbers = np.arange(source.position - len(block.samples), source.position)
        wanted = np.ones(len(numbers), bool)
        for axis, span in zip(axes[1:], spans[1:], strict=True):
            numbers, index = np.divmod(numbers, axis.n)
            wanted &= (
                (index >= span.start)
                & (index <= span[-1])
                & ((index - span.start) % span.step == 0)
            )
        yield block.samples[wanted, spans[0].start : spans[0][-1] + 1 : spans[0].step]


PROGRAM = Program(
    "sfhushwindow",
    """Cut a window out of the data, as RSF.

    It lets the flows run without Madagascar's sfwindow. Axes that a list does not reach are
    kept whole.
    """,
    "f=10,6 n=100,24 j=1,2 < data.sgy > piece.rsf",
    window,
    (Window,),
    (
        Nulls,
        Reading,
    ),
)
