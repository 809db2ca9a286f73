"""sfhushgantrain."""

from dataclasses import dataclass

from sfhush.cli.common import Gathering, Reading
from sfhush.cli.program import Call, Program
from sfhush.functions.training import training_panels
from sfhush.neural.gan.method import GanTraining
from sfhush.programs.denoiser import Losses, write_curves
from sfhush.settings import Settings, param
from sfhush.workers.cores import usable_cores


@dataclass(frozen=True, kw_only=True)
class CleanSet(Settings):
    clean: str | None = param(
        None, "noise-free examples; they need not match the noisy data", file="in"
    )


def train(call: Call) -> None:
    source, plan, outputs = call.stdin(), call[GanTraining], call.outputs
    clean = call.open("clean", call[CleanSet].clean) if call[CleanSet].clean else None
    if call.is_dry:
        return
    stream, curve = outputs.open(plan.save), outputs.reserve(call[Losses].curve)
    noisy = training_panels(source, plan.null, call[Gathering].key)
    cores = plan.threads or usable_cores()
    model, losses = plan.train(noisy, training_panels(clean, plan.null) if clean else None, cores)
    stream.write(model)
    if curve:
        write_curves(call, curve, losses)
    outputs.commit()
    if plan.checkpoint_path:
        plan.checkpoint_path.unlink(missing_ok=True)


PROGRAM = Program(
    "sfhushgantrain",
    GanTraining.__doc__ or "",
    "< noisy.rsf clean=other.rsf save=gan.safetensors",
    train,
    (GanTraining, CleanSet),
    (Losses, Gathering, Reading),
)
