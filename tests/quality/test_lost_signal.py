"""Where signal was lost. The damage is made here, so the truth is known."""

import numpy as np
import pytest

from helpers import noisy
from sfhush.quality.lost_signal import signal_loss
from surveys import RAW_SHOT, SHOT, shot_with_coda

TRACE, SAMPLE = np.ogrid[:48, :600]
TIME = (SAMPLE + 12) / 600
GAINS = {"none": 1, "tiny": 1e-20, "huge": 1e20, "ramp": 10**TIME, "t2": TIME**2, "fall": 0.1**TIME}


def loss_of(data, result, gain=1, gate=None):
    data, result = ((gain * values).astype("f4") for values in (data, result))
    return signal_loss(data, data - result, data != 0, gate)


def noise_of(kind, seed):
    rng = np.random.default_rng(seed)
    white = rng.standard_normal(SHOT.shape)
    if kind == "ambient waves":
        frequency, phase = rng.uniform([[0.3], [0]], [[0.9], [7]], (2, 200))
        return np.cos((SAMPLE + 2 * TRACE)[..., None] * frequency + phase).sum(-1) / 10
    if kind == "swell":
        patch = np.exp(-(((TRACE - 30) / 4) ** 2) - ((SAMPLE - 400) / 80) ** 2)
        return 10 * patch * np.sin(0.06 * SAMPLE + 0.5 * TRACE + seed)
    return {
        "white": white,
        "stripes": white[:1] * rng.uniform(0.7, 1.3, (48, 1)),
        "hum": np.sin(0.6 * SAMPLE + 0.2 * white[:, :1]) + 0.3 * np.sin(1.8 * SAMPLE),
        "bursts": 30 * white * (rng.random((48, 1)) < 0.15) * (abs(SAMPLE - 400) < 50),
    }[kind]


@pytest.mark.parametrize("gain", GAINS)
def test_a_quiet_part_that_was_erased_is_found_under_any_gain(gain):
    is_erased = (TRACE >= 20) & (abs(SAMPLE - 400) < 80)
    assert np.sum((SHOT * is_erased) ** 2) < 0.005 * np.sum(SHOT**2)
    (region,) = loss_of(RAW_SHOT, SHOT * ~is_erased, GAINS[gain]).regions
    assert region.traces == pytest.approx((20, 47), abs=8)
    assert region.samples == pytest.approx((320, 480), abs=24)
    assert region.share > 0.5


@pytest.mark.parametrize("gain", GAINS)
@pytest.mark.parametrize("kind", ["white", "stripes", "hum", "ambient waves", "bursts", "swell"])
def test_removing_noise_loses_no_signal(kind, gain):
    for seed in range(3):
        clean = noisy(shot_with_coda(seed=seed), 1e-3, seed) if seed else noisy(SHOT, 1e-3)
        loss = loss_of(clean + 0.02 * noise_of(kind, seed), clean, GAINS[gain])
        assert not loss.regions and loss.lost < 0.03
        assert (loss.steady > 0.25) == (
            kind in ("stripes", "hum", "ambient waves")
        ) or kind == "swell"


def test_ambient_waves_may_be_left_in_after_the_first_break():
    data = SHOT + 0.02 * noise_of("ambient waves", 0)
    assert not loss_of(data, data * (SHOT != 0)).regions


def test_a_loss_shows_through_stripes_that_were_rightly_removed():
    data = SHOT + 0.003 * noise_of("stripes", 0)
    assert not loss_of(data, SHOT).regions
    assert loss_of(data, SHOT * (abs(SAMPLE - 250) > 50)).regions


def test_balanced_data_are_judged_by_what_was_taken_elsewhere_unless_a_gate_forbade_that():
    layers = noise_of("ambient waves", 1)
    data, result = noisy(layers, 0.1), layers * (SAMPLE < 400)
    (region,) = loss_of(data, result).regions
    assert region.samples == pytest.approx((400, 599), abs=24)
    steep = np.sin(1.1 * (SAMPLE - TRACE)) * np.sin(0.02 * SAMPLE) / 2
    gate = np.broadcast_to(SAMPLE >= 400, SHOT.shape)
    gated = np.where(gate, steep, data + steep)
    assert loss_of(data + steep, gated).regions
    assert not loss_of(data + steep, gated, gate=gate).regions


def test_removed_under_agc_counts_every_part_alike():
    loss = loss_of(RAW_SHOT, RAW_SHOT * (SAMPLE < 300))
    assert loss.removed == pytest.approx(0.5, abs=0.03)


def test_an_empty_output_is_flagged_even_if_the_input_is_steady():
    layers = noise_of("ambient waves", 1)
    assert loss_of(layers, 0 * layers).regions


def test_wiping_the_traces_at_the_source_is_not_taken_for_removing_a_burst():
    distance = abs(np.arange(32) - 15.7)[:, None]
    after = np.maximum(0.004 * np.arange(300) - 0.03 * distance, 0)
    clean = np.sin(2 * np.pi * 25 * after) * np.exp(-after / 0.15) / distance**1.5
    data = noisy(clean, 0.005)
    (region,) = loss_of(data, clean * (distance > 2)).regions
    assert 14 <= region.traces[0] <= region.traces[1] <= 17
    assert not loss_of(noisy(data, 5 * (np.arange(32) == 3)[:, None], 1), clean).regions


@pytest.mark.filterwarnings("error")
def test_any_shape_and_any_mute_give_finite_scores_and_regions_inside_the_section():
    rng = np.random.default_rng(0)
    for _ in range(150):
        traces, samples = rng.choice([1, 3, 4, 9, 10, 17, 48]), rng.choice([5, 32, 33, 100, 600])
        data = RAW_SHOT[:traces, -samples:] * 10 ** rng.uniform(
            -rng.choice([0, 14]), 0, (traces, 1)
        )
        data *= np.arange(samples) >= rng.integers(0, 1 + rng.choice([0, 2]) * samples, (traces, 1))
        result = data * rng.choice([0, 0.5, 1, -1e9]) * (np.arange(samples) < rng.integers(600))
        loss = loss_of(data, result)
        assert 0 <= loss.lost <= 1.001 and 0 <= loss.removed <= 1.001
        for region in loss.regions:
            assert 0 <= region.traces[0] <= region.traces[1] < traces
            assert 0 <= region.samples[0] <= region.samples[1] < samples
