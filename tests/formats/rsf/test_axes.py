"""Time on a later axis, units as people spell them, and headers that disagree with the data."""

import tempfile
import tracemalloc

import numpy as np
import pytest
import segyio
from numpy.testing import assert_array_equal

import sfhush
from helpers import MARKER, events, noisy, run, saved, to_rsf
from sfhush.formats.rsf import transposing

DATA = noisy(events(24, 40))
CUBE = noisy(np.stack([events(10, 40)] * 6))
TURNED = "d1=1 label1=Receiver d2=0.004 label2=Time unit2=s"


@pytest.mark.parametrize("pipe", [False, True])
@pytest.mark.parametrize(
    "labels",
    ["label2=t", "unit2=s", "label1=Depth unit1=m label2=Time", 'label1=x label2="TWT (ms)"'],
)
def test_time_on_axis_2_is_denoised_along_it(labels, pipe):
    done = run("sfhushfx noise=n.rsf", to_rsf(DATA.T, labels), pipe=pipe)
    assert "time on axis 2" in done.err
    assert_array_equal(done.data, sfhush.fx(DATA).T)
    assert_array_equal(sfhush.read("n.rsf"), DATA - sfhush.fx(DATA))


@pytest.mark.parametrize("dim", [2, 3])
def test_time_on_axis_3(dim):
    stream = to_rsf(CUBE.transpose(2, 0, 1), "label1=x label2=y label3=Time")
    result = run(f"sfhushfx dim={dim}", stream).data
    assert_array_equal(result.transpose(1, 2, 0), sfhush.fx(CUBE, dim=dim))


@pytest.mark.parametrize(
    "labels",
    [
        "label1=Time label2=Time",
        "unit1=ms unit2=s",
        "label1=Frequency label2=Time",
        "label2=Time unit2=days",
        "label1=z label2=x label3=t unit3=s",
    ],
)
def test_axis_1_stays_unless_it_is_plainly_not_time(labels):
    assert_array_equal(sfhush.read(saved("a.rsf", to_rsf(CUBE, labels))), CUBE)


def test_the_time_axis_can_be_named():
    done = run("sfhushfx timeaxis=2", DATA.T)
    assert done.err == ""
    assert_array_equal(done.data, sfhush.fx(DATA).T)
    assert_array_equal(run("sfhushfx timeaxis=1", to_rsf(DATA, TURNED)).data, sfhush.fx(DATA))
    assert run("sfhushfx timeaxis=3", DATA).failed("timeaxis=3")


@pytest.mark.parametrize("words", ["sfhushnmo vnmo=20", "sfhushnoise kind=band", "sfhushspec"])
def test_other_programs_work_along_time(words):
    result, plain = run(words, to_rsf(DATA.T, TURNED)).data, run(words, DATA).data
    assert_array_equal(result if words == "sfhushspec" else result.T, plain)


def test_copies_and_windows_keep_the_order_and_segy_has_traces():
    stream = to_rsf(DATA.T, TURNED)
    for words in ("sfhushconvert", "sfhushconvert format=rsf", "sfhushwindow"):
        done = run(words, stream)
        assert done.err == ""
        assert_array_equal(done.data, DATA.T)
    with segyio.open(saved("a.sgy", run("sfhushconvert format=segy", stream).out)) as file:
        assert segyio.dt(file) == 4000
        assert_array_equal(file.trace.raw[:], DATA)


@pytest.mark.parametrize("chunk", [1, 7, 30, 10**6])
@pytest.mark.parametrize("portions", [1, 5, 100])
def test_transposing_in_bands(monkeypatch, chunk, portions):
    monkeypatch.setattr(transposing, "_CHUNK_VALUES", chunk)
    matrices = np.arange(3 * 11 * 6).reshape(3, 11, 6)
    transposer = transposing.Transposer(11, 6, tempfile.TemporaryFile)
    parts = np.array_split(matrices.ravel(), portions)
    result = np.vstack([columns for part in parts for columns in transposer.add(part)])
    assert_array_equal(result, matrices.swapaxes(1, 2).reshape(-1, 11))


@pytest.mark.parametrize(
    ("axis", "interval"),
    [
        ("unit1=milliseconds", 4),
        ("unit1=MSec.", 4),
        ('unit1="[ms]"', 4),
        ('label1="Time (ms)"', 4),
        ("unit1=\u00b5s", 4000),
        ("unit1=microseconds", 4000),
        ("unit1=Seconds", 0.004),
        ("unit1=kilometres", 0.004),
    ],
)
def test_units_as_people_spell_them(axis, interval):
    done = run("sfhushconvert format=segy", to_rsf(DATA, f"{axis} d1={interval} o1={interval}"))
    assert done.err == ""
    with segyio.open(saved("a.sgy", done.out)) as file:
        assert list(file.samples[:2]) == [4, 8]


@pytest.mark.parametrize(("axis", "word"), [("d1=4", "4 s"), ("unit1=ticks", "unit ticks")])
def test_a_doubtful_unit_is_told(axis, word):
    assert word in run("sfhushconvert format=segy", to_rsf(DATA, axis)).err


@pytest.mark.parametrize("pipe", [False, True])
@pytest.mark.parametrize("form", ["native", "ascii"])
def test_more_samples_than_the_axes_need(pipe, form):
    body = DATA.tobytes() if form == "native" else " ".join(map(str, DATA.ravel())).encode()
    stream = f"n1=40 n2=3 data_format={form}_float in=stdin\n".encode() + MARKER + body
    done = run("sfhushconvert", stream, pipe=pipe)
    assert "holds 960 samples, but its axes (40 by 3) need 120" in done.err
    assert_array_equal(done.data, DATA[:3])
    whole = stream.replace(b"n2=3", b"n2=24") + b"\n"
    assert run("sfhushconvert", whole, pipe=pipe).err == ""


def test_a_space_before_the_equals_sign():
    stream = to_rsf(DATA).replace(b"n2=24", b"n2 = 24")
    assert all(words in run("sfhushconvert", stream).err for words in ("n2 and =", "960", "40"))
    assert run("sfhushconvert", b"From par: n2 = 9\n" + to_rsf(DATA)).err == ""


@pytest.mark.parametrize("claim", ["n1=30000000", "n2=2000000000", "n3=2000000000"])
@pytest.mark.parametrize(
    "words",
    [
        "sfhushfx dim=3",
        "sfhushfx vnmo=2000 top=0.1",
        "sfhushnmo vnmo=2000",
        "sfhushnoise",
        "sfhushspec",
        "sfhushwindow",
        "sfhushconvert format=segy",
    ],
)
def test_no_memory_is_taken_for_what_a_header_only_claims(words, claim):
    tracemalloc.start()
    done = run(words, to_rsf(DATA, claim), pipe=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert done.failed("truncated")
    assert peak < 2**26


@pytest.mark.parametrize("word", [b"a", b'""', b"a="])
def test_a_huge_word_in_a_header(word):
    stream = word * 2**20 + b"\n" + to_rsf(DATA)
    tracemalloc.start()
    done = run("sfhushconvert", b"x=1 " + stream)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert done.out.endswith(DATA.tobytes())
    assert peak < 16 * len(stream)
