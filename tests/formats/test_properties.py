"""Any bytes give data or a one-line error, and what was written is read back."""

import io

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import fuzz_targets
from helpers import MARKER, run, to_rsf, to_segy
from sfhush.errors import HushError
from sfhush.formats.detect import open_source
from sfhush.formats.rsf.assignments import parse_assignments, quote
from sfhush.formats.stream import ByteStream

DATA = np.arange(60, dtype="f4").reshape(6, 10) + 0.5
keys = st.text("abcn123_", min_size=1, max_size=5)
plain = st.text(st.characters(codec="utf-8", exclude_characters='"\n'), max_size=12)


def read(stream):
    return open_source(ByteStream(io.BytesIO(stream), "the test's file")).read_all()


def read_or_refuse(stream):
    """The samples, or None after a refusal that names the file and gives a cause."""
    try:
        samples = read(stream)
    except HushError as error:
        before, name, after = str(error).partition("the test's file")
        assert name and len((before + after).split()) >= 2, error
        return None
    assert np.isfinite(samples).all()
    return samples


@given(st.lists(st.tuples(keys, plain, st.sampled_from([" ", "\t", "\n", "\r\n", " history: "]))))
def test_the_last_assignment_wins(items):
    text = "".join(f'{key}="{value}"{gap}' for key, value, gap in items)
    assert parse_assignments(text, "x") == {key: value for key, value, _ in items}


@given(st.text())
def test_quoted_text_sets_one_key(text):
    assert list(parse_assignments(f"label={quote(text)}", "x")) == ["label"]


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["n1", "n2", "n9", "d1", "o2", "in", "esize", "data_format"]),
            st.one_of(
                plain, st.integers().map(str), st.sampled_from(["ascii_int", "xdr_complex", "\0"])
            ),
        )
    )
)
def test_any_rsf_header(items):
    header = to_rsf(DATA).partition(MARKER)[0] + " ".join(f"{k}={v}" for k, v in items).encode()
    samples = read_or_refuse(header + b"\n" + MARKER + DATA.tobytes())
    if not items:
        np.testing.assert_array_equal(samples, DATA)
    if samples is not None and not {"data_format", "esize"} & dict(items).keys():
        np.testing.assert_array_equal(samples.ravel(), DATA.ravel()[: samples.size])


@given(
    st.lists(
        st.tuples(
            st.one_of(st.integers(3200, 3839), st.sampled_from([3220, 3225, 3500, 3504, 3505])),
            st.integers(0, 255),
        )
    ),
    st.integers(0, 6000),
)
def test_any_damage_to_segy(changes, length):
    stream = bytearray(to_segy(DATA))
    for place, value in changes:
        stream[place] = value
    # Only the code of the sample format can change the values and leave the layout whole.
    is_same_format = stream[3224:3226] == to_segy(DATA)[3224:3226]
    for samples in (read_or_refuse(bytes(stream)), read_or_refuse(bytes(stream[:length]))):
        if samples is not None and is_same_format:
            np.testing.assert_array_equal(samples, DATA[: len(samples)])


@given(st.booleans(), st.lists(st.tuples(st.integers(0, 239), st.integers(0, 255))))
def test_any_trace_header_converts(is_segy, changes):
    stream = bytearray(to_segy(DATA, head=is_segy))
    for place, value in changes:
        if place not in (114, 115):  # the length, by which the traces are found
            stream[place + 3600 * is_segy] = value
    done = run(f"sfhushconvert format={'su' if is_segy else 'segy'}", bytes(stream))
    assert "cannot hold" in done.err if done.status else np.array_equal(read(done.out), DATA)


@given(
    st.dictionaries(
        st.sampled_from(["d1", "o1", "d2", "o2", "d3", "o3"]), st.floats(-1e7, 1e7, width=32)
    ),
    st.sampled_from(["", "unit1=km", "unit1=ns unit2=ft unit3=m", "label2=Offset"]),
    st.sampled_from(["su", "segy"]),
)
@example({"d1": 1e-38}, "", "su")
def test_any_axes_are_written_or_refused(numbers, units, form):
    axes = " ".join(f"{key}={value}" for key, value in numbers.items())
    done = run(f"sfhushconvert format={form}", to_rsf(DATA.reshape(2, 3, 10), f"{axes} {units}"))
    is_absurd = any(key[0] == "d" and 0 < abs(value) < 1e-30 for key, value in numbers.items())
    cause = "no real axis" if is_absurd else "cannot hold"
    assert cause in done.err if done.status else np.array_equal(read(done.out), DATA)


@given(st.binary(max_size=700))
def test_any_bytes(stream):
    read_or_refuse(stream)


@given(
    st.integers(1, 6), st.integers(1, 1100), st.sampled_from("<>"), st.booleans(), st.integers(0, 2)
)
def test_any_plain_segy_or_su_is_read(traces, samples, order, is_segy, texts):
    data = np.random.default_rng(samples).standard_normal((traces, samples)).astype("f4")
    stream = to_segy(
        data, order, binary=[(3504, "h", texts)], extended=b"\x40" * 3200 * texts, head=is_segy
    )
    np.testing.assert_array_equal(read(stream), data)


EXTREMES = ["0", "-1", "1", "3", "2000000000", "1e308", "-1e308", "1e-320", "1e30", "nan", "x"]
AXIS_WORDS = [f"{key}{k}={value}" for key in "ndo" for k in (1, 2, 3) for value in EXTREMES]
AXIS_WORDS += ["label2=Time", "unit2=ms", "unit1=ps", "unit1=km", "label2=Offset", "n2 = 3"]
AXIS_WORDS += [f"data_format={kind}" for kind in ("xdr_int", "native_double", "ascii_short")]


@given(st.lists(st.sampled_from(AXIS_WORDS), max_size=4))
@example(["d1=1e308"])
@example(["d1=1e-320"])
@example(["o2=1e308"])
def test_extreme_axes_in_any_program(words):
    header = fuzz_targets.TARGETS["rsf"][1][0] + " ".join(words).encode()
    fuzz_targets.rsf_header(header, fuzz_targets.COMMANDS)


def test_text_that_claims_more_numbers_than_it_has_bytes():
    stream = b"n1=2 n2=2000000000 data_format=ascii_float in=stdin\n" + MARKER + b"1 2 3"
    assert run("sfhushfx dim=3", stream).failed("truncated", "after 3")


@pytest.mark.parametrize("name", fuzz_targets.TARGETS)
@given(st.integers(0, 3), st.lists(st.tuples(st.integers(1, 2000), st.binary(max_size=4))))
def test_the_fuzzers_seeds_with_damage(name, number, changes):
    target, seeds = fuzz_targets.TARGETS[name]
    stream = bytearray(seeds[number % len(seeds)])
    for back, new in changes:  # counted from the end, which passes over SEG-Y's text
        place = -back % len(stream)
        stream[place : place + len(new)] = new
    target(bytes(stream))
