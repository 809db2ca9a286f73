"""Tape labels, bytes swapped in pairs, and trailers of unknown number."""

import numpy as np
import pytest

from helpers import events, noisy, run, to_segy

DATA = noisy(events(12, 20))
REVISION_2 = [(3500, "B", 2), (3296, "I", 0x01020304)]
LABEL = "   1SY2.0RECORDB4       32767".ljust(128).encode()
KEYS = {"cdp": 70000 + np.arange(12), "delrt": 100}


def check(dress, plain, data=DATA):
    """The dressed file reads as the plain one, and is denoised to the plain result, dressed."""
    for pipe in (False, True):
        done = run("sfhushconvert format=rsf", dress(plain), pipe=pipe)
        assert (done.err, done.keys["d1"]) == ("", "0.004")
        np.testing.assert_array_equal(done.data, data)
        assert run("sfhushconvert", dress(plain), pipe=pipe).out == dress(plain)
    expected = run("sfhushfx", plain).out
    assert expected != plain
    assert run("sfhushfx", dress(plain), pipe=True).out == dress(expected)


def swapped(stream, texts=0):
    def pairs(part):
        return np.frombuffer(part, "u2").byteswap().tobytes()

    start = 3600 + 3200 * texts
    return stream[:3200] + pairs(stream[3200:3600]) + stream[3600:start] + pairs(stream[start:])


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", [3, 5, 6])
@pytest.mark.parametrize("revision_byte", [3500, 3501])
def test_bytes_swapped_in_pairs(order, code, revision_byte):
    data = np.rint(1000 * DATA)
    binary = [(revision_byte, "B", 2), REVISION_2[1], (3504, "h", -1), (3220, "H", 0)]
    text = b"((SEG: EndText))".ljust(3200)
    plain = to_segy(data, order, code, [*binary, (3268, "i", 20)], text, **KEYS)
    check(lambda stream: swapped(stream, 1), plain, data)
    converted = [run("sfhushconvert format=su", s).out for s in (plain, swapped(plain, 1))]
    assert converted[0] == converted[1]


@pytest.mark.parametrize("label", [LABEL, LABEL.decode().encode("cp037")], ids=["ascii", "ebcdic"])
def test_a_tape_label(label):
    check(lambda stream: label + stream, to_segy(DATA, binary=REVISION_2, **KEYS))


@pytest.mark.parametrize("first_trace", [6800, 6928])
def test_the_first_trace_counted_with_or_without_the_label(first_trace):
    binary = [*REVISION_2, (3520, "Q", first_trace)]
    plain = to_segy(DATA, binary=binary, extended=b" " * 3200, **KEYS)
    done = run("sfhushconvert format=rsf", LABEL + plain)
    assert done.err == ""
    np.testing.assert_array_equal(done.data, DATA)


def test_a_text_header_that_starts_like_a_label():
    stream = LABEL + to_segy(DATA)[128:]
    np.testing.assert_array_equal(run("sfhushconvert format=rsf", stream).data, DATA)


STANZA = "((SEG: Processing history)) made = today"
TRAILERS = {
    "none": b"",
    "ascii": STANZA.ljust(3200).encode(),
    "ebcdic": STANZA.ljust(9600).encode("cp037"),
    "padded with zeros": STANZA.encode().ljust(6400, b"\0"),
    "binary": np.random.default_rng(0).bytes(3200),
}


@pytest.mark.parametrize("name", TRAILERS)
@pytest.mark.parametrize(
    ("samples", "declared", "keys"), [(20, 0, {}), (20, 12, {}), (33, 0, {}), (20, 0, {"ns": 0})]
)
def test_trailers_of_unknown_number(name, samples, declared, keys):
    """With 20 samples a trailer is as long as ten traces, so the size tells nothing."""
    data = noisy(events(12, samples))
    binary = [*REVISION_2, (3528, "i", -1), (3512, "Q", declared)]
    check(lambda stream: stream + TRAILERS[name], to_segy(data, binary=binary, **keys), data)


def test_all_three_at_once():
    plain = to_segy(DATA, binary=[*REVISION_2, (3528, "i", -1)], **KEYS)
    check(lambda stream: LABEL + swapped(stream) + TRAILERS["ascii"], plain)


def test_truncation_is_not_taken_for_a_trailer():
    stream = to_segy(DATA, binary=[*REVISION_2, (3528, "i", -1)])
    assert run("sfhushconvert", stream[:-30]).failed("truncated")
