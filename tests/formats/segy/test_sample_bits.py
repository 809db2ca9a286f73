"""Samples under the wrong format code, and integers that float32 would spoil."""

import struct

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

import sfhush
from helpers import SHARED, events, needs_shared, noisy, run, saved, snr, to_segy

DATA = noisy(events(24, 96))
KINDS = {
    "noisy": DATA,
    "tiny": DATA * 1e-12,
    "counts": np.rint(300 * DATA),
    "noise-free": events(24, 96),
    "after dead traces": np.vstack([np.zeros((300, 96), "f4"), DATA]),
}


def ibm(values, exponent=None):
    """Normalised, unless all are to have one exponent."""
    power = -(-np.frexp(values)[1] // 4) if exponent is None else exponent
    digits = np.rint(abs(values.astype(float)) * 16.0 ** (6 - power)).astype(int)
    return np.where(digits, ((values < 0) * 128 + power + 64) * 2**24 + digits, 0).astype("u4")


def labelled(words, code, order=">"):
    return to_segy(words.view("u4"), order, 1, [(3224, "H", code)])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", [1, 5])
def test_the_bits_overrule_the_code(kind, order, code):
    data = KINDS[kind]
    for true, words in ((1, ibm(data)), (5, data)):
        done = run("sfhushconvert format=rsf", labelled(words, code, order), pipe=True)
        assert_allclose(done.data, data, 1e-6, 1e-30)
        assert ("sampleformat=" in done.err) == (code != true)


@pytest.mark.parametrize(
    ("code", "values"),
    [
        (1, ibm(DATA, 1)),
        (1, ibm(DATA * 3, 1)),
        (1, ibm(DATA, 3)),
        (1, ibm(DATA, -(-np.frexp(DATA)[1] // 4) + (np.arange(96) % 12 == 0))),
        (5, 3000 + 100 * DATA),
        (5, np.rint(DATA) * np.float32(0.45)),
        (5, np.tile(DATA[0, :40], (500, 1))),
    ],
    ids=["fixed", "full", "small", "some unnormalised", "velocities", "coarse", "repeated"],
)
def test_odd_values_under_the_right_code_are_believed(code, values):
    assert run("sfhushconvert format=rsf", labelled(values, code)).err == ""


def test_floats_under_the_code_of_integers():
    for words in (DATA, ibm(DATA)):
        assert_allclose(run("sfhushconvert format=rsf", labelled(words, 2)).data, DATA, 1e-6)
    for counts in (DATA * 2**28, DATA * 1000, np.sign(DATA) * 2**30):
        done = run("sfhushconvert format=rsf", labelled(counts.astype("i4"), 2))
        assert_array_equal(done.data, counts.astype("i4"))


def test_a_result_gets_the_true_code_and_a_copy_does_not():
    stream = labelled(DATA, 1)
    assert run("sfhushfx", stream).out == run("sfhushfx", labelled(DATA, 5)).out
    assert run("sfhushconvert", stream).out == stream
    assert_array_equal(sfhush.read(saved("a.sgy", stream)), DATA)
    assert abs(run("sfhushconvert format=rsf sampleformat=ibm", stream).data - DATA).max() > 1


@needs_shared
@pytest.mark.parametrize(
    "name", ["viking_small.segy", "volve10r12-full-twt-arb.sgy", "f3-withdead.sgy", "real/masw.sgy"]
)
def test_field_files_with_the_code_exchanged(name):
    stream = bytearray((SHARED / "data" / name).read_bytes())
    right = run("sfhushconvert format=rsf", bytes(stream))
    stream[3225] = 6 - stream[3225]
    assert "sampleformat=" not in right.err
    assert_array_equal(run("sfhushconvert format=rsf", bytes(stream)).data, right.data)


def test_integers_on_a_large_bias():
    counts = np.rint(50 * DATA).astype("i4")
    stream, wanted = labelled(counts + 2**30, 2), sfhush.fx(counts)
    done = run("sfhushfx", stream)
    assert "precision" in done.err
    with segyio.open(saved("a.sgy", done.out), ignore_geometry=True) as file:
        assert snr(wanted, file.trace.raw[:] - 2**30) > 25
    assert snr(wanted, sfhush.fx(counts + 2**30) - 2**30) > 25
    assert_array_equal(sfhush.read(saved("b.sgy", stream)), counts + 2**30)
    assert "precision" in run("sfhushconvert format=su", stream).err


def test_loud_integers_with_no_bias_stay_32_bit():
    done = run("sfhushfx", labelled(np.rint(DATA * 2**27).astype("i4"), 2))
    assert struct.unpack_from(">H", done.out, 3224) == (5,)
    assert "precision" not in done.err
