"""Delays, weights and bias."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sfhush
from helpers import noisy, run, segy_parts, snr, to_segy
from surveys import OFFSETS, alone, denoised, recorded, reflections

SHOT, CLEAN = recorded(), reflections()
RANDOM = np.random.default_rng(0).integers(0, 40, 32)


@pytest.mark.parametrize("nmo", ["", "vnmo=1900"])
@pytest.mark.parametrize(
    ("delrt", "scalar", "seconds"),
    [
        (RANDOM // 4 * 4, 0, 1e-3),
        (RANDOM, 0, 1e-3),
        (RANDOM * 9, -10, 1e-4),
        (RANDOM // 8, 10, 0.01),
    ],
    ids=["whole samples", "fractions", "divided", "multiplied"],
)
def test_traces_are_aligned_by_their_delays(delrt, scalar, seconds, nmo):
    clean, data = (make(start=delrt * seconds) for make in (reflections, recorded))
    headers = {"delrt": delrt, "tscalar": scalar, "offset": OFFSETS}
    values, err = denoised(data, nmo, **headers)
    assert snr(clean, values) > snr(CLEAN, denoised(SHOT, nmo, offset=OFFSETS)[0]) - 1
    assert snr(clean, values) > snr(clean, denoised(data, f"{nmo} delays=n", **headers)[0]) + 5
    assert "delays=n" in err


def test_each_gather_has_its_own_start_under_nmo():
    late = recorded(start=0.2, samples=100)
    picks = "tnmo=0.3,0.6 vnmo=1800,2000"
    headers = {"cdp": np.arange(64) // 32, "offset": np.tile(OFFSETS, 2)}
    both, _ = denoised(
        np.vstack([SHOT[:, :100], late]), picks, delrt=200 * headers["cdp"], **headers
    )
    assert_allclose(both[32:], denoised(late, picks, delrt=200, offset=OFFSETS)[0], atol=1e-4)


def test_sfhushnmo_takes_each_traces_own_delay():
    delrt = 4 * (RANDOM // 4)
    time = 0.004 * np.arange(160) + delrt[:, None] / 1000
    data = np.exp(-(((time - np.hypot(0.4, OFFSETS[:, None] / 1900)) / 0.01) ** 2))
    flat = run("sfhushnmo vnmo=1900", to_segy(data, delrt=delrt, offset=OFFSETS)).out
    assert_array_equal(segy_parts(flat, 160)[2].argmax(1), 100 - delrt // 4)


def test_delays_that_the_samples_contradict_are_ignored():
    values, err = denoised(SHOT, delrt=RANDOM)
    assert_array_equal(values, alone(SHOT))
    assert "delays=y" in err
    assert snr(CLEAN, denoised(SHOT, "delays=y", delrt=RANDOM)[0]) < snr(CLEAN, values) - 5


def test_a_cube_honours_delays_and_weights():
    y, x = np.divmod(np.arange(120), 12)
    delrt, trwf = np.random.default_rng(0).integers(0, [[40], [8]], (2, 120))
    offsets = 100 + 20 * x + 9 * y
    clean, data = (make(offsets, start=delrt / 1000) for make in (reflections, recorded))
    gains = 2.0 ** trwf[:, None]
    values, _ = denoised(data * gains, "dim=3", iline=y, xline=x, delrt=delrt, trwf=trwf)
    tidy = sfhush.fx(recorded(offsets).reshape(10, 12, -1), dim=3).reshape(120, -1)
    assert snr(clean, values / gains) > snr(reflections(offsets), tidy) - 1


@pytest.mark.parametrize("code", [3, 5])
def test_weights_are_honoured_and_stay_true_of_the_output(code):
    trwf = 8 + RANDOM % 4
    gains = 2.0 ** trwf[:, None]
    values, err = denoised(np.round(SHOT * gains), code=code, trwf=trwf)
    assert snr(alone(SHOT), values / gains) > 50
    assert "weights=n" in err
    assert snr(alone(SHOT), denoised(SHOT * gains, "weights=n", trwf=trwf)[0] / gains) < 10


@pytest.mark.parametrize("trwf", [RANDOM % 4, RANDOM * 500], ids=["already applied", "junk"])
def test_weights_that_cannot_be_true_are_ignored(trwf):
    assert_array_equal(denoised(SHOT, trwf=trwf)[0], alone(SHOT))


@pytest.mark.parametrize("method", ["fx", "wavelet"])
@pytest.mark.parametrize(
    "bias", [3000, -0.5, RANDOM / 10 - 2, 50 * (RANDOM == 0), 128 + RANDOM],
    ids=["common", "small", "by trace", "one trace", "both"],
)  # fmt: skip
def test_a_bias_costs_nothing_and_stays(method, bias):
    function, bias = getattr(sfhush, method), np.reshape(bias, (-1, 1)).astype("f4")
    live = np.arange(160) >= np.arange(32)[:, None] // 2
    result = function((SHOT + bias) * live)
    assert not result[~live].any()
    assert (
        snr(CLEAN * live, (result - bias) * live) > snr(CLEAN * live, function(SHOT * live)) - 0.5
    )


def test_a_bias_can_be_treated_as_data():
    data = SHOT + RANDOM[:, None].astype("f4")
    assert "keepbias=n" in run("sfhushfx", data).err
    assert abs(sfhush.fx(data, keepbias=False).mean(1) - RANDOM).max() > 5


def test_slow_noise_is_no_bias():
    swell = np.sin(2 * np.pi * (np.arange(160) / 230 + RANDOM[:, None] / 40))
    for data in (SHOT, SHOT + swell, noisy(0 * SHOT)):
        assert "bias" not in run("sfhushfx", data).err


def test_what_a_method_keeps_is_not_touched_by_the_alignment():
    data = recorded(start=RANDOM / 1000)
    done = run("sfhushwavelet threshold=0 spins=1", to_segy(data, delrt=RANDOM))
    assert "aligned" in done.err
    assert snr(data, segy_parts(done.out, 160)[2]) > 80
