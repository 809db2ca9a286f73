"""The program round any denoising method."""

import contextlib
import functools
from dataclasses import dataclass

from sfhush.arrays import Array
from sfhush.cli.common import Gathering, Reading, Writing
from sfhush.cli.program import Call, Program
from sfhush.formats.base import Axis, Source, Traces
from sfhush.formats.rsf.sink import RsfSink
from sfhush.formats.segy.trace_keys import locate
from sfhush.formats.sinks import Sink, open_sink
from sfhush.method import Method, OffersCubes, OffersLosses, OffersModel, OffersSideProduct
from sfhush.pipeline.controls.settings import Controls
from sfhush.pipeline.data.nulls import difference, unchanged
from sfhush.pipeline.geometry import Geometry, HeaderRules
from sfhush.pipeline.run import Run
from sfhush.programs.checkpoint import Checkpoint, resumable
from sfhush.programs.moveout import Velocities
from sfhush.report import counting
from sfhush.settings import Section, Settings, param
from sfhush.workers.execution import Execution


@dataclass(frozen=True, kw_only=True)
class Removed(Settings):
    section = Section.REMOVAL

    noise: str | None = param(
        None, "write what was removed here, in the output's format", file="out"
    )


@dataclass(frozen=True, kw_only=True)
class Losses(Settings):
    curve: str | None = param(None, "write the loss at each step here, as RSF", file="out")


@dataclass(frozen=True, kw_only=True)
class Replaced(Settings):
    label: str | None = param(
        None, "write the replaced section here, in the output's format", file="out"
    )


@dataclass(frozen=True, kw_only=True)
class Binning(Settings):
    section = Section.GATHERS

    iline: str = param("iline", "with dim=3, the key or first byte of the inline number")
    xline: str = param("xline", "with dim=3, the key or first byte of the crossline number")

    def __post_init__(self) -> None:
        super().__post_init__()
        locate(self.iline)
        locate(self.xline)


def denoiser(name: str, method: type[Method]) -> Program:
    shared: list[type[Settings]] = [Execution, Removed, Controls, Velocities, Gathering]
    shared += [HeaderRules, Writing, Reading]
    offered = {OffersCubes: Binning, OffersLosses: Losses, OffersSideProduct: Replaced}
    shared += [group for offer, group in offered.items() if issubclass(method, offer)]
    usage = "< noisy.sgy > clean.sgy noise=removed.sgy"
    usage += " model=gan.safetensors" if name == "sfhushgan" else ""  # it has no default
    run = functools.partial(_denoise, method)
    return Program(name, method.__doc__ or "", usage, run, (method,), tuple(shared))


def run_of(kind: type[Method], call: Call, source: Source) -> Run:
    """Set up the run that a denoiser's parameters describe."""
    binning = call[Binning] if call.takes(Binning) else Binning()
    moveout = call[Velocities].moveout(call, source)
    cube_keys = binning.iline, binning.xline
    geometry = Geometry(call[Gathering].key, cube_keys, moveout, call[HeaderRules])
    return Run(call[kind], source, geometry, call[Execution], call[Controls])


def _denoise(kind: type[Method], call: Call) -> None:
    method, source, outputs = call[kind], call.stdin(), call.outputs
    label = call[Replaced].label if call.takes(Replaced) else None
    if label:
        source.make_rewindable()
    run = run_of(kind, call, source)
    clean = open_sink(outputs, None, call[Writing].form, source)
    if call.is_dry:
        clean.finish()
        return
    # Side outputs are opened first, so that a bad name is refused before the work is done.
    noise = call[Removed].noise
    removed = open_sink(outputs, noise, call[Writing].form, source) if noise else None
    with resumable(call, source) as checkpoint:
        save = method.save if isinstance(method, OffersModel) else None
        curve = outputs.reserve(call[Losses].curve) if call.takes(Losses) else None
        model = outputs.open(save) if save else None
        if label and isinstance(run.method, OffersSideProduct):
            _write_side_product(call, label, run, run.method)
        _write_traces(run, clean, removed, checkpoint)
        if curve:
            write_curves(call, curve, run.curve_table())
        if model:
            model.write(run.require_model())
        clean.finish()


def _write_traces(
    run: Run, clean: Sink, removed: Sink | None, checkpoint: Checkpoint | None
) -> None:
    run.progress = checkpoint.progress if checkpoint else None
    with (
        contextlib.closing(iter(run)) as blocks,
        counting("traces", run.source.known_count) as advance,
    ):
        for block, signal in blocks:
            clean.write(_result(block, signal))
            if removed:
                removed.write(Traces(difference(block.samples, signal), block.headers))
            if checkpoint:
                checkpoint.wrote(len(signal))
            advance(len(signal))
    if removed:
        removed.finish()


def _result(block: Traces, values: Array) -> Traces:
    return Traces(values, block.headers, block.stored, unchanged(block.samples, values))


def _write_side_product(call: Call, path: str, run: Run, method: OffersSideProduct) -> None:
    sink = open_sink(call.outputs, path, call[Writing].form, run.source)
    for block, values in run.preview(method.side_product):
        sink.write(_result(block, values))
    sink.finish()


def write_curves(call: Call, path: str, curves: Array) -> None:
    axes = [Axis(curves.shape[1], 1, 1, "Step"), Axis(len(curves), 1, 1, "Curve")]
    sink = RsfSink(call.outputs, path, axes, keys={"label": "Loss"})
    sink.write(Traces.bare(curves))
    sink.finish()
