from pathlib import Path

import numpy as np
import pytest

import sfhush
from helpers import events, noisy, run, snr
from sfhush.neural.hush import denoiser, pretrain
from sfhush.neural.hush.method import SHIPPED
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.inference import Tiling
from sfhush.neural.runtime.weights import SavedModel


@pytest.fixture(scope="module")
def clean():
    return run("sfhushsynth kind=layers n1=256 n2=160 frequency=25 seed=3").data


def test_the_shipped_model_is_small_and_made_by_the_documented_command():
    assert SHIPPED.stat().st_size < 5e6
    assert SavedModel.read(SHIPPED, "sfhush").settings == {"steps": pretrain.STEPS, "seed": 0}


@pytest.mark.parametrize("kind", ["white", "band", "uneven"])
def test_it_beats_the_best_baselines(clean, kind):
    data = run(f"sfhushnoise kind={kind}", clean).data
    ours = snr(clean, sfhush.denoise(data, adapt=0))
    assert ours > max(snr(clean, sfhush.mssa(data)), snr(clean, sfhush.ddtf(data))) + 1


@pytest.mark.parametrize(
    ("kind", "decibels"),
    [("layers faults=0", 35), ("shots", 35), ("diffractions", 35), ("layers faults=4", 25)],
)
def test_noise_free_data_come_back(kind, decibels):
    clean = run(f"sfhushsynth kind={kind} n1=256 n2=160").data
    assert snr(clean, sfhush.denoise(clean, adapt=5)) > decibels


def test_pure_noise_gives_no_events_and_no_nyquist_peak():
    data = noisy(np.zeros((128, 256)))
    result = sfhush.denoise(data, adapt=5)
    assert result.std() < 0.04
    assert abs(result).max() < 0.6


def test_nothing_is_added_outside_the_band(clean):
    data = run("sfhushnoise kind=band", clean).data
    before, after = (
        np.mean(abs(np.fft.rfft(d * np.hanning(256))) ** 2, 0)
        for d in (data, sfhush.denoise(data, adapt=0))
    )
    assert after[-3:].max() < before.max() * 1e-5


@pytest.mark.parametrize("size", [8, 1e4, 1e20])
def test_spikes_and_bursts_go_without_smearing(clean, size):
    data = noisy(clean, 0.3)
    plain = sfhush.denoise(data, adapt=0)
    data[40, 100] += size
    data[80, 60:100] += size * np.sin(np.arange(40))
    data[120:122, 200] -= size
    assert abs(sfhush.denoise(data, adapt=0) - plain).max() < 1.3


def test_trace_amplitudes_are_kept(clean):
    gains = np.random.default_rng(0).lognormal(0, 0.2, (160, 1))
    result = sfhush.denoise(noisy(clean * gains, 0.2), adapt=0)
    found = np.sum(result * clean, 1) / np.sum(clean**2, 1)
    assert np.std(found - gains[:, 0]) < np.std(gains) / 4


def test_sigma_and_strength(clean):
    data = 1000 * noisy(clean, 0.5)
    removed = data - sfhush.denoise(data, adapt=0)
    np.testing.assert_allclose(
        data - sfhush.denoise(data, adapt=0, strength=0.25), removed / 4, atol=0.01
    )
    assert snr(removed, data - sfhush.denoise(data, adapt=0, sigma=500)) > 25
    assert (data - sfhush.denoise(data, adapt=0, sigma=100)).std() < 120
    np.testing.assert_allclose(sfhush.denoise(data, sigma=0), data, rtol=1e-6)


def test_tiles_leave_no_seams(monkeypatch):
    data = noisy(run("sfhushsynth kind=layers n1=400 n2=1300").data)
    whole = sfhush.denoise(data, adapt=0, tile=2048)
    assert snr(whole, sfhush.denoise(data, adapt=0, tile=640)) > 40
    monkeypatch.setattr(denoiser, "TILING", Tiling(320, 192, 8, "constant"))
    assert snr(whole, sfhush.denoise(data, adapt=0, tile=2048)) > 45


def test_an_adapted_model_serves_the_rest_of_the_survey():
    data = noisy(events())
    adapted = run("sfhush adapt=5 save=m.safetensors", data).data
    np.testing.assert_array_equal(run("sfhush model=m.safetensors", data).data, adapted)
    assert not np.array_equal(run("sfhush adapt=0 passes=4", data).data, adapted)


def test_pretraining_learns_and_repeats(monkeypatch):
    monkeypatch.setattr(pretrain, "_SCENES_AT_ONCE", 4)
    monkeypatch.setattr(pretrain, "_STEPS_AT_ONCE", 2)
    for name in "ab":
        pretrain.pretrain(Path(name), 3, 1, Backend())
    assert Path("a").read_bytes() == Path("b").read_bytes()
    assert SavedModel.read("a", "sfhush").tensors["head.weight"].any()


def test_adaptation_does_not_learn_erratic_noise(clean):
    rng, level = np.random.default_rng(0), np.full(clean.shape, 0.4)
    for trace, time in rng.integers(clean.shape, size=(60, 2)):
        level[trace] += rng.lognormal(0.7, 0.6) * np.exp(-(((np.arange(256) - time) / 30) ** 2))
    data = clean + level * (run("sfhushnoise kind=band", clean).data - clean)
    plain, adapted = (snr(clean, sfhush.denoise(data, adapt=n, passes=1)) for n in (0, 40))
    assert plain > snr(clean, data) + 9
    assert adapted > plain - 0.1


def test_a_small_section_is_not_learned_by_heart(clean):
    piece = clean[:40, :100]
    data = run("sfhushnoise kind=band", piece).data
    adapted = run("sfhush save=m curve=c.rsf", data).data
    assert snr(piece, adapted) > snr(piece, sfhush.denoise(data, adapt=0)) - 0.1
    np.testing.assert_array_equal(run("sfhush model=m", data).data, adapted)


def test_a_first_arrival_survives_noisy_traces_with_silence_above_it():
    rng = np.random.default_rng(0)
    phase = (0.35 * (np.arange(400) - 30 - 3.6 * np.arange(96)[:, None])) ** 2
    arrival = 5 * (1 - 2 * phase) * np.exp(-phase)
    level = 0.01 + 0.5 * (rng.random((96, 1)) < 0.3)
    result = sfhush.denoise(arrival + level * rng.standard_normal(arrival.shape), adapt=0)
    assert snr(arrival, result) > 20
    kept = np.sum(result * arrival, 1) / np.sum(arrival**2, 1)
    assert kept[1:-1].min() > 0.8  # an end trace has neighbours on one side only
