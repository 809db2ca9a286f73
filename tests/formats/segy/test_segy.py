import struct
import warnings

import numpy as np
import pytest
import segyio

from helpers import SHARED, events, needs_shared, noisy, run, saved, segy_parts, to_rsf, to_segy
from sfhush.formats.segy import samples
from sfhush.formats.segy.trace_keys import KEYS

DATA = noisy(events(12, 20))
PUBLIC = sorted([*SHARED.glob("segy/*"), *SHARED.glob("data/*gy")])


def as_rsf(stream, words="", pipe=False):
    return run(f"sfhushconvert format=rsf {words}", stream, pipe=pipe)


def open_segyio(path):
    endian = "little" if "lsb" in path.name else "big"
    opener = segyio.su.open if path.suffix == ".su" else segyio.open
    return opener(path, ignore_geometry=True, endian=endian)


@needs_shared
@pytest.mark.parametrize("path", PUBLIC, ids=lambda path: path.name)
def test_public_files_copy_exactly_and_agree_with_segyio(path):
    for pipe in (False, True):
        assert run("sfhushconvert", path.read_bytes(), pipe=pipe).out == path.read_bytes()
    ours = as_rsf(path.read_bytes(), pipe=True).data
    # segyio misreads or refuses these, so each is checked against a twin that it does read.
    twins = {
        "stanzas-unknown-count": "tiny",
        "trace-header-extension1": "tiny",
        "rotated-small-rev2": "small",
        "Format7lsb": "Format3lsb",
        "Format7msb": "Format3msb",
        "Format15lsb": "Format3lsb",
        "Format15msb": "Format3msb",
    }
    with (
        warnings.catch_warnings(),
        open_segyio(path.with_stem(twins.get(path.stem, path.stem))) as file,
    ):
        theirs = file.trace.raw[:].reshape(file.tracecount, -1)
    if path.stem.startswith("Format15"):
        theirs = theirs.astype(np.int64) % 2**24
    np.testing.assert_array_equal(ours, theirs.astype("f4"))


def test_header_table_matches_segyio():
    theirs = {int(field) - 1 for field in segyio.TraceField.enums()}
    assert len(KEYS) == 91
    assert {start for start, _ in KEYS.values() if start < 218} == {s for s in theirs if s < 218}
    assert KEYS["iline"] == (segyio.TraceField.INLINE_3D - 1, 4)


@pytest.mark.parametrize(
    ("binary", "trace", "expected", "warns"),
    [
        (0, 2000, 0.002, False),
        (2000, 0, 0.002, False),
        (40000, 40000, 0.04, False),
        (2000, 4000, 0.002, True),
    ],
)
def test_sample_interval(binary, trace, expected, warns):
    done = as_rsf(to_segy(DATA, binary=[(3216, "H", binary)], dt=trace))
    assert float(done.keys["d1"]) == expected
    assert ("dt= overrides" in done.err) == warns


def test_missing_interval_is_never_guessed():
    stream = to_segy(DATA, binary=[(3216, "H", 0)], dt=0)
    assert "d1" not in as_rsf(stream).keys
    assert run("sfhushfx fmax=60", stream).failed("dt=")
    assert run("sfhushfx vnmo=2000", stream).failed("sample interval", "dt=")
    assert run("sfhushfx fmax=60 dt=0.002", stream).status == 0
    assert as_rsf(stream, "dt=0.002").keys["d1"] == "0.002"


@pytest.mark.parametrize("mark", [0, 0x01020304])
def test_little_endian_is_detected_and_kept(mark):
    stream = to_segy(DATA, "<", binary=[(3296, "I", mark)])
    np.testing.assert_array_equal(as_rsf(stream).data, DATA)
    head, headers, values = segy_parts(run("sfhushfx", stream).out, 20, "<")
    assert (head, headers) == segy_parts(stream, 20)[:2]
    np.testing.assert_array_equal(values, run("sfhushfx", DATA).data)


def test_byte_order_can_be_overridden():
    stream = bytearray(to_segy(DATA, "<"))
    stream[3296:3300] = b"\x01\x02\x03\x04"
    assert as_rsf(bytes(stream)).failed("endian=")
    np.testing.assert_array_equal(as_rsf(bytes(stream), "endian=little").data, DATA)


@pytest.mark.parametrize("pipe", [False, True])
def test_truncation_is_explained(pipe):
    done = run("sfhushfx", to_segy(DATA)[:-30], pipe=pipe)
    assert done.failed("ns=20", "format 5", "11 whole traces", "290 bytes left over")
    assert done.out == b""


def test_varying_lengths_are_refused_even_when_the_size_fits():
    parts = [to_segy(noisy(events(1, n)), head=False) for n in (20, 10, 30, 20)]
    stream = to_segy(DATA)[:3600] + b"".join(parts)
    assert as_rsf(stream).failed("varying length", "trace 2")


def test_stale_lengths_in_trace_headers_are_fine():
    np.testing.assert_array_equal(as_rsf(to_segy(DATA, ns=[20] * 6 + [1500] * 6)).data, DATA)


@pytest.mark.parametrize("wrong", [0, 25])
@pytest.mark.parametrize("pipe", [False, True])
def test_wrong_length_in_the_binary_header(wrong, pipe):
    np.testing.assert_array_equal(
        as_rsf(to_segy(DATA, binary=[(3220, "H", wrong)]), pipe=pipe).data, DATA
    )


@pytest.mark.parametrize("length", [60000, 70000])
def test_long_traces(length):
    data = noisy(np.zeros((2, length)))
    written = run("sfhushconvert format=segy", data).out
    np.testing.assert_array_equal(as_rsf(written).data, data)
    with segyio.open(saved("long.sgy", written), ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], data)
    as_su = run("sfhushconvert format=su", data)
    assert as_su.failed("65535") if length > 65535 else as_su.status == 0


@pytest.mark.parametrize("pipe", [False, True])
@pytest.mark.parametrize(
    ("binary", "extended"),
    [
        ([(3504, "h", 2)], b"\x40" * 6400),
        ([(3504, "h", -1)], b" " * 3200 + b"((SEG: EndText))".ljust(3200)),
        ([(3504, "h", 1)], b""),
        ([(3504, "h", -1)], b""),
        ([(3500, "B", 2), (3506, "H", 3), (3268, "i", 77), (3520, "Q", 9999)], b""),
    ],
    ids=[
        "counted",
        "until the end stanza",
        "declared but absent",
        "no stanza",
        "junk in revision 2",
    ],
)
def test_extended_headers_are_checked_against_the_traces(binary, extended, pipe):
    data = noisy(events(40, 20))
    stream = to_segy(data, binary=binary, extended=extended)
    np.testing.assert_array_equal(as_rsf(stream, pipe=pipe).data, data)
    assert (
        run("sfhushfx", stream, pipe=pipe).out[: 3600 + len(extended)]
        == stream[: 3600 + len(extended)]
    )


@pytest.mark.parametrize("pipe", [False, True])
def test_trailers_pass_through(pipe):
    stream = to_segy(DATA, binary=[(3500, "B", 2), (3528, "i", 1)]) + b"trailer ".ljust(3200)
    assert run("sfhushconvert", stream, pipe=pipe).out == stream
    assert run("sfhushfx", stream, pipe=pipe).out[-3200:] == stream[-3200:]


def test_ieee_samples_under_an_ibm_header():
    stream = to_segy(DATA, binary=[(3224, "H", 1)])
    np.testing.assert_array_equal(as_rsf(stream, "sampleformat=ieee").data, DATA)
    assert run("sfhushconvert sampleformat=5", stream).out == to_segy(DATA)


def plain_ibm(word):
    return (-1) ** (word >> 31) * (word & 0xFFFFFF) * 16.0 ** ((word >> 24 & 0x7F) - 64) / 2**24


def test_ibm_decoding_at_every_exponent():
    fractions = [0, 1, 0x0FFFFF, 0x100000, 0x800001, 0xFFFFFF]
    words = np.array([top << 24 | fraction for top in range(256) for fraction in fractions], ">u4")
    with np.errstate(over="ignore"):
        expected = np.array([plain_ibm(int(word)) for word in words]).astype("f4")
    np.testing.assert_array_equal(samples.decode(words.view("u1")[None], 1, ">")[0], expected)


def test_ibm_encoding_rounds_to_nearest():
    rng = np.random.default_rng(0)
    limits = np.finfo("f4")
    values = np.r_[
        rng.standard_normal(500) * 10.0 ** rng.uniform(-36, 36, 500),
        0,
        1,
        16,
        limits.max,
        limits.tiny,
    ].astype("f4")
    words = samples.encode(values[None], 1, ">").view(">u4")[0]
    np.testing.assert_allclose([plain_ibm(int(word)) for word in words], values, rtol=2**-21)


def test_ibm_overflow_is_located():
    words = np.full((3, 5), 0x41100000)
    words[1, 3] = 0x61100000
    assert as_rsf(to_segy(words, code=1)).failed("overflows", "trace 2, sample 4")


def test_processed_integers_become_ieee_with_a_notice():
    stream = to_segy(np.rint(DATA * 1000), code=3, cdp=np.arange(12))
    done = run("sfhushfx", stream)
    assert "IEEE" in done.err
    head, headers, values = segy_parts(done.out, 20)
    assert (head, headers) == segy_parts(to_segy(DATA, cdp=np.arange(12)), 20)[:2]
    np.testing.assert_array_equal(values, run("sfhushfx", np.rint(DATA * 1000)).data)


def test_doubles_keep_their_range():
    done = run("sfhushfx", to_segy(DATA.astype(float) * 1e100, code=6))
    values = np.frombuffer(done.out, ">f8", offset=3600).reshape(12, -1)[:, 30:]
    np.testing.assert_allclose(values / 1e100, run("sfhushfx", DATA).data, atol=1e-4)
    assert as_rsf(done.out).failed("overflows")


def test_many_traces_do_not_overflow_the_binary_header():
    written = run("sfhushconvert format=segy", np.ones((40000, 2))).out
    assert struct.unpack_from(">h", written, 3212) == (0,)
    assert as_rsf(written, pipe=True).keys["n2"] == "40000"


@pytest.mark.parametrize("start", [0.7, -0.1, 0.0125, 50.0])
def test_start_time_survives(start):
    written = run("sfhushconvert format=segy", to_rsf(DATA, f"o1={start}")).out
    with segyio.open(saved("a.sgy", written), ignore_geometry=True) as file:
        assert file.samples[0] == pytest.approx(1000 * start)
    assert float(as_rsf(written).keys["o1"]) == start


@pytest.mark.parametrize("interval", [1e-10, 0.0000625, 0.1])
def test_intervals_that_microseconds_cannot_hold(interval):
    written = run("sfhushconvert format=segy", to_rsf(DATA, f"d1={interval}")).out
    assert float(as_rsf(written).keys["d1"]) == pytest.approx(interval)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("shape", [(1, 20), (12, 257), (5, 1024)])
def test_su_in_both_byte_orders(order, shape):
    data = noisy(np.zeros(shape))
    stream = to_segy(data, order, head=False, offset=np.arange(len(data)) * 25)
    np.testing.assert_array_equal(as_rsf(stream, pipe=True).data, data)
    with segyio.open(
        saved("a.sgy", run("sfhushconvert format=segy", stream).out), ignore_geometry=True
    ) as file:
        np.testing.assert_array_equal(file.trace.raw[:], data)
        assert file.header[len(data) - 1][segyio.su.offset] == 25 * (len(data) - 1)


def test_segy_to_su_mends_stale_lengths():
    written = run("sfhushconvert format=su", to_segy(DATA, ns=999, cdp=np.arange(12))).out
    with segyio.su.open(saved("a.su", written), ignore_geometry=True, endian="little") as file:
        np.testing.assert_array_equal(file.trace.raw[:], DATA)
        np.testing.assert_array_equal(file.attributes(segyio.su.cdp)[:], np.arange(12))


def test_tfile_carries_trace_headers_through_rsf():
    stream = to_segy(DATA, offset=np.arange(12) * -25, sx=123456789)
    back = run("sfhushconvert format=segy tfile=t.rsf", as_rsf(stream, "tfile=t.rsf").out).out
    assert segy_parts(back, 20)[1] == segy_parts(stream, 20)[1]


def test_a_file_of_headers_alone():
    stream = to_segy(DATA)[:3600]
    assert run("sfhushfx", stream).out == stream
    assert as_rsf(stream).failed("no traces")


@pytest.mark.parametrize(
    ("stream", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n" + np.random.default_rng(0).bytes(9000), "not RSF, SEG-Y or SU"),
        (b"a letter to a friend\n", "not RSF, SEG-Y or SU"),
        (bytes(9000), "not RSF, SEG-Y or SU"),
        ("C 1 CLIENT".ljust(2000).encode("cp037"), "truncated"),
        (to_segy(DATA, binary=[(3224, "H", 4)]), "obsolete"),
        (to_segy(DATA, binary=[(3220, "H", 0)], ns=0), "ns="),
    ],
    ids=["png", "text", "zeros", "short", "format 4", "no length"],
)
def test_other_files_are_named_as_such(stream, cause):
    assert run("sfhushconvert", stream).failed(cause)
