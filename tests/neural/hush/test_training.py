from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import torch

import sfhush
from helpers import events, from_rsf, noisy, run, snr
from sfhush.neural.hush import adapt, examples
from sfhush.neural.hush.add_back import examples as record_examples
from sfhush.neural.hush.add_back.pretrain import AddBackObjective
from sfhush.neural.hush.batches import StoredExamples
from sfhush.neural.hush.cube import pretrain as cubes
from sfhush.neural.hush.cube.network import KIND, CubeNet, trained_cube_network
from sfhush.neural.hush.loss import error_in_decibels
from sfhush.neural.hush.method import SHIPPED, SHIPPED_FOR_CUBES
from sfhush.neural.hush.network import HushNet, trained_network
from sfhush.neural.hush.pretrain import Plan, pretrain
from sfhush.neural.hush.pretrain_local import LocalObjective
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.weights import SavedModel


@pytest.fixture
def small_examples(monkeypatch):
    monkeypatch.setattr(examples, "SHAPES", {(32, 64): 1.0})
    monkeypatch.setattr(record_examples, "SHAPES", {(16, 200): 1.0})


def mean_loss(network):
    """On examples that no training draws."""
    losses = []
    for number in range(16):
        example = examples.example(np.random.default_rng([7, 7, 7, number]))
        data, clean, live, negligible = (Backend().tensor(array[None]) for array in example)
        with torch.no_grad():
            losses.append(error_in_decibels(network(data, live), data, clean, live, negligible))
    return np.mean(losses)


def test_the_shipped_models_are_small_and_have_the_documented_settings():
    saved, plan = SavedModel.read(SHIPPED, "sfhush"), Plan()
    assert SHIPPED.stat().st_size + SHIPPED_FOR_CUBES.stat().st_size < 10e6
    assert saved.version == 3
    assert saved.settings == {name: x for name, x in asdict(plan).items() if name != "local"}
    wanted = {"steps": cubes.STEPS, "examples": cubes.EXAMPLES, "seed": 0}
    assert SavedModel.read(SHIPPED_FOR_CUBES, KIND).settings == wanted


def test_pretraining_lowers_the_error_on_unseen_examples(small_examples, monkeypatch):
    monkeypatch.setattr(LocalObjective, "batch_size", 2)
    pretrain(Path("model"), Plan(steps=40, add_back_steps=1, examples=1, seed=1), Backend())
    trained = trained_network(SavedModel.read("model", "sfhush"))
    assert mean_loss(trained) < mean_loss(Backend().build(HushNet, 1)) - 0.3


def test_the_add_back_learns_and_leaves_the_local_stages_alone(small_examples):
    plan = Plan(add_back_steps=40, examples=8, seed=1, local=SHIPPED)
    pretrain(Path("model"), plan, Backend())
    trained, shipped = (trained_network(SavedModel.read(x, "sfhush")) for x in ("model", SHIPPED))
    for name, weight in shipped.local_weights().items():
        assert torch.equal(weight, trained.local_weights()[name])

    def loss(network):
        objective = AddBackObjective(
            network.add_back, Backend(), StoredExamples(Path("model"), 8, 1)
        )
        return np.mean([objective.gradients(np.random.default_rng(n))[0] for n in range(12)])

    assert loss(trained) < loss(Backend().build(HushNet, 1)) - 0.3


def test_pretraining_gives_the_same_weights_on_any_cores():
    for cores in (1, 2):
        plan = Plan(steps=1, add_back_steps=1, examples=1, seed=1)
        pretrain(Path(f"model{cores}"), plan, Backend(), cores)
    assert Path("model1").read_bytes() == Path("model2").read_bytes()


def test_the_cube_network_learns(monkeypatch):
    monkeypatch.setattr(cubes, "SHAPES", {(10, 12, 32): 1.0})
    cubes.pretrain(Path("model"), 20, 4, 1, Backend())

    def loss(network):
        objective = cubes.CubeObjective(network, Backend(), StoredExamples(Path("model"), 4, 1))
        return np.mean([objective.gradients(np.random.default_rng(n))[0] for n in range(6)])

    trained = trained_cube_network(SavedModel.read("model", KIND))
    assert loss(trained) < loss(Backend().build(CubeNet, 1)) - 0.3


def test_adaptation_mends_a_network_that_suits_the_data_badly(small_examples, monkeypatch):
    monkeypatch.setattr(adapt, "_RATE", 3e-4)  # as ten times the steps would
    saved = SavedModel.read(SHIPPED, "sfhush")
    saved.tensors["unet.head.bias"][:4] += 8  # adds a constant to everything
    Path("biased").write_bytes(saved.to_bytes())
    clean = events()
    before, after = (
        snr(clean, sfhush.denoise(noisy(clean), model="biased", adapt=steps, passes=1))
        for steps in (0, 12)
    )
    assert after > before + 0.3


def test_an_adapted_model_serves_the_rest_of_the_survey(small_examples):
    data = noisy(events())
    adapted = run("sfhush adapt=3 save=model curve=losses.rsf", data).data
    np.testing.assert_array_equal(run("sfhush model=model", data).data, adapted)
    assert from_rsf(Path("losses.rsf")).shape == (1, 3)
    assert 20 < snr(run("sfhush", data).data, adapted) < 100


def test_a_model_and_a_curve_can_be_asked_for_with_no_adaptation():
    data = noisy(events())
    result = run("sfhush save=model curve=losses.rsf", data).data
    np.testing.assert_array_equal(run("sfhush model=model", data).data, result)
    assert Path("losses.rsf").exists()
