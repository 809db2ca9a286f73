"""Training a network on patches of noisy data: the loop of sfhushtae and sfhushsim."""

import copy
import functools
import math
from collections.abc import Callable, Sequence

import numpy as np
from torch import Tensor, nn

from sfhush.arrays import Array
from sfhush.method import Panel
from sfhush.neural.autoencoders.settings import PatchSettings
from sfhush.neural.layers.peak import with_peak
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.inference import Tiling, in_tiles, predict
from sfhush.neural.training.optimizers import Adam
from sfhush.neural.training.patches import Patches
from sfhush.neural.training.stopping import EarlyStopping
from sfhush.neural.training.trainer import Trainer, update_average
from sfhush.report import log

_JUDGED_PANELS, _JUDGED_SIDE = 3, 384


def denoise(run: Callable[[Array], Array], tiling: Tiling, panel: Panel) -> Array:
    return in_tiles(run, with_peak(panel.data), tiling)


def train_on_patches(
    network: nn.Module,
    panels: Sequence[Panel],
    labels: Sequence[Array],
    plan: PatchSettings,
    backend: Backend,
) -> tuple[dict[str, Tensor], Array]:
    """Train on random patches, and return the weights and the losses.

    The network maps `with_peak` patches to (patches, x, t).
    """
    images = [
        np.concatenate([with_peak(panel.data), [label, panel.live]], dtype=np.float32)
        for panel, label in zip(panels, labels, strict=True)
    ]
    patches = Patches(images, [panel.live for panel in panels], (plan.patch, plan.patch))
    places = patches.places(np.random.default_rng(plan.seed), plan.patches)
    per_epoch = math.ceil(plan.patches / plan.batch)
    trainer = Trainer(
        network, [Adam(network.parameters(), plan.lr)], plan.epochs * per_epoch, plan.seed
    )
    judged = panels[:: math.ceil(len(panels) / _JUDGED_PANELS)]
    stopping: EarlyStopping[dict[str, Tensor]] | None = (
        EarlyStopping(judged, _JUDGED_SIDE) if plan.stop else None
    )
    averaged = copy.deepcopy(network).eval()
    run, tiling = (
        functools.partial(predict, averaged, backend),
        Tiling(plan.patch, plan.patch // 2, plan.patch),
    )
    for step, rng in trainer:
        epoch, part = divmod(step, per_epoch)
        places = places if part else rng.permutation(places)
        batch = backend.tensor(patches.cut(places[part * plan.batch :][: plan.batch]))
        error = (backend.run(network, batch[:, :2]) - batch[:, 2]) * batch[:, 3]
        trainer.descend(error.square().mean())
        update_average(averaged, network, step, plan.average)
        if stopping and part == per_epoch - 1:
            results = [in_tiles(run, with_peak(data), tiling) for data in stopping.inputs]
            stopping.judge(epoch + 1, results, copy.deepcopy(averaged.state_dict()))
            if stopping.has_passed_best(epoch + 1, max(4, stopping.best_step // 3)):
                break
    if stopping and stopping.best:
        log.info(
            "keeping epoch %d, the nearest to a Wiener estimate of the signal", stopping.best_step
        )
        return stopping.best, trainer.history
    return averaged.state_dict(), trainer.history
