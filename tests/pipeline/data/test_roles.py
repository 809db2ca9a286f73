"""Which traces and samples are data."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sfhush
from helpers import noisy, run, segy_parts, snr, to_segy
from surveys import OFFSETS, SAMPLES, alone, denoised, recorded, reflections, same_bits

SHOT = recorded()
JUNK = 1e6 * noisy(np.zeros((3, SAMPLES)))


@pytest.mark.parametrize("pipe", [False, True])
@pytest.mark.parametrize("code", [4, 6, 9, 21])
def test_auxiliary_traces_are_copied_and_have_no_place(code, pipe):
    data = np.vstack([JUNK[:2], SHOT[:20], JUNK[2:], SHOT[20:]])
    trid = np.r_[code, code, [1] * 20, code, [1] * 12]
    values, err = denoised(data, pipe=pipe, trid=trid, fldr=7 * (trid == 1))
    assert same_bits(values[trid != 1], JUNK)
    assert_array_equal(values[trid == 1], alone(SHOT))
    assert err == "sfhushfx: copied 3 of 35 traces as dead or auxiliary (roles=n)\n"
    assert not same_bits(denoised(data, "roles=n", trid=trid)[0][:2], JUNK[:2])


@pytest.mark.parametrize("content", [JUNK, np.nan, -np.inf, -0.0])
@pytest.mark.parametrize("words", ["", "vnmo=1900", "ortho=y"])
def test_dead_traces_keep_their_place_whatever_they_hold(content, words):
    dead = np.isin(np.arange(32), [0, 9, 10])
    data = SHOT.copy()
    data[dead] = content
    headers = {"trid": 1 + dead, "offset": OFFSETS * ~dead, "fldr": 7 * ~dead, "delrt": 99 * dead}
    headers["delrt"][0] = 0
    values, _ = denoised(data, f"{words} noise=n.sgy", **headers)
    assert same_bits(values[dead], data[dead])
    assert not segy_parts(Path("n.sgy").read_bytes(), SAMPLES)[2][dead].any()
    zeroed = denoised(SHOT * ~dead[:, None], words, offset=OFFSETS)[0]
    assert_allclose(values[~dead], zeroed[~dead], atol=1e-5)


@pytest.mark.parametrize("words", ["", "dim=3"])
def test_ibm_words_that_float32_cannot_hold_are_copied(words):
    ibm = np.random.default_rng(0).integers(0x41100000, 0x42000000, (36, 40))
    ibm[5] = [0x7FFFFFFF, 0x41000001, 0x80000000, 0x01100000] * 10
    y, x = np.divmod(np.arange(36), 6)
    stream = to_segy(ibm, code=1, trid=1 + (np.arange(36) == 5), iline=y, xline=x)
    before, after = (
        segy_parts(s, 40)[2].view(">u4") for s in (stream, run(f"sfhushfx {words}", stream).out)
    )
    assert (before == after).all(1).nonzero()[0].tolist() == [5]


@pytest.mark.parametrize("code", [0, -1, 9, 12, 130, np.arange(32) % 2, 1000 + np.arange(32)])
def test_odd_codes_on_a_whole_file_mean_data(code):
    values, err = denoised(SHOT, trid=code)
    assert_array_equal(values, alone(SHOT))
    assert err == ""


@pytest.mark.parametrize("words", ["", "dim=3"])
def test_a_file_of_sweeps_is_copied_and_the_user_is_told(words):
    values, err = denoised(SHOT, words, trid=6)
    assert same_bits(values, SHOT)
    assert "32 of 32 traces" in err


@pytest.mark.parametrize("value", [-999.25, 1e30, 0.5, -3.4e38])
@pytest.mark.parametrize("shape", [(32,), (120,), (40, 36)], ids=["gather", "tiles", "cube"])
def test_runs_of_a_constant_are_like_zeros(value, shape):
    data = np.resize(SHOT[:, :48], (*shape, 48))
    is_null = np.arange(48) >= 47 - np.arange(shape[-1])[:, None] % 9  # some tails of one sample
    is_null[7], is_null[11, 20:24] = True, True
    is_null = np.broadcast_to(is_null, data.shape)
    settings = {"tile": 32, "dim": data.ndim, "workers": 1, "lenf": 2}
    result = sfhush.fx(np.where(is_null, np.float32(value), data), **settings)
    assert (result[is_null] == np.float32(value)).all()
    assert_array_equal(result[~is_null], sfhush.fx(data * ~is_null, **settings)[~is_null])


@pytest.mark.parametrize("name", ["nan", "NaN", "-inf", "-999.25", "1e30"])
@pytest.mark.parametrize("words", ["", "dim=3", "tile=32"])
def test_a_named_null_needs_no_run(name, words):
    data = np.tile(SHOT[:, :40], (2, 1))
    is_null = np.zeros(data.shape, bool)
    is_null[::3, 5::7] = True
    result = run(f"sfhushfx null={name} {words}", np.where(is_null, float(name), data)).data
    assert same_bits(result[is_null], np.full(is_null.sum(), float(name)))
    zeroed = run(f"sfhushfx null=0 {words}", data * ~is_null).data
    assert_array_equal(result[~is_null], zeroed[~is_null])


def test_nan_that_is_not_named_is_an_error():
    data = SHOT.copy()
    data[4, 6:20] = np.nan
    assert run("sfhushfx", data).failed("trace 5, sample 7", "null=nan")
    assert run("sfhushfx null=-999.25", data).failed("trace 5, sample 7")
    assert run("sfhushfx eps=nan", SHOT).failed("not a number")
    assert np.isnan(sfhush.fx(data, null=np.nan)).sum() == 14


def test_constants_can_be_taken_for_data():
    data = SHOT.copy()
    data[:, -20:] = 2
    assert "constants=n" in run("sfhushfx", data).err
    assert (run("sfhushfx constants=n", data).data[:, -20:] != 2).all()


def test_a_cube_leaves_out_what_is_not_data_and_parts_its_sensors():
    cubes = [np.stack([recorded(OFFSETS[:9] + 9 * y, k)[:, :60] for y in range(8)]) for k in (0, 1)]
    cubes[1] *= 1000
    cubes[0][3, 4] = 0
    y, x, sensor = np.unravel_index(np.arange(144), (8, 9, 2))
    trid = np.r_[6, np.where((y == 3) & (x == 4) & (sensor == 0), 2, 11 + sensor), 4]
    data = np.vstack([JUNK[:1, :60], np.stack(cubes, 2).reshape(144, 60), JUNK[1:2, :60]])
    data[trid == 2] = np.nan
    lines = {"iline": np.r_[0, 500 + y, 0], "xline": np.r_[0, 900 + x, 0]}
    values, err = denoised(data, "dim=3", pipe=True, trid=trid, **lines)
    assert same_bits(values[trid < 11], data[trid < 11])
    for code, cube in zip((11, 12), cubes, strict=True):
        expected = sfhush.fx(cube, dim=3)[cube.any(-1)]
        assert_array_equal(values[trid == code], expected)
    assert "3 of 146" in err
    assert "sensor=" in err


def test_a_few_traces_with_a_local_code_are_left_alone():
    values, err = denoised(np.vstack([JUNK, SHOT]), trid=np.r_[[101] * 3, [1] * 32])
    assert same_bits(values[:3], JUNK)
    assert_array_equal(values[3:], alone(SHOT))
    assert "left 3 of 35 traces undone" in err


def test_traces_left_undone_are_counted():
    values, err = denoised(SHOT, "key=fldr", fldr=np.r_[1, 1, [2] * 29, 3])
    assert "left 3 of 32 traces undone" in err
    assert same_bits(values[:2], SHOT[:2])
    assert snr(reflections()[2:31], values[2:31]) > 12
