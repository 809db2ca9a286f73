"""results.npz holds what commit d39b73e gave. Its weights are today's local stages, unchanged."""

from pathlib import Path

import numpy as np
import pytest
import torch

import sfhush
from helpers import run, snr
from sfhush.neural.hush.method import SHIPPED
from sfhush.neural.hush.network import trained_network
from sfhush.neural.runtime.weights import SavedModel

RELEASED = np.load(Path(__file__).with_name("results.npz"))


@pytest.fixture
def model():
    tensors = SavedModel.read(SHIPPED, "sfhush").tensors
    local = {name: x for name, x in tensors.items() if not name.startswith("add_back.")}
    Path("old").write_bytes(SavedModel("sfhush", {"steps": 12700}, local, version=2).to_bytes())
    return "old"


def test_its_network_gives_what_it_gave(model):
    network, data = trained_network(SavedModel.read(model, "sfhush")), RELEASED["section"]
    with torch.no_grad():
        found = network(torch.from_numpy(data[None]), torch.ones(1, *data.shape)).final
    assert snr(RELEASED["network"], found[0].numpy()) > 100
    assert not any(weight.any() for weight in network.add_back.state_dict().values())


def test_one_pass_gives_what_it_gave_and_the_default_is_still_four(model):
    def result(**settings):
        return sfhush.denoise(RELEASED["section"], model=model, bf16=False, **settings)

    assert snr(RELEASED["one_pass"], result(passes=1)) > 70
    np.testing.assert_array_equal(result(adapt=0), result(passes=1))
    np.testing.assert_array_equal(result(), result(passes=4))
    assert snr(RELEASED["usual"], result()) > 30


def test_it_adapts_and_is_saved_in_format_3(model):
    adapted = run(f"sfhush model={model} adapt=1 save=again", RELEASED["section"]).data
    assert SavedModel.read("again", "sfhush").version == 3
    np.testing.assert_array_equal(run("sfhush model=again", RELEASED["section"]).data, adapted)
