"""What top=, bottom=, band= and amount= do to a result."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sfhush
from helpers import events, from_rsf, noisy, run, saved, snr, to_rsf, to_segy
from surveys import OFFSETS, denoised, recorded, same_bits

SHOT, TIME = recorded(), 0.004 * np.arange(160)
REMOVED = SHOT - sfhush.fx(SHOT, dt=0.004)
BREAKS = 0.05 + OFFSETS[:, None] / 2000


def gate(top=-np.inf, bottom=np.inf, taper=0.04, time=TIME):
    down, up = (np.clip(inside / taper, 0, 1) for inside in (time - top, bottom - time))
    return (np.sin(np.pi / 2 * down) * np.sin(np.pi / 2 * up)) ** 2


def assert_takes(share, result, data=SHOT, removed=REMOVED):
    share = np.broadcast_to(share, data.shape)
    assert_allclose(data - result, share * removed, atol=2e-4)
    assert same_bits(result[share == 0], data[share == 0])


def fx(words, data=SHOT):
    return run(f"sfhushfx workers=1 {words}", data)


@pytest.mark.parametrize(
    ("words", "share"),
    [
        ("top=0.2", gate(0.2)),
        ("bottom=0.41 taper=0.1", gate(bottom=0.41, taper=0.1)),
        ("top=0.2 bottom=0.4 taper=0", (np.arange(160) >= 50) & (np.arange(160) <= 100)),
        ("amount=0.4", 0.4),
        ("amount=0", 0),
        ("tamount=0.1,0.3,4 amount=0,0.8,1", np.interp(TIME, [0.1, 0.3, 4], [0, 0.8, 1])),
        ("top=0.1 amount=0.5", 0.5 * gate(0.1)),
    ],
)
def test_what_is_removed_is_scaled(words, share):
    result = fx(f"{words} noise=noise.rsf").data
    assert_takes(share, result)
    assert_allclose(result + from_rsf(Path("noise.rsf")), SHOT, atol=1e-6)


def test_all_of_it_is_the_default():
    assert same_bits(fx("amount=1 top=-1").data, fx("").data)


@pytest.mark.parametrize("shape", [(1, 160), (32, 160)])
def test_amounts_from_a_file_or_an_array(shape):
    share = np.random.default_rng(0).uniform(0, 1, shape).astype("f4")
    assert_takes(share, fx(f"amount={saved('share.rsf', share)}").data)
    assert_takes(share, sfhush.fx(SHOT, dt=0.004, amount=share.squeeze()))


def test_python_takes_numbers_arrays_and_files():
    Path("top.rsf").write_bytes(to_rsf(BREAKS.T))
    for top in (BREAKS[:, 0], list(BREAKS[:, 0]), Path("top.rsf")):
        result = sfhush.fx(SHOT, dt=0.004, top=top, bottom=0.6, amount=[1, 0.5], tamount=[0, 0.5])
        assert_takes(gate(BREAKS, 0.6) * np.interp(TIME, [0, 0.5], [1, 0.5]), result)
    with pytest.raises(sfhush.HushError, match="dt="):
        sfhush.fx(SHOT, top=0.1)


@pytest.mark.parametrize("words", ["tile=32 key=none", "vnmo=1900", "group=2 workers=2"])
@pytest.mark.parametrize("pipe", [False, True])
def test_gates_hold_across_tiles_nmo_and_delays(words, pipe):
    delays = np.tile(8 * (np.arange(32) // 8), 3)
    data = recorded(offsets := np.tile(OFFSETS, 3), start=delays / 1000)
    headers = dict(offset=offsets, delrt=delays, fldr=np.repeat([1, 2, 3], 32))
    Path("top.txt").write_text("offset time\n0 0.05\n1000 0.55\n")
    removed = data - denoised(data, words, **headers)[0]
    result, _ = denoised(data, f"{words} top=top.txt tamount=0,0.5 amount=0,1", pipe, **headers)
    time = TIME + delays[:, None] / 1000
    share = gate(np.tile(BREAKS, (3, 1)), time=time) * np.minimum(time / 0.5, 1)
    assert_takes(share, result, data, removed)


def test_a_horizon_on_a_cube_in_tiles():
    iline, xline = np.indices((36, 8)).reshape(2, -1)
    data = noisy(np.tile(events(8, 160), (36, 1)), 0.3)
    headers = dict(iline=100 + iline, xline=2 * xline + 1)
    Path("top.txt").write_text("100 1 0.1\n100 15 0.17\n135 1 0.275\n135 15 0.345\n")
    removed = data - denoised(data, "dim=3 tile=32", **headers)[0]
    result, _ = denoised(data, "dim=3 tile=32 top=top.txt", **headers)
    assert_takes(
        gate(0.1005 + (0.005 * iline + 0.01 * xline)[:, None] - 5e-4), result, data, removed
    )


@pytest.mark.parametrize(("unit", "step"), [("m", 5), ("km", 0.005), ("ms", 4)])
def test_axis_1_gives_the_unit(unit, step):
    data = to_rsf(SHOT, f"d1={step} o1={100 * step} unit1={unit}")
    removed = SHOT - fx("", data).data
    result = fx(f"top={150 * step} taper={20 * step}", data).data
    assert_takes(gate(50, taper=20, time=np.arange(160)), result, SHOT, removed)


def test_ibm_samples_outside_the_gate_keep_their_bytes():
    words = np.random.default_rng(0).integers(0x41000001, 0x41FFFFFF, (16, 160))  # not normalised
    out = fx("top=0.2", to_segy(words, code=1)).out
    after = np.frombuffer(out, ">u4", offset=3600).reshape(16, -1)[:, 60:]
    assert (after[:, :51] == words[:, :51]).all() and (after[:, 60:] != words[:, 60:]).any()


@pytest.mark.parametrize("band", ["0,0,40,60", "10,20,40,60", "10,60"])
@pytest.mark.parametrize("words", ["", "top=0.2 taper=0", "amount=0,1 tamount=0.3,0.31"])
def test_outside_the_band_nothing_changes(band, words):
    data = SHOT * (TIME > BREAKS / 2)
    data[5, 100] = -999
    result = fx(f"band={band} null=-999 {words}", data).data
    assert not result[data == 0].any() and result[5, 100] == -999
    assert same_bits(result[:, :50], data[:, :50]) == bool(words)
    power, hertz = abs(np.fft.rfft(data - result, 2048)) ** 2, np.fft.rfftfreq(2048, 0.004)
    outside = (hertz < float(band.split(",")[0])) | (hertz > 60)
    assert power[:, outside].sum() < 1e-6 * power.sum()


def test_inside_the_band_as_much_is_removed():
    data = noisy(events(32, 1000), 0.5)
    whole, part = (np.fft.rfft(data - fx(x, data).data) for x in ("", "band=5,10,40,60"))
    inside = slice(44, 156)  # 11 to 39 Hz
    assert snr(whole[:, inside].real, part[:, inside].real) > 20


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("top=0.4 bottom=0.2", "top lies below the bottom"),
        ("top=200", "leaves nothing to denoise, since the record runs from 0 to 0.636 s"),
        ("bottom=500", "unit of axis 1"),
        ("top=0.1 taper=100", "unit of axis 1"),
        ("top=nan", "finite"),
        ("top=nowhere.txt", "not a number, a trace header key or a file"),
        ("top=muts", "has no headers"),
        ("taper=0.1", "neither is given"),
        ("band=10,20,30", "four frequencies, or two"),
        ("band=40,20", "must increase"),
        ("band=130,140", "reach 125 Hz"),
        ("amount=80", "from 0 to 1"),
        ("amount=0.2,0.4", "tamount="),
        ("amount=0.2,0.4 tamount=0,1,2", "3 values"),
        ("amount=0.2,0.4 tamount=0,500", "unit of axis 1"),
        ("tamount=0,1", "amount=, which is missing"),
        ("amount=few.rsf", "has 3 traces"),
        ("top=few.rsf", "has 480 values"),
    ],
)
def test_what_cannot_be_meant_is_refused(words, cause):
    saved("few.rsf", np.zeros((3, 160)))
    assert fx(words).failed(cause)
