"""Training two generators against two discriminators, on unpaired noisy and clean patches."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from sfhush.arrays import Array
from sfhush.method import Panel
from sfhush.neural.gan.networks import PatchGan, generator
from sfhush.neural.gan.settings import GanSettings
from sfhush.neural.layers.peak import with_peak
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.inference import Tiling, in_tiles
from sfhush.neural.runtime.weights import SavedModel
from sfhush.neural.training.optimizers import Adam
from sfhush.neural.training.patches import Patches
from sfhush.neural.training.trainer import (
    Checkpoint,
    Schedule,
    Trainer,
    constant,
    fading,
    update_average,
)
from sfhush.noise.measure import background_noise

_RESNET_CLIP = 50.0  # of the gradient's norm: three times its median at the default sizes


@dataclass(frozen=True)
class _Additions:
    """What we do in training and the paper does not."""

    schedule: Schedule
    average: float  # memory of the running average of the denoiser's weights
    hands_on_noise: bool  # from the generator that removes it to the one that adds it
    adversarial: float  # weight of fooling the discriminators; more of it invents detail
    polarities: tuple[int, ...]  # one of which multiplies each patch


_OURS = _Additions(
    fading(0.5), average=0.995, hands_on_noise=True, adversarial=0.1, polarities=(-1, 1)
)
_NONE = _Additions(constant, average=0.0, hands_on_noise=False, adversarial=1.0, polarities=(1,))


class History(nn.Module):
    """Earlier fakes, mixed into each batch so that a discriminator does not forget them."""

    def __init__(self, size: int, patch: int) -> None:
        super().__init__()
        self.patches: Tensor
        self.filled: Tensor
        self.register_buffer("patches", torch.zeros(size, patch, patch))
        self.register_buffer("filled", torch.zeros((), dtype=torch.int32))

    def forward(self, fakes: Tensor, rng: Generator) -> Tensor:
        mixed = fakes.detach().clone()
        for fake in mixed:
            if self.filled < len(self.patches):
                self.patches[int(self.filled)] = fake[0]
                self.filled += 1
            elif len(self.patches) and rng.random() < 0.5:
                slot = self.patches[rng.integers(len(self.patches))]
                earlier = slot.clone()
                slot.copy_(fake[0])
                fake[0] = earlier
        return mixed


class CycleGan(nn.Module):
    """The two generators and two discriminators, with their histories.

    Index 0 is the clean side and 1 the noisy. `denoiser` averages generator 0 over the steps.
    """

    def __init__(self, shape: SavedModel, plan: GanSettings) -> None:
        super().__init__()
        # Saved models hold the weights under these names.
        self.makers = nn.ModuleList(generator(shape) for _ in range(2))
        self.critics = nn.ModuleList(PatchGan(plan.filters) for _ in range(2))
        self.histories = nn.ModuleList(History(plan.history, plan.patch) for _ in range(2))
        self.denoiser = copy.deepcopy(self.generators[0])

    @property
    def generators(self) -> nn.ModuleList:
        return self.makers

    @property
    def discriminators(self) -> nn.ModuleList:
        return self.critics

    def weights(self) -> dict[str, Tensor]:
        return {k: v for k, v in self.state_dict().items() if not k.startswith("histories.")}


def train(
    plan: GanSettings,
    noisy: Sequence[Panel],
    clean: Sequence[Panel],
    backend: Backend,
    start: SavedModel | None,
    checkpoint: Checkpoint | None,
) -> tuple[SavedModel, Array]:
    """Train a CycleGAN. Return it, and the losses of the generators and discriminators."""
    shape = SavedModel("sfhushgan", plan.shape(), {})
    gan = backend.build(lambda: CycleGan(shape, plan), plan.seed)
    if start:
        start.filled(
            nn.ModuleDict({k: gan.get_submodule(k) for k in ("makers", "critics", "denoiser")})
        )
    sets = [_patches(clean, _signal_level(noisy), plan.patch), _patches(noisy, 1, plan.patch)]
    optimizers = [
        Adam(part.parameters(), plan.lr, beta=0.5) for part in (gan.generators, gan.discriminators)
    ]
    added = _NONE if plan.published else _OURS
    trainer = Trainer(gan, optimizers, plan.niter, plan.seed, added.schedule, checkpoint)

    # A ResNet has no path round its layers. Made to copy noise, it is slow to learn, and blows up.
    steadies_resnet = plan.arch == "original" and not plan.published
    clip = _RESNET_CLIP if steadies_resnet else None

    def make(side: int, x: Tensor, shortcut: bool = False) -> Tensor:
        made = backend.run(gan.generators[side], x)
        return torch.stack([made + x[:, 0] if shortcut else made, x[:, 1]], 1)

    def judge(side: int, x: Tensor, is_real: bool) -> Tensor:
        scores = backend.run(gan.discriminators[side], x)
        loss = (
            functional.mse_loss
            if plan.arch == "improved"
            else functional.binary_cross_entropy_with_logits
        )
        return loss(scores, torch.full_like(scores, is_real))

    for step, rng in trainer:
        drawn = (_flipped(patches.draw(rng, plan.batch), added.polarities, rng) for patches in sets)
        real = [backend.tensor(patches) for patches in drawn]
        # Under a lower peak tanh bends more, and the gain that undoes that is wrong on noisy data.
        real[0][:, 1] = torch.maximum(real[0][:, 1], real[1][:, 1])
        denoised = make(0, real[1])
        if added.hands_on_noise:
            handed = _with_noise(real[0], real[1] - denoised, rng)
            fake = [denoised, make(1, handed, shortcut=steadies_resnet)]
            # Detached, or the generator that adds noise learns to help the denoiser with its work.
            cycles = [_l1(make(0, fake[1].detach()), real[0]), _l1(fake[1], handed)]
        else:
            fake = [denoised, make(1, real[0])]
            cycles = [_l1(make(side, fake[1 - side]), real[side]) for side in (0, 1)]
        terms = [added.adversarial * judge(side, fake[side], True) for side in (0, 1)]
        terms += [plan.cycle * cycle for cycle in cycles]
        if plan.identity:
            terms += [plan.identity * _l1(make(0, real[0]), real[0])]
        trainer.descend(torch.stack(terms).sum(), optimizers[0], clip=clip)
        terms = [judge(side, real[side], True) for side in (0, 1)]
        terms += [judge(side, gan.histories[side](fake[side], rng), False) for side in (0, 1)]
        trainer.descend(torch.stack(terms).sum() / 2, optimizers[1])
        update_average(gan.denoiser, gan.generators[0], step, added.average)
    return SavedModel(shape.kind, shape.settings, gan.weights()), trainer.history


def _with_noise(clean: Tensor, removed: Tensor, rng: Generator) -> Tensor:
    """Add to clean patches what was removed from noisy ones, with random signs on runs of traces.

    No network can restore random noise that is gone. Asked to, the two generators learn to pass it
    on as a faint pattern, at a gain that grows until a step of training saturates one of them.

    What was removed lacks the noise at the signal's dips, which changes of sign spread back there.
    Their rate varies by patch, so that noise which traces share is seen too.
    """
    count, _, traces, _ = removed.shape
    changes = rng.random((count, traces)) < rng.uniform(0, 0.5, (count, 1))
    signs = rng.choice([-1, 1], (count, 1)) * (-1) ** changes.cumsum(axis=1)
    # The peak's channel of `removed` is zero.
    return clean + removed.new_tensor(signs)[:, None, :, None] * removed.detach()


def _l1(made: Tensor, real: Tensor) -> Tensor:
    return functional.l1_loss(made[:, 0], real[:, 0])


def _signal_level(noisy: Sequence[Panel]) -> float:
    """The RMS of the signal in the noisy panels, which is what the clean ones are scaled to."""
    some = noisy[:: 1 + len(noisy) // 16]
    noise = np.mean([np.mean(background_noise(p.data, p.live).level[p.live] ** 2) for p in some])
    return float(np.sqrt(max(1 - noise, 0.02)))


def _patches(panels: Sequence[Panel], level: float, size: int) -> Patches:
    images = [_with_headroom(panel.data * np.float32(level)) for panel in panels]
    return Patches(images, [panel.live for panel in panels], (size, size))


def _with_headroom(data: Array) -> Array:
    """Add the peak's channel, raised so that tanh also reaches the noise that a generator adds."""
    image = with_peak(data)
    image[1] = 2 * np.maximum(image[1], 2)
    return image


def denoise(run: Callable[[Array], Array], tiling: Tiling, panel: Panel) -> Array:
    return in_tiles(run, _with_headroom(panel.data), tiling)


def _flipped(patches: Array, polarities: tuple[int, ...], rng: Generator) -> Array:
    patches[:, 0] *= rng.choice(polarities, (len(patches), 1, 1))
    return patches[:, :, :: rng.choice([-1, 1])]
