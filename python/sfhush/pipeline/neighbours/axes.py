"""Shots and domains of RSF files and arrays, which have axes in place of trace headers."""

import math

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.grouping import ranks
from sfhush.errors import HushError
from sfhush.formats.base import Source, trace_count
from sfhush.formats.labels import key_named, line_kind
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.neighbours.shots import Shots

_ALONG_A_SHOT = ("offset", "tracf", "gx")
_MOST_ON_TRUST = 2**20  # traces; a pipe must show that it holds more before they are listed


def indices(source: Source) -> tuple[Array, Array, Array]:
    """Each trace's index on axis 2, on axis 3, and on all higher axes together."""
    count, lengths = trace_count(source.axes()), [axis.n for axis in source.axes()] + [1]
    if count > _MOST_ON_TRUST:
        source.make_rewindable()
    if (gather := source.gather_numbers) is not None:
        return ranks(gather), gather, np.zeros_like(gather)
    numbers = np.arange(count)
    return (
        numbers % lengths[1],
        numbers // lengths[1] % lengths[2],
        numbers // math.prod(lengths[1:3]),
    )


def shots_on_axes(source: Source, geometry: Geometry) -> Shots | None:
    """The shots: on the axis that is labelled so, else on axis 3 where that is plausible."""
    named = [key_named(axis.label) or line_kind(axis.label) for axis in source.axes()[1:3]]
    second, third = [*named, None][:2]
    domain = geometry.domain
    is_told = bool(domain.shots) or source.gather_numbers is not None
    may_be_gathers = second in _ALONG_A_SHOT or (second is None and domain.given is not None)
    if not (is_told or "fldr" in (second, third) or (may_be_gathers and third is None)):
        return None
    channel, shot, line = indices(source)
    if second == "fldr":
        channel, shot = shot, channel
    if not (shot.any() and channel.any()):
        return None
    return Shots(np.arange(len(shot)), line, line, shot, channel, channel)


def domain_axis(source: Source, name: str) -> int:
    """The number of the axis that domain= names, by its label, a header key or its number."""
    labels = [axis.label for axis in source.axes()[1:]]
    named, key = list(map(key_named, labels)), key_named(name) or name
    for number, label in enumerate(labels, 2):
        if name == str(number) or name.lower() == label.lower() or key == named[number - 2]:
            return number
    if key in ("offset", "tracf") and named[0] in (None, "offset", "tracf", "gx"):
        return 2
    listed = ", ".join(f"{n} ({label or 'no label'})" for n, label in enumerate(labels, 2))
    raise HushError(f"domain={name} names no axis of {source.name}, which has axes {listed}")
