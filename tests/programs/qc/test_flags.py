"""Lost signal and gates, as sfhushqc tells of them."""

import re

import numpy as np
import pytest

from helpers import noisy, run, saved, to_segy
from reports import report, unpacked
from surveys import RAW_SHOT, SHOT

SAMPLE = np.arange(600)
KEYS = {"fldr": 7 + np.arange(144) // 48, "offset": 25 * (np.arange(144) % 48)}
NOISY, CLEAN = (to_segy(np.tile(data, (3, 1)), **KEYS) for data in (RAW_SHOT, SHOT))
DAMAGED = to_segy(np.vstack([SHOT, SHOT * (SAMPLE < 350), SHOT]), **KEYS)


def test_the_report_says_where_and_does_not_hide_a_quiet_part():
    made = report(NOISY, DAMAGED)
    where = r"1 gather flagged .* fldr 8, traces 49 to 96 of the input, (\S+) to .*; try"
    assert float(re.search(where, made.verdict)[1]) == pytest.approx(1.4, abs=0.07)
    assert re.search(where, made.err) and b'class="alarm"' in made.page
    assert made.curve("flagged").tolist() == [0, 1, 0]
    assert made.curve("removed")[1] < 0.005 and made.curve("agc")[1] > 0.5
    assert made.data["agc"] and len(made.pictures["fldr 8"]["regions"]) == 1


def test_stripes_are_not_lost_signal():
    stripes = 0.1 * noisy(np.zeros((3, 1, 600)))
    made = report(SHOT + stripes, np.stack([SHOT] * 3), "strict=y")
    assert made.curve("lost").max() < 0.05 and "as stripes and hum are" in made.verdict
    assert b'class="calm"' in made.page and not made.err


@pytest.mark.parametrize(
    ("form", "start", "end"),
    [("html", b"<!doctype", b"</html>\n"), ("png", b"\x89PNG", b"IEND\xaeB`\x82")],
)
def test_strict_writes_the_report_and_then_fails(form, start, end):
    saved("bad.sgy", DAMAGED)
    saved("good.sgy", CLEAN)
    words = f"sfhushqc strict=y key=fldr format={form} dpi=30"
    done = run(f"{words} denoised=bad.sgy output=qc.{form}", NOISY, pipe=True)
    assert done.failed("1 gather flagged", "fldr 8")
    with open(f"qc.{form}", "rb") as file:
        written = file.read()
    assert written.startswith(start) and written.endswith(end)
    assert run(f"{words} denoised=good.sgy", NOISY).status == 0


def test_the_picture_outlines_the_loss_and_draws_the_gate(figures):
    saved("bad.sgy", DAMAGED)
    saved("top.txt", b"offset time\n0 0.2\n1175 0.6\n")
    done = run("sfhushqc denoised=bad.sgy gather=2 top=top.txt band=5,10,40,60 dpi=30", NOISY)
    assert done.status == 0 and "flagged for lost signal, most in gather 2, traces 49" in done.err
    removed = figures[0].axes[2]
    assert removed.patches[0].get_y() == pytest.approx(1.4, abs=0.07)
    np.testing.assert_allclose(removed.lines[0].get_ydata(), np.linspace(0.2, 0.6, 48), atol=1e-4)
    (spectra,) = (axes for axes in figures[0].axes if "spectra" in axes.get_title())
    assert [line.get_xdata()[0] for line in spectra.lines[3:]] == [5, 10, 40, 60]


def test_the_report_holds_the_gate_and_checks_that_it_was_kept():
    saved("top.txt", b"offset time\n0 0.2\n1175 0.6\n")
    words = ["top=top.txt", "bottom=2", "amount=0.8"]
    gated = run(["sfhushfx", *words], NOISY).out
    made = report(NOISY, gated, *words)
    top, bottom = (unpacked(edge, "<f4") for edge in made.pictures["fldr 7"]["gate"])
    np.testing.assert_allclose(top, np.linspace(50, 150, 48), atol=0.01)
    assert set(bottom) == {500} and b"top=top.txt bottom=2 amount=0.8" in made.page
    assert "outside top=" not in made.verdict
    assert (
        "In 144 traces the output changed samples outside" in report(NOISY, CLEAN, *words).verdict
    )


def test_a_picture_takes_nan_for_a_null():
    with_nulls = [np.where(SAMPLE < 40, np.nan, data) for data in (RAW_SHOT, SHOT * (SAMPLE < 350))]
    saved("out.rsf", with_nulls[1])
    done = run("sfhushqc denoised=out.rsf null=nan dpi=30", with_nulls[0])
    assert done.status == 0 and "1 gather flagged" in done.err
