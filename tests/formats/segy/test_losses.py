"""A conversion keeps what the trace headers say of the samples, or says that it does not."""

import struct

import numpy as np
import pytest
import segyio
from numpy.testing import assert_array_equal

import sfhush
from helpers import events, noisy, run, saved, to_rsf, to_segy

DATA = noisy(events(16, 40))
INTERVALS = np.repeat([4000, 2000], 8)
MIXED = to_segy(DATA, dt=INTERVALS, fldr=INTERVALS)


def intervals(stream):
    with segyio.open(saved("a.sgy", stream), ignore_geometry=True) as file:
        return file.attributes(117)[:]


@pytest.mark.parametrize(
    ("there", "back"), [("format=su", ""), ("format=rsf tfile=k.rsf", "tfile=k.rsf")]
)
@pytest.mark.parametrize("order", [1, -1])
def test_each_trace_keeps_its_interval(there, back, order):
    done = run(f"sfhushconvert {there}", to_segy(DATA, dt=INTERVALS[::order]))
    assert "dt is 4000, and 2000" in done.err
    result = run(f"sfhushconvert format=segy {back}", done.out).out
    assert_array_equal(intervals(result), INTERVALS[::order])


def test_su_has_each_interval_in_d1_too():
    records = np.frombuffer(run("sfhushconvert format=su", MIXED).out, "f4").reshape(16, -1)
    assert_array_equal(records[:, 45], (INTERVALS / 1e6).astype("f4"))


def test_intervals_follow_a_resampling_and_yield_to_dt():
    data = run("sfhushconvert format=rsf tfile=k.rsf", MIXED).out
    back = run("sfhushconvert format=segy tfile=k.rsf", run("sfhushwindow j=2", data).out)
    assert_array_equal(intervals(back.out), 2 * INTERVALS)
    su = run("sfhushconvert format=su dt=0.001", MIXED).out
    assert set(intervals(run("sfhushconvert format=segy", su).out)) == {1000}


@pytest.mark.parametrize("key", ["delrt", "trwf", "trid"])
def test_rsf_cannot_hold_these(key, caplog):
    stream = to_segy(DATA, **{key: 1 + np.arange(16) % 2})
    sfhush.read(saved("a.sgy", stream))
    assert f"({key})" in caplog.text
    for words in ("sfhushconvert format=rsf", "sfhushfx format=rsf", "sfhushwindow"):
        assert f"({key}) are lost" in run(words, stream).err
    for words in ("format=rsf tfile=k.rsf", "format=su"):
        assert key not in run(f"sfhushconvert {words}", stream).err


def test_one_delay_for_all_is_no_loss():
    done = run("sfhushconvert format=rsf", to_segy(DATA, delrt=100))
    assert (done.err, done.keys["o1"]) == ("", "0.1")


def test_a_table_whose_name_no_header_can_hold():
    assert run("sfhushconvert format=rsf tfile=line=7.rsf", MIXED).failed("tfile=line=7.rsf")


def test_radar_has_picoseconds_for_microseconds():
    done = run("sfhushconvert format=segy", to_rsf(DATA, "d1=0.1 o1=-5 unit1=ns"))
    assert "picoseconds" in done.err
    with segyio.open(saved("a.sgy", done.out)) as file:
        assert (file.bin[3217], file.header[3][117], file.header[3][109]) == (100, 100, -5)
    back = run("sfhushconvert format=rsf tfile=k.rsf", done.out)
    assert (back.err, float(back.keys["d1"]), float(back.keys["o1"])) == ("", 1e-10, -5e-9)
    assert run("sfhushconvert format=segy tfile=k.rsf", back.out).out[3600:] == done.out[3600:]


def test_radar_with_a_true_interval_alone_has_delays_in_milliseconds():
    binary = [(3500, "B", 2), (3216, "H", 0), (3272, "d", 1e-4)]
    stream = to_segy(DATA, binary=binary, dt=0, delrt=2, tscalar=-10000)
    assert float(run("sfhushconvert format=rsf", stream).keys["o1"]) == pytest.approx(2e-7)


def extended(counts, stated, order=">", field="H"):
    """Revision 2 that allows three extension headers; `stated` is in each trace's first."""
    plain = to_segy(DATA, order, binary=[(3500, "B", 2), (3506, field, 3)])
    parts = [plain[:3600]]
    for record, count in zip(np.frombuffer(plain[3600:], "V400"), counts, strict=True):
        first = bytes(156) + struct.pack(order + "H", count * stated) + bytes(74) + b"SEG00001"
        parts += [bytes(record)[:240], first, bytes(240 * (count - 1)), bytes(record)[240:]]
    return b"".join(parts)


@pytest.mark.parametrize("pipe", [False, True])
@pytest.mark.parametrize(("order", "field"), [(">", "H"), (">", "I"), ("<", "H")])
@pytest.mark.parametrize(("count", "stated"), [(1, True), (2, True), (3, False), (1, False)])
def test_the_binary_header_gives_only_the_most_extensions(count, stated, order, field, pipe):
    stream = extended([count] * 16, stated, order, field)
    done = run("sfhushconvert format=rsf", stream, pipe=pipe)
    assert_array_equal(done.data, DATA)
    assert "extended trace headers" in done.err
    assert ("does not match" in done.err) == (count < 3 and not stated)
    assert run("sfhushconvert", stream, pipe=pipe).out == stream


@pytest.mark.parametrize("pipe", [False, True])
@pytest.mark.parametrize("more", [4, 5])
def test_a_varying_number_of_extensions_is_refused(more, pipe):
    stream = extended([1] * (16 - more) + [2] * more, True)
    assert run("sfhushconvert format=rsf", stream, pipe=pipe).status == 1
    assert "number of extension" in run("sfhushconvert", stream, pipe=pipe).err


@pytest.mark.parametrize("pipe", [False, True])
@pytest.mark.parametrize("declared", [12, 16, 20])
def test_the_declared_number_of_traces(declared, pipe):
    stream = to_segy(DATA, binary=[(3500, "B", 2), (3512, "Q", declared)])
    done = run("sfhushconvert", stream, pipe=pipe)
    assert done.out == stream
    assert (f"declares {declared} traces and holds 16" in done.err) == (declared != 16)
