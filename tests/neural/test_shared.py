"""Optimisers, checkpoints, tiles and saved models."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import safetensors.torch
import torch
from torch import nn

from helpers import events, noisy, run
from sfhush.errors import HushError
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.inference import Tiling, in_tiles
from sfhush.neural.training.optimizers import Adam, Muon
from sfhush.neural.training.trainer import Checkpoint, Trainer, fading

DATA = noisy(events(32, 64))


def small():
    return Backend().build(
        lambda: nn.Sequential(nn.Conv2d(2, 3, 3), nn.BatchNorm2d(3), nn.Conv2d(3, 1, 3)), 0
    )


def loss_of(network, rng):
    return (network(Backend().tensor(rng.standard_normal((2, 2, 8, 8)))) - 1).square().mean()


def test_adam_against_torch():
    ours, theirs = nn.Conv2d(2, 1, 3), nn.Conv2d(2, 1, 3)
    theirs.load_state_dict(ours.state_dict())
    trainer, plain = (
        Trainer(ours, [Adam(ours.parameters(), 0.01)], 20, 0),
        torch.optim.Adam(theirs.parameters(), 0.01),
    )
    for step, rng in trainer:
        trainer.descend(loss_of(ours, rng))
        plain.zero_grad()
        loss_of(theirs, np.random.default_rng([0, step])).backward()
        plain.step()
    torch.testing.assert_close(ours.state_dict(), theirs.state_dict())


def test_resumed_training_equals_unbroken_training():
    def train(path, stop=None, seed=0):
        network = small()
        optimizers = [
            Muon([network[0].weight], 0.01, 0.1, False),
            Adam(network[2].parameters(), 0.01),
        ]
        trainer = Trainer(
            network, optimizers, 10, seed, fading(0.5), Checkpoint(path, {"seed": seed}, 0)
        )
        for step, rng in trainer:
            if step == stop:
                return None
            trainer.descend(loss_of(network, rng))
        return network.state_dict(), trainer.history

    train("broken", stop=6)
    torch.testing.assert_close(train("broken"), train("whole"), rtol=0, atol=0)
    with pytest.raises(HushError, match="another run"):
        train("whole", seed=1)


@pytest.mark.parametrize("shape", [(5, 7), (32, 32), (33, 100)])
def test_tiles_add_up(shape):
    image = noisy(np.zeros((1, *shape)))
    np.testing.assert_allclose(
        in_tiles(lambda tiles: tiles[:, 0], image, Tiling(32, 7, 8)), image[0], atol=1e-5
    )


def test_bad_models_are_refused():
    quick = "epochs=1 patches=4 batch=2 filters=4"
    trained = run(f"sfhushtae {quick} save=tae", DATA).data
    np.testing.assert_array_equal(run("sfhushtae model=tae", DATA).data, trained)
    whole = Path("tae").read_bytes()
    tensors = safetensors.torch.load(whole)

    def variant(tensors=tensors, **changes):
        about = {
            "format": 1,
            "kind": "sfhushtae",
            "settings": {"filters": 4, "tied": True, "patch": 32},
        }
        return safetensors.torch.save(tensors, {"sfhush": json.dumps(about | changes)})

    faults = [
        (whole[:-9], "truncated"),
        (b"", "truncated"),
        (pickle.dumps(tensors), "not a safetensors"),
        (safetensors.torch.save(tensors), "not made by sfhush"),
        (variant(format=2), "newer"),
        (variant(settings={"filters": 10**9}), "damaged"),
        (variant(tensors={}), "do not fit"),
        (variant(tensors={"a": torch.tensor(np.nan)}), "NaN"),
    ]
    for content, cause in faults:
        Path("bad").write_bytes(content)
        assert run("sfhushtae model=bad", DATA).failed("bad", cause)
    for program in ("sfhush", "sfhushsim", "sfhushgan"):
        assert run(f"{program} model=tae", DATA).failed("for sfhushtae", f"not for {program}")
    assert run("sfhushtae model=gone", DATA).failed("gone")
    assert run("sfhushtae model=tae save=tae", DATA).failed("never written to")
