"""Where SU differs from SEG-Y: byte orders, and the floats at the end of its headers."""

import struct

import numpy as np
import pytest
import segyio

import sfhush
from helpers import events, noisy, run, saved, to_rsf, to_segy
from sfhush.formats.segy import sample_bits

DATA = noisy(events(12, 20))


def su(data, order="<", sample_order=None, floats=(0, 0, 0, 0), **keys):
    records = np.frombuffer(to_segy(data, order, head=False, **keys), "u1").reshape(len(data), -1)
    records = records.copy()
    records[:, 240:] = data.astype(f"{sample_order or order}f4").view("u1")
    if any(floats):
        records[:, 180:196] = np.array(floats, f"{order}f4").view("u1")
    return records.tobytes()


def as_rsf(stream, words="", pipe=False):
    return run(f"sfhushconvert format=rsf {words}", stream, pipe=pipe)


def numbers(done, *keys):
    return [float(done.keys[key]) for key in keys]


def spike():
    data = np.zeros((3, 20), "f4")
    data[2, 7] = 1
    return data


SAMPLES = {
    "noise": DATA,
    "whole numbers": np.rint(DATA * 10827),
    "large whole numbers": np.rint(DATA * 2e5),
    "tiny": DATA * np.float32(1e-30),
    "huge": DATA * np.float32(1e30),
    "wavelets with vanishing tails": events(12, 200),
    "one spike": spike(),
    "after many dead traces": np.vstack([np.zeros((400, 20), "f4"), DATA]),
    "after null traces": np.vstack([np.full((400, 20), 1e30, "f4"), DATA]),
}


@pytest.mark.parametrize("orders", ["<<", ">>", "><", "<>"])
@pytest.mark.parametrize("name", SAMPLES)
def test_the_order_of_the_samples_is_found_apart(name, orders):
    done = as_rsf(su(SAMPLES[name], *orders), pipe=True)
    assert done.err == ""
    np.testing.assert_array_equal(done.data, SAMPLES[name])


def test_both_orders_are_written_back():
    stream = su(DATA, ">", "<", cdp=np.arange(12))
    assert run("sfhushconvert", stream).out == stream
    assert run("sfhushfx", stream).out == su(sfhush.fx(DATA), ">", "<", cdp=np.arange(12))


def test_an_order_that_does_not_show_can_be_given(monkeypatch):
    monkeypatch.setattr(sample_bits, "_LOOK_AHEADS", (1000,))
    stream = su(SAMPLES["after many dead traces"], ">", "<")
    assert "sampleendian=" in as_rsf(stream).err
    np.testing.assert_array_equal(as_rsf(stream, "sampleendian=little").data[400:], DATA)


@pytest.mark.parametrize("traces", [2, 12])
def test_a_wrong_override_is_named(traces):
    assert as_rsf(su(DATA[:traces]), "endian=big").failed("SU with little-endian", "endian=big")
    assert as_rsf(su(DATA[:traces], ">"), "endian=little").failed("big-endian", "endian=little")
    assert as_rsf(su(DATA[:traces]), "ns=30").failed("20 samples", "ns=30")
    assert as_rsf(to_segy(DATA[:traces]), "endian=little").failed("is big-endian SEG-Y")


@pytest.mark.parametrize(
    ("d1", "o1"), [(0.004, 0.0125), (0.0000625, -0.1), (1e-10, 2e-9), (0.1, 50), (0.002, 4.00055)]
)
def test_axes_are_floats_both_ways(d1, o1):
    done = run("sfhushconvert format=su", to_rsf(DATA, f"d1={d1} o1={o1} d2=12.5 o2=-75"))
    assert done.err == ""
    for start in range(0, len(done.out), 320):
        floats = struct.unpack_from("=6f2i", done.out, start + 180)
        assert floats == pytest.approx((d1, o1, 12.5, -75, 0, 0, 0, 0), rel=1e-6, abs=0)
    assert struct.unpack_from("=h", done.out, 108) == (round(1000 * o1) * (o1 < 32),)
    assert numbers(as_rsf(done.out), "d1", "o1", "d2", "o2") == [d1, o1, 12.5, -75]


def test_the_whole_numbers_win_where_only_they_were_changed():
    done = as_rsf(su(DATA, floats=(0.002, 0.1, 0, 0), dt=4000, delrt=300))
    assert numbers(done, "d1", "o1") == [0.004, 0.3]
    assert "dt= overrides" in done.err


def test_line_numbers_in_those_bytes_are_not_taken_for_floats():
    stream = su(DATA, iline=111, xline=-np.arange(12))
    assert numbers(as_rsf(stream), "d1", "o1", "d2") == [0.004, 0, 1]
    with segyio.open(saved("a.sgy", run("sfhushconvert format=segy", stream).out)) as file:
        assert (list(file.ilines), list(file.xlines)) == ([111], list(-np.arange(12)))


def test_floats_do_not_become_line_numbers():
    stream = su(DATA, floats=(0.004, 0.0125, 25, 100), delrt=12)
    written = saved("a.sgy", run("sfhushconvert format=segy", stream).out)
    assert written.read_bytes()[3780:3796] == bytes(16)
    with segyio.open(written, ignore_geometry=True) as file:
        assert file.samples[0] == 12.5


def test_a_cube_keeps_its_lines_and_times_through_su():
    cube = to_rsf(noisy(np.tile(DATA, (4, 1, 1))), "o1=0.0125 o2=875 o3=111 d3=2")
    segy = run("sfhushconvert format=segy", cube).out
    as_su = run("sfhushconvert format=su", segy).out
    assert struct.unpack_from("=4f", as_su, 180) == pytest.approx(
        (0.004, 0.0125, 0, 0), rel=1e-6, abs=0
    )
    assert run("sfhushconvert format=segy", as_su).out[3600:] == segy[3600:]
    denoised = [run("sfhushmssa dim=3 format=rsf", stream).data for stream in (segy, as_su)]
    np.testing.assert_array_equal(*denoised)


def test_depth():
    depth = to_rsf(DATA, "o1=0.5 d1=0.01 unit1=km")
    written = run("sfhushconvert format=su", depth).out
    assert struct.unpack_from("=2f", written, 180) == (10, 500)
    for stream in (written, run("sfhushconvert format=segy", written).out):
        assert numbers(as_rsf(stream), "d1", "o1") == [10, 500]
        assert as_rsf(stream).keys["label1"] == "Depth"
    assert run("sfhushfx format=rsf", written).data == pytest.approx(sfhush.fx(DATA))
