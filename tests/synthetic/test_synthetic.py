from pathlib import Path

import numpy as np
import pytest

from helpers import events, from_rsf, run, snr

CLEAN = events(200, 256)


def test_gathers_follow_their_hyperbolas():
    done = run("sfhushsynth kind=gathers")
    assert done.data.shape == (9, 40, 500)
    assert [done.keys[key] for key in ("d1", "d2", "unit2")] == ["0.004", "40", "m"]
    one = run("sfhushsynth n3=1 times=1 velocities=2000 amplitudes=-2").data
    np.testing.assert_array_equal(
        one.argmin(1), np.rint(np.hypot(1, 40 * np.arange(40) / 2000) / 0.004)
    )
    assert one.min() == -2


@pytest.mark.parametrize(
    "kind", ["layers salt=y unconformity=y", "shots", "crossing", "diffractions", "scenes"]
)
def test_random_kinds_follow_their_seed(kind):
    first, again, other = (
        run(f"sfhushsynth kind={kind} n1=90 n2=50 n3=2 seed={s}").data for s in (1, 1, 2)
    )
    np.testing.assert_array_equal(first, again)
    assert snr(first, other) < 3
    assert run(f"sfhushsynth kind={kind} n1=1 n2=1").data.shape == (1, 1)


def test_a_layered_cube_is_coherent_both_ways_and_has_the_wavelet():
    cube = run("sfhushsynth kind=layers n1=256 n2=40 n3=30 frequency=30 n4=2").data
    assert snr(cube[:, 1:], cube[:, :-1]) > 6
    assert snr(cube[:, :, 1:], cube[:, :, :-1]) > 6
    power = np.mean(abs(np.fft.rfft(cube)) ** 2, (0, 1, 2))
    assert np.average(np.fft.rfftfreq(256, 0.004), weights=power) == pytest.approx(32, abs=6)


def test_an_impedance_model_is_convolved():
    np.savez("model.npz", model=np.repeat([[1.0] * 3, [3.0] * 3], 50, axis=0))
    phase = (np.pi * 25 * 0.004 * (np.arange(99) - 49)) ** 2
    data = run("sfhushsynth impedance=model.npz frequency=25").data
    np.testing.assert_allclose(
        data, np.tile(0.5 * (1 - 2 * phase) * np.exp(-phase), (3, 1)), atol=1e-5
    )


def test_impossible_models():
    assert run("sfhushsynth frequency=200").failed("Nyquist")
    assert run("sfhushsynth n2=1000000000").failed("limited")


@pytest.mark.parametrize("pipe", [False, True])
@pytest.mark.parametrize("kind", ["white", "band", "uneven"])
def test_noise_has_its_level_colour_and_variation(kind, pipe):
    data = run(f"sfhushnoise kind={kind} snr=-3.01 noise=n.rsf", CLEAN, pipe=pipe).data
    noise = from_rsf(Path("n.rsf"))
    assert snr(CLEAN, data) == pytest.approx(-3.01, abs=1e-4)
    np.testing.assert_allclose(data - noise, CLEAN, atol=1e-5)
    power = np.mean(abs(np.fft.rfft(noise)) ** 2, 0)
    assert (power[90:].mean() > 0.5 * power.mean()) == (kind == "white")
    assert (np.log(noise.std(1)).std() > 0.3) == (kind == "uneven")


def test_noise_by_deviation_and_in_mutes():
    assert run("sfhushnoise sigma=0.2", 0 * CLEAN).data.std() == pytest.approx(0.2, rel=1e-3)
    assert run("sfhushnoise snr=0", 0 * CLEAN).failed("all zero")
    assert not run("sfhushnoise mutes=y", CLEAN * (np.arange(256) > 50)).data[:, :50].any()
