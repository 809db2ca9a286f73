"""From picks, however they are written, to each trace's top."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import saved, to_rsf, to_segy
from sfhush import HushError
from sfhush.formats.objects.array_source import opened
from sfhush.pipeline.controls.gate import Gate
from sfhush.pipeline.controls.settings import Controls
from sfhush.pipeline.geometry import Geometry

BLANK, EACH = np.zeros((21, 500)), np.arange(21)
LINE, RAMP = to_segy(BLANK, cdp=990 + EACH), 0.95 + 0.01 * EACH
SHOT = to_segy(BLANK, fldr=7, tracf=EACH + 1, cdp=EACH + 1, offset=100 * (EACH - 10))
ILINE, XLINE = np.indices((3, 7)).reshape(2, -1) + np.array([[100], [300]])
CUBE = to_segy(BLANK, iline=ILINE, xline=XLINE, cdp=EACH + 1)


def tops(data, picks, **settings):
    if not isinstance(picks, Path) and picks not in ("muts", "trwf"):
        picks = saved("picks", picks.encode() if isinstance(picks, str) else picks)
    with opened(saved("data", data)) as source:
        gate = Gate(Controls(top=picks, **settings), source, Geometry())
        return gate.edges(source.read_stored(99).headers, EACH)[0]


@pytest.mark.parametrize(
    "text",
    [
        "990 0.95\n1010 1.15\n",
        "1010\t1150\r\n990\t\t950\r\n",
        "990,950\r1000, 1050,\r1010,1150",
        "sep=;\nCDP;Zeit\n990;0,95\n1.010;1,15\n;\n",
        "990 0,95\n1000 1,050\n1010 1,15",
        '"CDP","TWT (ms)"\n"990","950"\n"1,010","1,150"\n',
        "990\t950\n1 010\t1\u202f150\n",
        "CDP\tTWT (ms)\n990\t950,0\n1000\t1 050,0\n1010\t1 150,0\n",
        "990;950\n1 010;1\xa0150\n",
        "Seabed, line 12 of 2024\n\nCDP no.  Time (s)\n-------  ----\n990 .95\n1010 115e-2\nEOD\n",
        "# time cdp\n950 990\n1150 1010\n",
        "990 950\n993 -999.25\n995 1e30\n997 NaN\n999\n1001 -1\n1003 -\n1005 9999\n1010 1150\n",
        "990,0.95\n993,\n995,#N/A\n997,\n1010,1.15\n",
        "! Null value: 0\n990 950\n1000 0\n1010 1150\n",
        "990 −950\n1010 −1150\n",
        "Horizon CMP Z\nseabed 990 950\nseabed 1000 1050\nseabed 1010 1150\nTotal 3\n",
        "９９０,９５０\n1000,#DIV/0!\n1010,1150\n",
        "990 950\n990 950\n1010 1150\n",
        "\ufeffcdp,t\n990,950\n1010,1150\n".encode(),
        "cdp\tt\r\n990\t950\r\n1010\t1150\r\n".encode("utf-16"),
        "Fond de l'océan\n990 950\n1010 1150\n".encode("cp1252"),
    ],
)
def test_text_as_it_is_exported(text):
    assert_allclose(tops(LINE, text), RAMP)


@pytest.mark.parametrize("row", ["{} {:.1f}", "seabed;{};{:.0f}", "{};{:.0f},0"])
@pytest.mark.parametrize("last", ["", "END"])
def test_a_long_table(row, last):
    rows = [row.format(cdp, 950 + 10 * min(max(cdp - 990, 0), 20)) for cdp in range(-5000, 1011)]
    assert_allclose(tops(LINE, "\n".join(["Title", *rows, last])), RAMP)


def test_one_column_shows_how_all_group_their_thousands():
    line = to_segy(BLANK, cdp=1990 + EACH)
    assert_allclose(tops(line, "1.990;950,0\n2.010;1.150,0\n"), RAMP)


def plane(iline, xline):
    return 400 + 30 * (iline - 100) + 10 * (xline - 300)


CORNERS = [(99, 298), (99, 310), (104, 298), (104, 310)]


@pytest.mark.parametrize("places", [CORNERS, [*CORNERS, (101, 303), (102, 305)]])
@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("", "{i} {x} {t}"),
        ("", "{i} {x}\t{t}"),
        ("Crossline;Inline;TWT_ms\n", "{x};{i};{t}"),
        ("", "{i} {x} 6054{i}.5 73{x}.25 {t}"),
        ("", "6054{i}.5 73{x}.25 {i} {x} {t}"),
        ("", "INLINE : {i} XLINE : {x} 6054{i}.5 73{x}.25 -{t}"),
        ("X Y Inline Xline Z Amplitude\n", "6054{i}.5 73{x}.25 {i} {x} {t} 0.7"),
    ],
)
def test_a_plane_is_interpolated_exactly(places, head, row):
    text = head + "\n".join(row.format(i=i, x=x, t=plane(i, x)) for i, x in places)
    assert_allclose(tops(CUBE, text), plane(ILINE, XLINE) / 1000)
    cube = to_rsf(BLANK.reshape(3, 7, -1), "o2=300 d3=1 o3=100")
    assert_allclose(tops(cube, text), plane(ILINE, XLINE) / 1000)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("0 0.1\n1000 0.6\n", {}),
        ("offset t\n0 0.1\n10000 5.1\n", {}),
        ("-1000 600\n0 100\n1000 600\n", {}),
        ("FFID CHAN FB\n7 1 600\n7 11 100\n7 21 600\n", {}),
        ("7 1 600\n7 11 100\n7 21 600\n", {}),
        ("shot offset time\n6 0 50\n6 2000 1050\n8 0 150\n8 1000 650\n", {}),
        ("3 0.1 0\n3 0.6 1000\n", {"pickcolumns": "-,time,offset"}),
    ],
)
def test_first_breaks(text, settings):
    assert_allclose(tops(SHOT, text, **settings), 0.1 + 0.05 * abs(EACH - 10))


def test_picks_are_held_beyond_their_ends_with_a_notice(caplog):
    assert_allclose(tops(LINE, "995 1\n1000 1.05\n"), np.clip(RAMP, 1, 1.05))
    assert "71% of the traces lie beyond the picks" in caplog.text


def test_milliseconds_are_not_taken_in_silence(caplog):
    tops(LINE, "cdp t\n990 0.95\n1010 1.15\n")
    tops(LINE, "cdp t/ms\n990 950\n1010 1150\n")
    assert not caplog.text
    tops(LINE, "cdp t\n990 950\n1010 1150\n")
    assert "took the picks to be in ms" in caplog.text


def test_a_unit_that_could_be_either_is_asked_for():
    fine, text = to_rsf(np.zeros((21, 9000)), "d1=0.0002"), "0 1\n20 1.5\n"
    with pytest.raises(HushError, match="pickunit=s or pickunit=ms"):
        tops(fine, text)
    assert_allclose(tops(fine, text, pickunit="ms"), 0.001 + 0.000025 * EACH)


def test_depths():
    data = to_rsf(BLANK, "d1=0.005 unit1=km")
    assert_allclose(tops(data, "0 950\n20 1150\n"), RAMP)
    assert_allclose(tops(data, "cdp depth(ft)\n0 950\n20 1150\n"), 0.3048 * RAMP)


def test_a_header_key_and_rsf():
    assert_allclose(tops(to_segy(BLANK, trwf=np.rint(1000 * RAMP)), "trwf"), RAMP)
    with_gaps = np.where(EACH % 4 == 1, np.nan, RAMP)
    for values in (RAMP[None], 1000 * RAMP[:, None], with_gaps.reshape(3, 7)):
        assert_allclose(tops(LINE, to_rsf(values)), RAMP, 1e-6)


@pytest.mark.parametrize(
    ("data", "picks", "cause"),
    [
        (LINE, "1 0.5\n20 0.6\n", "miss the data: cdp runs from 1 to 20 .* 990 to 1010"),
        (CUBE, "300 100 0.5\n306 102 0.6\n", "miss the data: iline runs from 300 to 306"),
        (SHOT, "offset t\n0 0.1\n1 0.6\n", "miss the data: offset runs from 0 to 1 "),
        (LINE, "990 5000\n1010 6000\n", "miss the data: they run from 5000 to 6000"),
        (LINE, "100 300 0.5\n102 306 0.6\n", "iline and xline.* lacks"),
        (to_rsf(BLANK), "offset t\n0 0.1\n100 0.6\n", "by offset, which .* lacks"),
        (to_segy(BLANK, cdp=EACH * 50, offset=EACH * 60), "0 .1\n1100 .6\n", "could hold"),
        (LINE, "990 0.9\n1000 l.0\n1010 1.1\n", "line 2 has 'l.0'"),
        (LINE, "990 0.9\n1000 1 7\n1005 1\n1010 1.1\n", "line 2 has more columns"),
        (LINE, "990 0.9\n1000 1000\n1010 1.1\n", "line 2 has 1000"),
        (LINE, "990 0.9\n1010 1.1\n990 1.3\n", "two picks for one cdp, on lines 1 and 3"),
        (LINE, "cdp top bottom\n990 0.9 1\n1010 1.1 2\n", "times in top and bottom"),
        (LINE, "cdp depth_m\n990 900\n1010 1100\n", "is in m,"),
        (LINE, "990 -999.25\n1010 -999.25\n", "only gaps"),
        (LINE, "", "no rows of"),
        (LINE, "990 ca.0.9\n1000 1\n1010 1.1\n", "line 1 has 'ca.0.9'"),
        (SHOT, "ffid,offset,time\n7,0,\n7,500,\n", "no column of times"),
        (LINE, b"PK\x03\x04\0\0", "save its sheet as CSV"),
        (LINE, "0 0.1\n3000 1.5\n", "hardly meets the data, if it holds cdp,time"),
        (LINE, "muts", "that key is zero"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_bad_picks_are_named(data, picks, cause):
    with pytest.raises(HushError, match=cause):
        tops(data, picks)


def test_a_gate_above_the_record_is_refused():
    with pytest.raises(HushError, match="gate misses the data.* from 2 to"):
        tops(to_rsf(BLANK, "o1=2"), "0 1\n20 1.1\n", bottom=saved("b", b"0 1.5\n20 1.6\n"))


def test_unset_headers_are_told_of(caplog):
    tops(to_segy(BLANK, trwf=500 * (EACH % 3 > 0)), "trwf")
    assert "zero on 33.3% of the traces" in caplog.text


def test_edges_that_cross_are_refused_before_the_work():
    with pytest.raises(HushError, match="at trace 17, top= is 1.11 and bottom= is 1.1"):
        tops(LINE, "990 0.95\n1010 1.15\n", bottom=1.1)
