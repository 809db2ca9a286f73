"""published=y: each paper's method without our additions."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import torch

import sfhush
from helpers import events, noisy, run
from sfhush.method import Panel
from sfhush.neural.dip.method import Dip
from sfhush.neural.gan import cycle
from sfhush.neural.gan.method import Gan, GanTraining
from sfhush.neural.runtime.weights import SavedModel
from sfhush.neural.sim.method import Sim
from sfhush.neural.tae.method import Tae
from sfhush.neural.tae.network import TiedAutoencoder
from sfhush.neural.training.optimizers import Adam
from sfhush.neural.training.trainer import Trainer

DATA = noisy(events(32, 32))


@pytest.mark.parametrize(
    ("kind", "papers"),
    [
        (Dip, {"niter": 1500, "jitter": 0, "average": 0, "guard": False}),
        (Tae, {"patches": 25000, "frozen": True, "stop": False, "average": 0, "guard": False}),
        (Sim, {"stop": False, "average": 0, "guard": False}),
        (Gan, {"guard": False}),
        (
            GanTraining,
            {"patch": 128, "levels": 5, "depth": 5, "kernel": 4, "identity": 0, "lr": 2e-4},
        ),
    ],
)
def test_it_changes_these_defaults_and_no_others(kind, papers):
    required = {"model": "m"} if kind is Gan else {}
    ours, theirs = vars(kind(**required)), vars(kind(published=True, **required))
    assert {k: v for k, v in theirs.items() if v != ours[k]} == papers | {"published": True}


def test_a_given_value_counts_even_if_it_is_our_default():
    method = Sim(published=True, guard=True)
    for copy in (method, replace(method, seed=1), pickle.loads(pickle.dumps(method))):
        assert (copy.guard, copy.stop) == (True, False)


@pytest.mark.parametrize(("name", "more"), [("tae", "frozen=y"), ("sim", "")])
def test_the_program_equals_the_separate_switches(name, more):
    command = f"sfhush{name} patch=16 patches=16 batch=2 epochs=2 filters=2 threads=1"
    published = run(f"{command} published=y", DATA).data
    np.testing.assert_array_equal(
        published, run(f"{command} stop=n average=0 guard=n {more}", DATA).data
    )
    assert not np.allclose(published, run(f"{command} stop=n guard=n", DATA).data)


@pytest.mark.parametrize("published", [False, True])
def test_dip_clips_its_gradient_only_as_an_addition(published, monkeypatch):
    clips, descend = [], Trainer.descend
    monkeypatch.setattr(
        Trainer, "descend", lambda *args, clip: clips.append(clip) or descend(*args, clip=clip)
    )
    sfhush.dip(DATA, niter=2, published=published, threads=1)
    assert [clip is None for clip in clips] == [published] * 2


def test_frozen_weights_get_the_encoders_gradient_alone():
    """An untied copy has the two parts of each shared gradient in separate weights."""
    frozen, tied, untied = (TiedAutoencoder(4, *flags) for flags in [(1, 1), (1, 0), (0, 0)])
    x = torch.tensor(np.stack([DATA, np.full_like(DATA, 5)]), dtype=torch.float32)[None]
    kernels = []
    for network in (frozen, tied, untied):
        network.load_state_dict(frozen.state_dict())
        network(x).square().sum().backward()
        kernels.append([m.weight.grad for m in network.layers if hasattr(m, "out_channels")])
    for k in range(3):
        encoder, decoder = kernels[2][k], kernels[2][6 - k]
        assert decoder.norm() > 0.01 * encoder.norm()
        torch.testing.assert_close(kernels[0][k], encoder, rtol=1e-3, atol=1e-3)
        torch.testing.assert_close(kernels[1][k], encoder + decoder, rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("published", [False, True])
def test_the_cyclegan_drops_decay_anchor_polarity_flips_and_averaging(published, monkeypatch):
    rates, compared = [], []
    step, l1 = Adam.step, cycle._l1
    monkeypatch.setattr(Adam, "step", lambda *args: rates.append(args[-1]) or step(*args))
    monkeypatch.setattr(cycle, "_l1", lambda made, real: compared.append(real) or l1(made, real))
    sizes = {"patch": 32, "levels": 2, "depth": 2, "filters": 2, "batch": 4, "identity": 0}
    plan = GanTraining(niter=4, published=published, **sizes)
    panels = [Panel(np.float32(0.1 + abs(DATA)), np.ones(DATA.shape, bool))]
    with open("m", "wb") as file:
        file.write(plan.train(panels, panels, 1)[0])
    weights = SavedModel.read("m", "sfhushgan").tensors
    is_last = torch.equal(weights["denoiser.output.weight"], weights["makers.0.output.weight"])
    assert is_last == published
    assert (len(set(rates)) == 1) == published
    assert len(compared) == 4 * (2 if published else 4)
    assert all(real[:, 0].min() > 0 for real in compared) == published
