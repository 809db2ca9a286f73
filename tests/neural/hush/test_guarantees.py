"""What holds whatever the weights do. So the weights here are spoilt on purpose."""

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

import sfhush
from helpers import events, hostile_traces, loudest_window, noisy
from sfhush.neural.hush.method import SHIPPED
from sfhush.neural.runtime.weights import SavedModel

NMO = {"dt": 0.004, "velocity": 1500}


@pytest.fixture(scope="module")
def spoilt(tmp_path_factory):
    """A model that invents loud events, with no add-back to undo them."""
    saved = SavedModel.read(SHIPPED, "sfhush")
    generator = torch.Generator().manual_seed(0)
    saved.tensors["unet.head.weight"].normal_(0, 0.5, generator=generator)
    saved.tensors["add_back.is_trained"].zero_()
    path = tmp_path_factory.mktemp("models") / "spoilt"
    path.write_bytes(saved.to_bytes())
    return str(path)


def test_the_spoilt_model_would_be_louder_without_the_limit(spoilt, monkeypatch):
    monkeypatch.setattr("sfhush.pipeline.panels.conditioning.limited", lambda signal, _: signal)
    data = noisy(events())
    assert loudest_window(sfhush.denoise(data, model=spoilt, check=False), data) > 2


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 2**32),
    traces=st.integers(6, 48),
    samples=st.integers(8, 260),
    way=st.sampled_from(["plain", "shipped", "nmo", "cube", "tiles", "bias", "ortho"]),
)
def test_the_output_is_nowhere_louder_than_the_input(spoilt, seed, traces, samples, way):
    data = hostile_traces(np.random.default_rng(seed), traces, samples)
    options = {
        "shipped": {"model": None},
        "nmo": {**NMO, "offset": 12 * np.arange(traces)},
        "cube": {"dim": 3},
        "tiles": {"tile": 32},
        "ortho": {"ortho": True},
    }.get(way, {})
    if way == "cube":
        data = data[: traces // 3 * 3].reshape(3, -1, samples)
    if way == "bias":
        data = data + 2 * np.median(abs(data))
    result = sfhush.denoise(data, **{"model": spoilt, "check": False, "passes": 1} | options)
    assert loudest_window(result, data) < 1.151


@settings(max_examples=8, derandomize=True, deadline=None)
@given(seed=st.integers(0, 2**32), faint=st.sampled_from([1e-6, 1e-12, 1e-38]))
def test_a_mute_is_a_mute_whatever_it_holds(spoilt, seed, faint):
    rng = np.random.default_rng(seed)
    steps = np.sort(rng.integers(3, 120, 4))[np.sort(rng.integers(4, size=32))]
    live, data = np.arange(200) >= steps[:, None], noisy(events(32, 200), 0.5, seed)
    filled = np.where(live, data, faint * noisy(0 * data, 1, seed + 1)).astype("f4")
    with_zeros, result = (
        sfhush.denoise(x, model=spoilt, check=False) for x in (data * live, filled)
    )
    np.testing.assert_array_equal(result[~live], filled[~live])
    np.testing.assert_array_equal(result[live], with_zeros[live])
    assert not with_zeros[~live].any()
