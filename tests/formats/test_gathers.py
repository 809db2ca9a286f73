import numpy as np
import pytest

from helpers import events, noisy, run, segy_parts, to_segy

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
