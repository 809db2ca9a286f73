import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import events, noisy, run
from sfhush.cli.arguments import parse_value
from sfhush.errors import HushError
from sfhush.settings import Parameter, Rule

DATA = noisy(events(16, 24))


def parse(kind, text, is_list=False):
    return parse_value(Parameter("key", kind, is_list, None, Rule("")), text)


@pytest.mark.parametrize(("yes", "no"), [("y", "n"), ("Yes", "NO"), ("true", "False"), ("1", "0")])
def test_booleans_mean_what_they_say(yes, no):
    assert (parse(bool, yes), parse(bool, no)) == (True, False)


def test_repeats_follow_madagascar():
    assert parse(int, "2x5,7", True) == (5, 5, 5, 7)
    assert parse(int, "1,3*4,9", True) == (1, 4, 4, 4, 9)
    with pytest.raises(HushError, match="values"):
        parse(int, "999999999x1", True)


@pytest.mark.parametrize(
    "word",
    [
        "lenf=3.9",
        "lenf=abc",
        "lenf=0",
        "lenf=",
        "eps=nan",
        "eps=1e999",
        "eps=1_0",
        "ortho=maybe",
        "format=png",
        "vnmo=1,,2",
        "vnmo=-5",
        "noise=",
    ],
)
def test_bad_values_are_errors(word):
    assert run(["sfhushfx", word], DATA).failed(word.partition("=")[0] + "=")


def test_unknown_words_get_a_warning():
    done = run("sfhushfx lenff=3 data.rsf", DATA)
    assert "nearest is lenf=" in done.err
    assert "data.rsf" in done.err
    np.testing.assert_array_equal(done.data, run("sfhushfx", DATA).data)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_par_files_act_in_place(encoding):
    Path("p").write_text('lenf=2 other="a b"\r\n# eps=0.5\n', encoding)
    done = run("sfhushfx lenf=5 par=p n2w=10", DATA)
    assert done.err == ""
    np.testing.assert_array_equal(done.data, run("sfhushfx lenf=2 eps=0.5 n2w=10", DATA).data)
    np.testing.assert_array_equal(
        run("sfhushfx par=p lenf=5", DATA).data, run("sfhushfx lenf=5 eps=.5", DATA).data
    )


def test_a_key_in_the_wrong_case_in_a_par_file_gets_a_warning():
    Path("p").write_text("SNR=3 Velocity=v.rsf rect7=2")
    done = run("sfhushnoise par=p", DATA)
    assert done.err == "sfhushnoise: ignoring SNR= in par=p; the parameter is spelled snr=\n"
    np.testing.assert_array_equal(done.data, run("sfhushnoise", DATA).data)


def test_a_list_of_files_keeps_the_letters_of_drives():
    others = Parameter("others", str, True, (), Rule("", file="in"))
    assert parse_value(others, r"C:\a.sgy:b:D:\c.sgy") == (r"C:\a.sgy", "b", r"D:\c.sgy")
    assert parse_value(others, "a:b.rsf") == ("a", "b.rsf")


def test_par_file_faults():
    assert run("sfhushfx par=gone", DATA).failed("par=gone")
    Path("p").write_text("lenf = 2")
    assert "sets nothing" in run("sfhushfx par=p", DATA).err


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_numbers_come_back(values):
    assert parse(float, ",".join(map(repr, values)), True) == tuple(values)


@given(
    st.sampled_from([int, float, bool]),
    st.text("0123456789x*,.e-+yn\u0663 ", max_size=12),
    st.booleans(),
)
def test_any_text_is_a_value_or_an_error(kind, text, is_list):
    try:
        value = parse(kind, text, is_list)
    except HushError as error:
        assert str(error).startswith("key=")
    else:
        assert all(type(item) is kind for item in (value if is_list else [value]))


@given(st.text("0123456789.e-+", max_size=6))
def test_a_number_is_what_python_takes_for_one(text):
    try:
        expected = float(text)
    except ValueError:
        with pytest.raises(HushError, match="is not a number"):
            parse(float, text)
    else:
        assert parse(float, text) == expected


@pytest.mark.parametrize(
    ("text", "ignored"),
    [("tnmo=0 0.4 0.8\nvnmo=1500 1800 2200", "'0.4', '0.8', '1800'"), ("lenf: 6", "'lenf:', '6'")],
)
def test_loose_words_in_a_par_file_are_named(text, ignored):
    Path("a.par").write_text(text)
    assert f"ignoring {ignored}" in run("sfhushfx par=a.par", DATA).err


def test_comments_and_an_rsf_history_are_not():
    Path("a.par").write_text("# The filter\nlenf=3  # in traces\n")
    assert run("sfhushfx par=a.par", DATA).err == ""
    assert run("sfhushconvert", DATA, to="a.rsf").status == 0
    assert run("sfhushfx par=a.rsf", DATA).err == ""


def test_a_huge_word_in_a_par_file():
    Path("a.par").write_text("a" * 2**20 + " b\t=")
    start = time.process_time()
    assert "between b and =" in run("sfhushconvert par=a.par", DATA).err
    assert time.process_time() - start < 2
