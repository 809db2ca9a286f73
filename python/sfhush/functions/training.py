"""Training a CycleGAN from sources, for the program and for Python."""

from typing import Any

from numpy.typing import ArrayLike

from sfhush.cli.messages import Verbosity
from sfhush.errors import HushError
from sfhush.files import PendingFile
from sfhush.formats.base import Source
from sfhush.formats.objects.array_source import ArraySource, as_array
from sfhush.functions.keywords import Keywords
from sfhush.method import Method, Panel
from sfhush.neural.gan.method import GanTraining
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.run import Run
from sfhush.report import log
from sfhush.workers.cores import usable_cores
from sfhush.workers.execution import Execution


class _Examples(Method):
    example_samples = 2**25


def training_panels(source: Source, null: float | None, key: str | None = None) -> list[Panel]:
    run = Run(_Examples(null=null), source, Geometry(key), Execution())
    panels, _ = run.examples()
    if run.sampled.gathers:
        log.warning("%s: %s", source.name, run.sampled.gathers)
    return panels


_KEYWORDS = Keywords("train_gan", GanTraining, Verbosity)


def train_gan(noisy: ArrayLike, clean: ArrayLike | None = None, **given: Any) -> None:
    plan, verbosity = _KEYWORDS.settings(given)
    with verbosity.shown("train_gan"):
        _train(plan, noisy, clean)


_KEYWORDS.describe(
    train_gan,
    """Train a CycleGAN (Sun et al., 2023) from unpaired noisy and clean arrays, for `gan`.

    Time is on their last axis. Without `clean`, folded and faulted models are generated with the
    noisy data's spectrum. `save` is required. Killed training resumes when it is called again.
    """,
)


def _train(plan: GanTraining, noisy: ArrayLike, clean: ArrayLike | None) -> None:
    if not plan.save:
        raise HushError("save= is required")
    noisy_panels, clean_panels = (
        None
        if data is None
        else training_panels(ArraySource(as_array(data, name), name), plan.null)
        for name, data in (("noisy", noisy), ("clean", clean))
    )
    with PendingFile(plan.save) as file:
        file.write(plan.train(noisy_panels or [], clean_panels, plan.threads or usable_cores())[0])
    if plan.checkpoint_path:
        plan.checkpoint_path.unlink(missing_ok=True)
