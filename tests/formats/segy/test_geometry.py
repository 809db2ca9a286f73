"""SEG-Y made from RSF, as segyio sees it."""

import numpy as np
import pytest
import segyio
from segyio import su

from helpers import events, noisy, run, saved, to_rsf, to_segy

CUBE = noisy(np.zeros((3, 4, 10)))
DATA = noisy(events(12, 20))


def opened(stream, words="", **options):
    done = run(f"sfhushconvert format=segy {words}", stream)
    assert done.status == 0, done.err
    return segyio.open(saved("a.sgy", done.out), **options)


def places(file, key):
    scalar = file.header[0][su.scalco]
    return file.attributes(key)[:] * (scalar if scalar > 0 else -1 / scalar)


@pytest.mark.parametrize(
    ("axes", "inlines", "crosslines"),
    [
        ("o3=111 d3=1 o2=875 d2=2", [111, 112, 113], [875, 877, 879, 881]),
        ("o3=111 d3=1 unit3=km o2=9 d2=-3", [111, 112, 113], [9, 6, 3, 0]),
        ("o3=0 d3=25 unit3=m o2=0.5 d2=0.0125 unit2=km", [1, 2, 3], [1, 2, 3, 4]),
        ("o3=10 d3=5 unit3=m label3=Inline o2=4e9", [10, 15, 20], [1, 2, 3, 4]),
    ],
)
def test_a_cube_has_its_line_numbers(axes, inlines, crosslines):
    with opened(to_rsf(CUBE, axes)) as file:
        assert (list(file.ilines), list(file.xlines)) == (inlines, crosslines)
        np.testing.assert_array_equal(segyio.tools.cube(file), CUBE)


def test_labels_may_put_the_inlines_on_axis_2():
    with opened(to_rsf(CUBE, "label2=iline o2=111 label3=xline o3=875")) as file:
        assert (list(file.ilines), list(file.xlines)) == ([111, 112, 113, 114], [875, 876, 877])
        np.testing.assert_array_equal(file.iline[112], CUBE[:, 1])


def test_an_interpreter_finds_coordinates_and_their_bytes():
    axes = "o3=6000 d3=0.025 unit3=km o2=431000.25 d2=12.5 unit2=m"
    with opened(to_rsf(CUBE, axes)) as file:
        y, x = np.meshgrid(6e6 + 25 * np.arange(3), 431000.25 + 12.5 * np.arange(4), indexing="ij")
        for keys, expected in (((su.cdpx, su.sx, su.gx), x), ((su.cdpy, su.sy, su.gy), y)):
            for key in keys:
                np.testing.assert_allclose(places(file, key), expected.ravel(), rtol=1e-12)
        assert (file.bin[su.mfeet], file.bin[su.tsort], file.bin[su.rev]) == (1, 4, 1)
        text = file.text[0].decode()
    for fact in ("INLINE 189-192", "CROSSLINE 193-196", "CDP X 181-184", "INLINES 1 TO 3, STEP 1"):
        assert fact in text
    assert text[38 * 80 :].split() == "C39 SEG Y REV1 C40 END TEXTUAL HEADER".split()  # noqa: SIM905


def test_gathers_have_offsets_and_line_numbers():
    data = noisy(np.zeros((2, 3, 4, 10)))
    axes = 'label2="Half offset" o2=0.05 d2=0.025 unit2=km o3=875 d3=1 o4=111 d4=2'
    with opened(to_rsf(data, axes)) as file:
        assert list(file.offsets) == [100, 150, 200, 250]
        assert (list(file.ilines), list(file.xlines)) == ([111, 113], [875, 876, 877])
        np.testing.assert_array_equal(file.gather[113, 876, :], data[1, 1])


def test_offsets_that_rounding_would_ruin_get_a_warning():
    assert "km" in run("sfhushconvert format=segy", to_rsf(DATA, "label2=Offset d2=0.025")).err


def test_repeats_of_a_cube_have_inlines_of_their_own():
    with opened(to_rsf(np.stack([CUBE, -CUBE]), "o3=5")) as file:
        assert list(file.ilines) == [5, 6, 7, 8, 9, 10]


@pytest.mark.parametrize(
    ("axis", "start", "step", "unit"),
    [
        ("o1=500 d1=10 unit1=m", 500, 10, "m"),
        ("o1=0.5 d1=0.0125 unit1=km", 500, 12.5, "m"),
        ("o1=1500.5 d1=20 unit1=feet", 1500.5, 20, "ft"),
        ("o1=-40 d1=5 label1=Depth", -40, 5, None),
    ],
)
def test_depth_goes_where_milliseconds_would(axis, start, step, unit):
    with opened(to_rsf(DATA, axis)) as file:
        np.testing.assert_allclose(file.samples, start + step * np.arange(20))
        assert file.bin[su.mfeet] == {"m": 1, "ft": 2, None: 0}[unit]
    keys = run("sfhushconvert format=rsf input=a.sgy").keys
    assert (float(keys["o1"]), float(keys["d1"])) == (start, step)
    assert (keys["label1"], keys.get("unit1")) == ("Depth", unit)


def with_table(**keys):
    return run("sfhushconvert format=rsf tfile=k.rsf", to_segy(DATA, **keys))


def test_the_data_name_their_table_of_headers():
    assert with_table().keys["head"] == "k.rsf"
    assert "tfile=k.rsf" in run("sfhushconvert format=segy", with_table().out).err


@pytest.mark.parametrize("start", [0.1, 0, 0.7, 0.0125])
@pytest.mark.parametrize("old", [{"delrt": 40}, {"delrt": 405, "tscalar": -10}])
def test_the_axis_overrules_the_table(start, old):
    with_table(cdp=np.arange(12), **old)
    window = to_rsf(DATA[:, 4::2], f"o1={start} d1=0.008")
    with opened(window, "tfile=k.rsf", ignore_geometry=True) as file:
        np.testing.assert_allclose(file.samples, 1000 * start + 8 * np.arange(8))
        assert [file.header[11][key] for key in (su.cdp, su.ns, su.dt)] == [11, 8, 8000]
    as_su = run("sfhushconvert format=su tfile=k.rsf", window).out
    assert float(run("sfhushconvert format=rsf", as_su).keys["o1"]) == start


def test_traces_with_delays_of_their_own_move_together():
    delays = 40 + 4 * np.arange(12)
    with_table(delrt=delays)
    with opened(to_rsf(DATA[:, 5:], "o1=0.06"), "tfile=k.rsf", ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.attributes(su.delrt)[:], delays + 20)


def test_statics_keep_their_value_under_a_new_scalar():
    stream = bytearray(to_segy(DATA))
    stream[3600 + 99] = 7  # the source static
    run("sfhushconvert format=rsf tfile=k.rsf", bytes(stream))
    with opened(to_rsf(DATA, "o1=0.0125"), "tfile=k.rsf", ignore_geometry=True) as file:
        header = file.header[0]
        assert (header[su.sstat], header[segyio.TraceField.ScalarTraceHeader]) == (70, -10)


def test_a_start_that_cannot_be_held():
    assert "rounds the start" in run("sfhushconvert format=segy", to_rsf(DATA, "o1=4.00055")).err
    assert run("sfhushconvert format=segy", to_rsf(DATA, "o1=1e9")).failed("cannot hold a start")
