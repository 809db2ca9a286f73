import gzip
import io

import numpy as np
import pytest

import sfhush
from helpers import events, noisy, run, saved, to_rsf, to_segy
from sfhush.formats.detect import open_source
from sfhush.formats.stream import ByteStream

DATA = noisy(events(12, 20))
STREAMS = {"rsf": to_rsf(DATA), "segy": to_segy(DATA), "su": to_segy(DATA, "<", head=False)}


@pytest.mark.parametrize("pipe", [False, True])
@pytest.mark.parametrize("form", STREAMS)
def test_gzip_is_read_as_what_it_holds(form, pipe):
    plain = STREAMS[form]
    in_two_members = gzip.compress(plain[:500]) + gzip.compress(plain[500:])
    done = run("sfhushfx format=rsf", in_two_members, pipe=pipe)
    np.testing.assert_array_equal(done.data, sfhush.fx(DATA))


def test_named_files_may_be_gzip_too():
    path = saved("a.sgy.gz", gzip.compress(STREAMS["segy"]))
    assert run("sfhushconvert input=a.sgy.gz").out == STREAMS["segy"]
    np.testing.assert_array_equal(sfhush.read(path), DATA)
    assert run("sfhushconvert input=a.sgy.gz output=a.sgy.gz").failed("never written to")


def test_it_is_read_as_a_stream():
    packed = io.BytesIO(gzip.compress(to_segy(noisy(np.zeros((2000, 500)))), 1))
    source = open_source(ByteStream(packed, "x"))
    next(source.blocks())
    assert packed.tell() < len(packed.getvalue()) / 4


@pytest.mark.parametrize("form", ["rsf", "segy"])
def test_damage_is_found_wherever_it_lies(form):
    data = noisy(np.zeros((40, 500)))
    stream = to_rsf(data) if form == "rsf" else to_segy(data)
    packed = bytearray(gzip.compress(stream, 0))
    assert run("sfhushconvert", bytes(packed[:-100])).failed("gzip", "truncated")
    packed[packed.index(stream[-16:]) + 1] ^= 1  # only the checksum can tell
    assert run("sfhushconvert", bytes(packed)).failed("gzip", "damaged")


def test_su_whose_first_trace_number_spells_gzip():
    stream = b"\x1f\x8b\x08\x00" + STREAMS["su"][4:]
    np.testing.assert_array_equal(run("sfhushconvert format=rsf", stream).data, DATA)
