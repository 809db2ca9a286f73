"""A model's settings are not believed until its weights bear them out."""

import pytest
import torch

from helpers import events, run, saved
from sfhush.errors import HushError
from sfhush.neural.runtime.weights import SavedModel

HUGE = {"arch": "improved", "filters": 128, "levels": 6, "depth": 8, "kernel": 7}


def test_nothing_is_allocated_for_settings_that_the_weights_do_not_fit():
    model = SavedModel("sfhushgan", {}, {"weight": torch.zeros(2, 2)}, "a.safetensors")
    with pytest.raises(HushError, match="do not fit"):
        model.built(lambda: torch.nn.Linear(2**24, 2**24, bias=False))  # a petabyte


@pytest.mark.parametrize(
    ("change", "cause"), [({}, "do not fit"), ({"filters": 8.0}, "8.0"), ({"levels": True}, "True")]
)
def test_a_tiny_file_that_describes_a_huge_network(change, cause):
    saved("model", SavedModel("sfhushgan", HUGE | change, {}).to_bytes())
    assert run("sfhushgan model=model", events(32, 32)).failed(cause)
