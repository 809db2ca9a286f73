"""adapted.safetensors was saved by commit 6b73f3d, and results.npz holds what it gave there."""

from pathlib import Path

import numpy as np
import pytest

import sfhush
from helpers import run, snr
from sfhush.neural.runtime.weights import SavedModel

MODEL = Path(__file__).with_name("adapted.safetensors")
RELEASED = np.load(MODEL.with_name("results.npz"))
NMO = {"dt": 0.004, "velocity": 2000, "offset": 10 * np.arange(36)}


@pytest.mark.parametrize(
    ("result", "data", "settings"),
    [
        ("plain", "section", {}),
        ("mild", "section", {"passes": 1, "sigma": 0.4, "strength": 0.7}),
        ("nmo", "section", {"passes": 2, **NMO}),
        ("adapted", "section", {"passes": 1, "adapt": 2}),
        ("whole", "cube", {"passes": 1, "dim": 3}),
    ],
)
def test_a_model_gives_the_result_that_it_gave(result, data, settings):
    found = sfhush.denoise(RELEASED[data], model=str(MODEL), bf16=False, threads=1, **settings)
    assert snr(RELEASED[result], found) > 70


def test_it_is_saved_again_in_its_own_format():
    run(f"sfhush model={MODEL} adapt=1 passes=1 save=again", RELEASED["section"])
    assert SavedModel.read("again", "sfhush").version == 1
    assert run("sfhush model=again passes=1", RELEASED["section"]).status == 0


def test_what_it_cannot_do_is_refused():
    assert run(f"sfhush model={MODEL} strength=1.5", RELEASED["section"]).failed("format 1")
