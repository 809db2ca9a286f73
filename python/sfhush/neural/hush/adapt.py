"""Adapting the network to the user's data, with no clean labels.

The network's own split of the data is remixed: the noise from one place is added to the signal
from another (Tzinis et al., 2022). That split is the mean of several passes, with hum and bursts
fitted, so there is something for a single pass to learn from it.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from torch import nn

from sfhush.arrays import Array, rms
from sfhush.method import Panel
from sfhush.neural.hush.bursts import without_glitches
from sfhush.neural.hush.examples import NEGLIGIBLE_OF_BACKGROUND, NEGLIGIBLE_OF_SIGNAL, example
from sfhush.neural.hush.loss import error_in_decibels
from sfhush.neural.hush.network import trained_network
from sfhush.neural.hush.section import denoise_section
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.inference import Runner
from sfhush.neural.training.optimizers import Adam
from sfhush.neural.training.patches import Patches
from sfhush.neural.training.trainer import Trainer, fading

_PATCH = (128, 256)
_PASSES = 4
_RATE = 3e-5  # tuned: at 1e-4 the result can fall
_LONGEST_GRADIENT = 25.0  # as in pretraining


def adapted(
    runner: Runner, panels: Sequence[Panel], steps: int, seed: int, backend: Backend
) -> tuple[nn.Module, Array]:
    """The network, and its losses: the error over the noise, in power.

    Every step also rehearses a generated example, so that the network does not forget to keep
    what the user's data happen to lack.
    """
    network = backend.build(lambda: trained_network(runner.saved), seed)
    splits = [_split(runner, panel) for panel in panels]
    height, width = np.min([_PATCH, np.max([p.data.shape for p in panels], 0)], 0).tolist()
    patches = Patches(splits, [panel.live for panel in panels], (height, width))
    optimizer = Adam(network.local_weights().values(), _RATE)
    trainer = Trainer(network, [optimizer], steps, seed, fading(0.3, warm_up=0.1))
    for _, rng in trainer:
        losses = []
        for arrays in (_remixed(patches, rng), example(rng)):
            noisy, clean, live, negligible = (backend.tensor(array[None]) for array in arrays)
            estimates = network(noisy, live, backend.bfloat16)
            losses.append(error_in_decibels(estimates, noisy, clean, live, negligible))
        trainer.descend((losses[0] + losses[1]) / 2, clip=_LONGEST_GRADIENT)
    return network, np.asarray(10 ** (trainer.history / 10))


def _split(runner: Runner, panel: Panel) -> Array:
    signal = denoise_section(runner, panel.is_prestack, _PASSES, panel.data, panel.live)
    return np.stack([signal, without_glitches(panel.data) - signal, panel.live])


def _remixed(patches: Patches, rng: Generator) -> tuple[Array, ...]:
    (signal, _, live), (_, noise, has_noise) = patches.draw(rng, 2)
    noise, has_noise = noise[::-1], has_noise[::-1]
    live = live * has_noise
    signal, noise = signal * live, noise * live * float(rng.choice([-1, 1]))
    scale = np.float32(rms(signal + noise) or 1)
    signal, noise = signal / scale, noise / scale
    negligible = NEGLIGIBLE_OF_SIGNAL * signal**2 + NEGLIGIBLE_OF_BACKGROUND * noise**2
    return signal + noise, signal, live, negligible
