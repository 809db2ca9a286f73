import numpy as np
import pytest

from helpers import noisy, snr
from sfhush.dsp.delays import Alignment
from sfhush.dsp.masks import live_samples
from sfhush.dsp.runs import data_samples, is_null
from surveys import recorded, reflections

SHOT = recorded()
SLOW = noisy(np.sin(np.arange(600) / 12 + np.arange(32)[:, None] / 9), 0.01)


@pytest.mark.parametrize(
    "data",
    [
        SHOT.clip(-1, 1),
        SHOT.clip(-0.2, 0.2),
        SHOT.clip(None, 1.5),
        SLOW.clip(-0.5, 0.5),
        SLOW.clip(-0.5, 0.5) * np.linspace(1, 2, 32)[:, None],
        np.round(SHOT * 3) + 128,
        np.round(SHOT * 100) + 32768,
        np.round(SLOW * 20) + 128,
        np.round(SLOW * 200 + 128).clip(0, 255),
        np.repeat(SHOT, 4, axis=1),
    ],
    ids=[
        "clipped", "clipped hard", "clipped above", "long crests", "clipped, then scaled",
        "few counts", "many counts", "slow integers", "unsigned and clipped", "held samples",
    ],
)  # fmt: skip
def test_waves_that_repeat_a_value_are_data(data):
    assert data_samples(data).mean() > 0.995


@pytest.mark.parametrize("data", [SHOT, SHOT.clip(-1, 1), np.round(SHOT * 9) + 128])
@pytest.mark.parametrize("value", [-999.25, 1e30])
def test_nulls_are_found_among_them(data, value):
    is_padding = np.zeros(data.shape, bool)
    is_padding[3], is_padding[5:9, :20], is_padding[12, 50:53], is_padding[20, 70] = [True] * 4
    assert np.array_equal(data_samples(np.where(is_padding, value, data)), ~is_padding)


def test_a_mute_of_unsigned_samples_is_found_and_its_value_is_data_elsewhere():
    data = np.round(SHOT * 9) + 128
    data[:, :15] = 128
    live = data_samples(data)
    assert not live[:, :15].any()
    assert live[:, 20:].all()


def test_each_trace_may_be_padded_with_its_last_value():
    data = SHOT.copy()
    data[:, 130:] = data[:, 130:131]
    assert np.array_equal(data_samples(data), np.broadcast_to(np.arange(160) < 130, data.shape))


def test_data_without_noise_lose_only_their_zeros():
    clean = reflections()
    assert np.array_equal(data_samples(clean), live_samples(clean))


def test_a_null_matches_as_ibm_rounds_it():
    assert is_null(np.float32([1e30 * (1 + 5e-7), 1.001e30]), 1e30).tolist() == [True, False]
    assert is_null(np.float32([-999999, -999998]), -999999).tolist() == [True, False]


@pytest.mark.parametrize("spread", [0.9, 30, 5000])
def test_alignment_is_undone_and_stays_small(spread):
    clean, alignment = reflections(), Alignment(np.linspace(0, spread, 32), 160)
    aligned = alignment.forward(clean)
    assert aligned.shape[1] <= 3 * 160
    assert snr(clean, alignment.inverse(aligned)) > 40


def test_alignment_puts_samples_at_their_true_times():
    delays = np.random.default_rng(0).uniform(0, 8, 32)
    delays[0] = 0
    aligned = Alignment(delays, 160).forward(reflections(start=0.004 * delays))
    assert snr(reflections()[:, 12:150], aligned[:, 12:150]) > 50
