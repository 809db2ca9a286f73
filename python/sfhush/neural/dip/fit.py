"""Fitting the generator to one panel, and deciding when to stop."""

import math
from collections.abc import Iterator

import numpy as np
import torch

from sfhush.arrays import Array, round_up
from sfhush.method import Panel
from sfhush.neural.dip.network import MULTIPLE, Generator
from sfhush.neural.dip.notebook import NotebookGenerator
from sfhush.neural.dip.settings import DipSettings
from sfhush.neural.runtime.device import Backend, to_array
from sfhush.neural.training.optimizers import Adam
from sfhush.neural.training.stopping import EarlyStopping
from sfhush.neural.training.trainer import Trainer, newest_weight

_INPUT_RANGE = 0.1
_MOST_JITTER = 0.45
_CLIP = 0.1  # of the gradient's norm; a spike would undo hundreds of steps
_JUDGE_EVERY = 10
_PATIENCE = 150
_TRIAL = 150  # iterations: so few are asked for only to try a command, and get no warning
_LEAST_EXPLAINED = 0.5  # of the Wiener estimate: below it, most of the signal is missing


def fit(panel: Panel, settings: DipSettings, backend: Backend) -> Array:
    stopping: EarlyStopping[Array] = EarlyStopping([panel])
    losses, result = [], panel.data
    for iterate, loss in iterates(panel, settings, backend, stopping):
        result = iterate
        losses.append(loss)
        if not settings.niter and stopping.has_passed_best(len(losses), _PATIENCE):
            break
    panel.report.losses.append(np.array(losses))
    if (settings.niter or 0) > _TRIAL and stopping.explained < _LEAST_EXPLAINED:
        panel.report.warn(
            "the generator has not yet learned most of the signal, so that is lost; raise niter="
        )
    if settings.niter or stopping.best is None:
        return result
    panel.report.info(
        f"keeping iteration {stopping.best_step} of {len(losses)}, "
        "the nearest to a Wiener estimate of the signal"
    )
    if stopping.best_step > settings.maxiter - _JUDGE_EVERY:
        panel.report.warn("the fit was still improving when it reached its limit; raise maxiter=")
    return stopping.best


def _generator(
    panel: Panel, settings: DipSettings, backend: Backend
) -> Generator | NotebookGenerator:
    if settings.published:
        return NotebookGenerator(float(panel.data.min()), float(panel.data.max()))
    return Generator(fused=backend.is_cpu)


def iterates(
    panel: Panel, settings: DipSettings, backend: Backend, stopping: EarlyStopping[Array]
) -> Iterator[tuple[Array, float]]:
    """Fit the generator, yielding the running average of its outputs and each step's loss.

    Jitter on the input delays the fitting of noise, but slows that of signal too. So it starts
    at zero, and rises with the share of the Wiener estimate that the result explains.
    """
    traces, samples = panel.data.shape
    # The deepest level needs more than one value to normalise.
    height, width = (max(round_up(n, MULTIPLE), 2 * MULTIPLE) for n in (traces, samples))
    network = backend.build(lambda: _generator(panel, settings, backend), settings.seed)
    shape = (1, height, width, network.input_channels)
    size = math.prod(shape)
    rng = np.random.default_rng(settings.seed)
    code = backend.tensor(_INPUT_RANGE * rng.random(size, np.float32))
    # A new slice of this at each step does as well as fresh noise, and costs nothing.
    noise = backend.tensor(_INPUT_RANGE * rng.standard_normal(4 * size, np.float32))
    shares = panel.live * panel.density
    target, weight = backend.tensor(panel.data), backend.tensor(shares / shares.sum())
    steps = settings.niter or settings.maxiter
    trainer = Trainer(network, [Adam(network.parameters(), settings.lr)], steps, settings.seed)
    mean = torch.zeros_like(target)
    for step, random in trainer:
        jitter = (
            _MOST_JITTER * stopping.explained**4 if settings.jitter is None else settings.jitter
        )
        start = random.integers(3 * size)
        shaken = code.add(noise[start : start + size], alpha=jitter)
        output = backend.run(network, shaken.view(shape).permute(0, 3, 1, 2))[
            0, 0, :traces, :samples
        ]
        loss = (weight * (output - target) ** 2).sum()
        trainer.descend(loss, clip=None if settings.published else _CLIP)
        mean = mean.lerp(output.detach(), newest_weight(step, settings.average))
        result = to_array(mean)
        if (step + 1) % _JUDGE_EVERY == 0:
            stopping.judge(step + 1, [result], result)
        yield result, loss.item()
