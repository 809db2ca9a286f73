from pathlib import Path

import numpy as np
import pytest
import torch

import sfhush
from helpers import events, from_rsf, noisy, run, snr
from sfhush.neural.hush import adapt, examples, pretrain
from sfhush.neural.hush.loss import error_in_decibels
from sfhush.neural.hush.method import SHIPPED
from sfhush.neural.hush.network import HushNet, trained_network
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.weights import SavedModel


@pytest.fixture
def small_examples(monkeypatch):
    monkeypatch.setattr(examples, "SHAPES", {(32, 64): 1.0})


def mean_loss(network):
    """On examples that no training draws."""
    losses = []
    for number in range(16):
        example = examples.example(np.random.default_rng([7, 7, 7, number]))
        data, clean, live, negligible = (Backend().tensor(array[None]) for array in example)
        with torch.no_grad():
            losses.append(error_in_decibels(network(data, live), data, clean, live, negligible))
    return np.mean(losses)


def test_the_shipped_model_is_small_and_has_the_documented_settings():
    saved = SavedModel.read(SHIPPED, "sfhush")
    assert SHIPPED.stat().st_size < 10e6
    assert (saved.version, saved.settings) == (2, {"steps": pretrain.STEPS, "seed": 0})


def test_pretraining_lowers_the_error_on_unseen_examples(small_examples, monkeypatch):
    monkeypatch.setattr(pretrain, "_BATCH", 2)
    pretrain.pretrain(Path("model"), 40, 1, Backend())
    trained = trained_network(SavedModel.read("model", "sfhush"))
    assert mean_loss(trained) < mean_loss(Backend().build(HushNet, 1)) - 0.3


def test_pretraining_gives_the_same_weights_on_any_cores():
    for cores in (1, 2):
        pretrain.pretrain(Path(f"model{cores}"), 1, 1, Backend(), cores)
    assert Path("model1").read_bytes() == Path("model2").read_bytes()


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
