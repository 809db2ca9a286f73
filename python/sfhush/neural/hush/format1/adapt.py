"""Adapting the network to the user's data, with no clean labels.

Recorrupted-to-recorrupted training (Pang et al., 2021): with z drawn like the noise in y, the
noise in y + a z is independent of that in y - z / a, so one can be the label of the other.
"""

from collections.abc import Sequence

import numpy as np
import torch
from torch import nn

from sfhush.arrays import Array, round_up
from sfhush.method import Panel
from sfhush.neural.hush.format1.denoiser import Denoiser
from sfhush.neural.hush.format1.features import prepare
from sfhush.neural.hush.format1.network import MULTIPLE, trained_network
from sfhush.neural.runtime.device import Backend, to_array
from sfhush.neural.runtime.inference import Runner
from sfhush.neural.training.optimizers import Adam
from sfhush.neural.training.patches import Patches
from sfhush.neural.training.trainer import Trainer, fading
from sfhush.noise.model import NoiseModel

_PATCH = (128, 128)
_BATCH = 2
_RECORRUPTION = 0.5
_RATE = 1e-4


def adapted(
    runner: Runner,
    panels: Sequence[Panel],
    sigma: float | None,
    steps: int,
    seed: int,
    backend: Backend,
) -> tuple[nn.Module, Array]:
    """The network, and its losses."""
    network = backend.build(lambda: trained_network(runner.saved), seed)
    unadapted = Denoiser(runner, 1, sigma, 1)
    sections = [unadapted.measured(p.data, p.live, sigma and sigma / p.scale) for p in panels]
    largest = np.max([section.data.shape for section in sections], axis=0)
    height, width = (
        round_up(min(side, n), MULTIPLE) for side, n in zip(_PATCH, largest, strict=True)
    )
    images = [
        _padded(np.stack([s.data, s.noise.level, s.assumed.level]), height, width) for s in sections
    ]
    patches = Patches(images, [image[1] > 0 for image in images], (height, width))
    trainer = Trainer(
        network, [Adam(network.parameters(), _RATE)], steps, seed, fading(0.3, warm_up=0.1)
    )
    for _, rng in trainer:
        places = patches.places(rng, _BATCH)
        examples = [
            _example(patch[:, :: rng.choice([-1, 1])], sections[place[0]].noise.spectrum, rng)
            for patch, place in zip(patches.cut(places), places, strict=True)
        ]
        channels, colour, given, wanted, weight = (
            np.stack(part) for part in zip(*examples, strict=True)
        )
        change = backend.run(network, backend.tensor(channels), backend.tensor(colour))
        made, root = to_array(change), np.sqrt(weight)
        missing = _without(root * (wanted - made), root * (given - made))
        error = backend.tensor(root) * (change - change.detach()) - backend.tensor(missing)
        trainer.descend(torch.mean(error**2), clip=1.0)
    return network, trainer.history


def _without(error: Array, removed: Array) -> Array:
    """The error, less its likeness to what was removed from each trace.

    That part comes mostly from errors in the measured level, which would be learned as signal.
    """
    power = np.sum(np.square(removed), -1, keepdims=True) + np.float32(1e-6)
    return np.asarray(error - removed * np.sum(error * removed, -1, keepdims=True) / power)


def _padded(image: Array, height: int, width: int) -> Array:
    """Pad to the size of a patch.

    With dead samples: a mirrored copy would let the network see a label's own noise.
    """
    return np.pad(
        image, [(0, 0), (0, max(0, height - image.shape[1])), (0, max(0, width - image.shape[2]))]
    )


def _example(patch: Array, spectrum: Array, rng: np.random.Generator) -> tuple[Array, ...]:
    data, level, assumed = patch[0] * np.float32(rng.choice([-1, 1])), patch[1], patch[2]
    extra = NoiseModel(spectrum, level).draw(rng)
    total = NoiseModel(spectrum, assumed * np.float32(np.hypot(1, _RECORRUPTION)))
    noisier = data + _RECORRUPTION * extra
    features = prepare(noisier, total)
    given = noisier / features.scale - features.base
    wanted = (data - extra / _RECORRUPTION) / features.scale - features.base
    # Noisy traces give noisy labels, and bursts give none.
    weight = np.minimum(np.square(features.channels[-1]), 1) * (assumed <= 1.01 * level)
    return (
        features.channels,
        features.colour,
        np.clip(given, -20, 20),
        np.clip(wanted, -20, 20),
        weight,
    )
