"""sfhushspec."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.cli.common import Nulls, Picking, Reading
from sfhush.cli.program import Call, Program
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Traces
from sfhush.formats.sinks import open_new_sink
from sfhush.formats.spectral_axes import frequency_axis, wavenumber_axis
from sfhush.programs.picking import pick
from sfhush.quality import spectra
from sfhush.settings import Settings, param


@dataclass(frozen=True, kw_only=True)
class Spectrum(Settings):
    kind: str = param(
        "mean", "the mean over live traces, one per trace, or f-k", choices=("mean", "traces", "fk")
    )
    trace: int | None = param(None, "take only this trace of each section, counting from 1", low=1)
    norm: bool = param(False, "scale each spectrum to a peak of one")
    db: bool = param(False, "give decibels")


def spectrum(call: Call) -> None:
    source, settings, picking = call.stdin(), call[Spectrum], call[Picking]
    source.require_interval("a spectrum")
    if picking != Picking() or (settings.kind == "fk" and source.format != "rsf"):
        section = pick(source, picking)
        axes, blocks = [section.time, section.across], iter([section.data])
    else:
        axes, blocks = source.axes(), (block.samples for block in source.blocks())
    if not axes[1].n or (settings.trace or 1) > axes[1].n:
        raise HushError(
            f"trace={settings.trace or 1} is beyond the {axes[1].n} traces of a section"
        )
    one = [Axis(1, 1, 0)] if settings.trace or settings.kind == "mean" else []
    across = one or [wavenumber_axis(axes[1]) if settings.kind == "fk" else axes[1]]
    new_axes = [frequency_axis(axes[0]), *across, *axes[2:]]
    sink = open_new_sink(call.outputs, None, "rsf", new_axes, source, label="Amplitude")
    for values in () if call.is_dry else _spectra(_sections(blocks, axes[1].n), settings):
        if settings.norm:
            peak = values.max(None if settings.kind == "fk" else -1, keepdims=True)
            values = values / np.where(peak, peak, 1)
        sink.write(Traces.bare(20 * np.log10(np.maximum(values, 1e-30)) if settings.db else values))
    sink.finish()


def _sections(blocks: Iterable[Array], length: int) -> Iterator[tuple[int, Array, bool]]:
    """Runs of traces within one section: the first one's place, and whether it ends there."""
    place = 0
    for block in blocks:
        for run in np.split(block, range(length - place, len(block), length)):
            yield place, run, place + len(run) == length
            place = (place + len(run)) % length


def _spectra(runs: Iterable[tuple[int, Array, bool]], settings: Spectrum) -> Iterator[Array]:
    held: list[Array] = []
    total, live = np.zeros(1), 0
    for place, run, is_last in runs:
        if settings.trace:
            if 0 <= settings.trace - 1 - place < len(run):
                yield spectra.trace_spectra(run[settings.trace - 1 - place])
        elif settings.kind == "traces":
            yield spectra.trace_spectra(run)
        elif settings.kind == "fk":
            held.append(run)
            if is_last:
                yield spectra.fk_spectrum(np.concatenate(held))
                held = []
        else:
            total, live = (
                total + spectra.trace_spectra(run).sum(0),
                live + int(run.any(1).sum()),
            )
            if is_last:
                yield total / max(live, 1)
                total, live = np.zeros(1), 0


PROGRAM = Program(
    "sfhushspec",
    """Amplitude spectra and f-k spectra, as RSF.

    Each section of RSF gets its own. SEG-Y and SU count as one section unless a gather is
    picked; their f-k spectrum is of the first gather. A sinusoid of amplitude 1 has a peak of 1.
    """,
    "kind=fk < data.rsf > fk.rsf",
    spectrum,
    (Spectrum,),
    (Picking, Nulls, Reading),
)
