import numpy as np
import pytest

import surveys
from helpers import events, noisy, run, saved, segy_parts, to_rsf, to_segy
from surveys import recorded

GATHERS = noisy(np.tile(events(10, 24), (4, 1, 1)))
TRACES = GATHERS.reshape(40, 24)
GATHER, TRACE = np.divmod(np.arange(40), 10)


def denoised(words="", **keys):
    done = run(f"sfhushfx {words}", to_segy(TRACES, **keys), pipe=True)
    return segy_parts(done.out, 24)[2], done.err


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("fldr", {"fldr": GATHER}),
        ("fldr", {"fldr": GATHER, "cdp": 2 * GATHER + TRACE, "offset": TRACE}),
        ("cdp", {"fldr": TRACE, "cdp": GATHER, "offset": TRACE}),
        ("iline", {"iline": GATHER, "xline": TRACE, "cdp": np.arange(40)}),
        ("xline", {"iline": TRACE, "xline": GATHER}),
        ("cdp", {"iline": GATHER // 2, "cdp": GATHER, "offset": TRACE}),
    ],
)
def test_plain_gathers_are_split_and_the_user_is_told(name, keys):
    values, err = denoised(**keys)
    assert f"by {name}" in err
    np.testing.assert_array_equal(values, run("sfhushfx", GATHERS).data.reshape(40, 24))


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("", {}),
        ("", {"fldr": np.arange(40)}),
        ("", {"fldr": GATHER, "cdp": np.arange(40)}),
        ("", {"iline": GATHER, "xline": np.arange(40)}),
        ("key=none", {"fldr": GATHER}),
    ],
    ids=["no keys", "one trace a shot", "stack with stale shots", "line through a cube", "told"],
)
def test_a_line_stays_whole(words, keys):
    values, err = denoised(words, **keys)
    assert err == ""
    np.testing.assert_array_equal(values, run("sfhushfx", TRACES).data)


def test_a_key_by_name_or_byte():
    expected = run("sfhushfx", GATHERS).data.reshape(40, 24)
    for key in ("sx", "73"):
        values, err = denoised(f"key={key}", sx=GATHER % 2)
        assert err == ""
        np.testing.assert_array_equal(values, expected)
    assert run("sfhushfx key=flder", to_segy(TRACES)).failed("did you mean fldr")


def test_gathers_survive_conversion_from_rsf():
    stream = run("sfhushconvert format=segy", GATHERS).out
    values = segy_parts(run("sfhushfx", stream).out, 24)[2]
    np.testing.assert_array_equal(values, run("sfhushfx", GATHERS).data.reshape(40, 24))


ENSEMBLE, SORT = 3212, 3228
CHANNEL, SHOT = np.arange(96) % 48, np.arange(96) // 48
LINE = recorded(50 + 6 * np.arange(96))
SHOTS = np.vstack([recorded(50 + 12 * np.arange(48), seed) for seed in (0, 1)])


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("fldr", {"fldr": SHOT, "offset": CHANNEL, "iline": CHANNEL // 5}),
        ("fldr", {"fldr": SHOT, "offset": CHANNEL, "iline": CHANNEL // 12}),
        ("fldr", {"fldr": SHOT, "offset": abs(CHANNEL - 24)}),
        ("fldr", {"fldr": SHOT, "offset": CHANNEL, "cdp": np.arange(96)}),
        ("fldr", {"fldr": SHOT, "cdp": np.arange(96), "binary": [(ENSEMBLE, "h", 48)]}),
        ("fldr", {"fldr": SHOT, "ep": np.arange(96) // 16, "binary": [(ENSEMBLE, "h", 48)]}),
        ("cdp", {"cdp": SHOT, "ep": np.arange(96) // 16, "binary": [(SORT, "h", 2)]}),
        ("cdp", {"cdp": SHOT, "offset": CHANNEL, "iline": 5}),
        ("sx", {"sx": SHOT, "offset": CHANNEL}),
        ("gx", {"gx": SHOT, "fldr": CHANNEL, "offset": CHANNEL}),
        ("offset", {"offset": SHOT, "cdp": CHANNEL}),
        ("the ensemble size", {"binary": [(ENSEMBLE, "h", 48)]}),
    ],
    ids=[
        "feathered", "feathered slowly", "unsigned split spreads", "running cdp", "declared size",
        "size decides", "sort code decides", "cmps", "by source", "by receiver", "by offset",
        "no keys",
    ],
)  # fmt: skip
def test_the_key_is_the_one_that_marks_whole_gathers(name, keys):
    values, err = surveys.denoised(SHOTS, **keys)
    assert f"by {name} " in err
    np.testing.assert_array_equal(values, surveys.alone(*np.split(SHOTS, 2)))


@pytest.mark.parametrize(
    "keys",
    [
        {"ep": np.arange(96) // 4},
        {"ep": np.arange(96) // 12},
        {"fldr": np.arange(96) // 12, "binary": [(SORT, "h", 4)]},
        {"iline": np.arange(96) // 12, "offset": np.arange(96)},
        {"offset": np.arange(96) // 12},
        {"binary": [(ENSEMBLE, "h", 24)]},
    ],
    ids=["shot points", "sparse ones", "stacked", "feathered", "rounded offsets", "stale size"],
)
def test_a_key_that_changes_along_one_line_does_not_split_it(keys):
    values, err = surveys.denoised(LINE, **keys)
    assert err == ""
    np.testing.assert_array_equal(values, surveys.alone(LINE))


def test_narrow_gathers_count_when_each_has_its_velocities():
    saved("v.rsf", np.full((2, 24), 2000))
    stream = to_segy(TRACES[:12], cdp=np.arange(12) // 4, offset=np.arange(12) % 4 * 100)
    assert run("sfhushfx velocity=v.rsf", stream).failed("velocities for 2 gathers")


def test_a_cube_is_pointed_out():
    assert "on which dim=3 would" in denoised(iline=GATHER, xline=TRACE)[1]
    old = {"fldr": GATHER, "cdp": TRACE, "binary": [(SORT, "h", 4)]}
    assert "dim=3 iline=fldr xline=cdp" in denoised(**old)[1]
    assert "sfhush dim=3" in run("sfhushwavelet", to_segy(TRACES, **old)).err
    assert "dim=3" in run("sfhushfx", to_rsf(GATHERS, "label2=Crossline label3=Inline")).err
    assert "dim=3" not in denoised(iline=GATHER // 2, xline=TRACE, offset=GATHER % 2)[1]
    assert "dim=3" not in denoised("dim=3", iline=GATHER, xline=TRACE)[1]
