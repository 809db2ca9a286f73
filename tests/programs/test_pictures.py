import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from helpers import events, noisy, run, saved, to_rsf, to_segy
from pictures import is_blank

CLEAN = events(20, 50)
GATHERS = noisy(np.tile(CLEAN, (4, 1, 1)))


def test_a_section_has_time_down_real_axes_and_a_symmetric_clip(figures):
    stream = to_rsf(
        CLEAN + 0.5, 'o1=1 label1="Two-way time" unit1=s o2=100 d2=25 label2=Offset unit2=m'
    )
    assert imread(io.BytesIO(run("sfhushplot", stream).out)).std() > 0.05
    axes = figures[0].axes[0]
    assert axes.get_ylim() == pytest.approx((1.198, 0.998))
    assert axes.get_xlim() == pytest.approx((87.5, 587.5))
    assert (axes.get_ylabel(), axes.get_xlabel()) == ("Two-way time (s)", "Offset (m)")
    assert sum(axes.images[0].get_clim()) == 0


def test_panels_share_one_clip(figures):
    saved("b.rsf", 100 * CLEAN)
    assert run("sfhushplot others=b.rsf names=A:B format=pdf", CLEAN).out.startswith(b"%PDF")
    first, second = figures[0].axes[:2]
    assert first.images[0].get_clim() == second.images[0].get_clim()
    assert second.get_title() == "B"


def test_text_stays_text(figures):
    text = r"$\frac{ 50% _a^ \undefined$ 地震"
    done = run(["sfhushplot", f"title={text}", f"label1={text}"], CLEAN)
    assert (done.status, done.err) == (0, "")
    assert figures[0].get_suptitle() == text


@pytest.mark.parametrize(
    ("words", "data"),
    [
        ("", CLEAN[0]),
        ("", 0 * CLEAN),
        ("", CLEAN[:, :1]),
        ("", 1e-30 * CLEAN),
        ("kind=cube", GATHERS),
        ("kind=map", abs(CLEAN)),
        ("sidebyside=y", GATHERS),
        ("kind=curves log=y", 1 + abs(CLEAN[:3])),
    ],
)
def test_other_kinds_draw(words, data):
    done = run(f"sfhushplot dpi=40 {words}", data)
    assert (done.out[:4], done.err) == (b"\x89PNG", "")


def test_the_quality_page_shows_the_chosen_gather(figures):
    keys = {"fldr": 100 + np.arange(80) // 20}
    saved("out.sgy", to_segy(np.tile(CLEAN, (4, 1)), **keys))
    done = run(
        "sfhushqc denoised=out.sgy key=fldr value=102 dpi=40",
        to_segy(GATHERS.reshape(80, 50), **keys),
        pipe=True,
    )
    assert done.out.startswith(b"\x89PNG")
    images = [axes.images[0] for axes in figures[0].axes[:3]]
    clip = images[0].get_clim()[1]
    for image, expected in zip(images, (GATHERS[2], CLEAN, GATHERS[2] - CLEAN), strict=True):
        assert image.get_clim() == (-clip, clip)
        np.testing.assert_allclose(image.get_array().T, expected.clip(-clip, clip), atol=1e-6)
    removed = 100 * np.sum((GATHERS[2] - CLEAN) ** 2) / np.sum(GATHERS[2] ** 2)
    assert f"{removed:.3g} %" in [
        text.get_text() for axes in figures[0].axes for text in axes.texts
    ]


def test_the_quality_page_balances_all_three_sections_by_the_input(figures):
    gains = np.geomspace(1, 1e4, 20)[:, None]
    before, after = gains * GATHERS[0], gains * CLEAN
    before[4] = after[4] = 1e30  # a null trace
    saved("out.rsf", after)
    assert run("sfhushqc denoised=out.rsf balance=y clip=9 dpi=40", before).status == 0
    scale = (np.arange(20) != 4)[:, None] / np.sqrt(np.mean(GATHERS[0] ** 2, 1, keepdims=True))
    for axes, data in zip(figures[0].axes, (GATHERS[0], CLEAN, GATHERS[0] - CLEAN), strict=False):
        np.testing.assert_allclose(axes.images[0].get_array().T, scale * data, atol=1e-5)


def test_picking_reads_no_further_than_it_must():
    stream = to_rsf(np.tile(GATHERS, (100, 1, 1)), "n3=100000")  # the rest never comes
    assert run("sfhushplot gather=3 dpi=30", stream, pipe=True).status == 0


def test_faults():
    saved("short.rsf", CLEAN)
    assert run("sfhushplot gather=5", GATHERS).failed("no gather 5", "holds 4")
    assert run("sfhushplot color=plaid", CLEAN).failed("color=plaid")
    assert run("sfhushplot width=100 height=100 dpi=1200", CLEAN).failed("pixels")
    assert run("sfhushqc denoised=short.rsf", GATHERS).failed("80 traces")
    assert run("sfhushqc dpi=50", GATHERS).failed("denoised= is required")


def test_window():
    done = run("sfhushwindow f=10,1,2 n=5,0,1 j=2,3 peak=2", GATHERS, pipe=True)
    expected = GATHERS[2, 1::3, 10:20:2]
    np.testing.assert_allclose(done.data, 2 * expected / abs(expected).max(), rtol=1e-6)
    assert [done.keys[key] for key in ("o1", "d1", "d2")] == ["0.04", "0.008", "3"]
    np.testing.assert_array_equal(
        run("sfhushwindow n2=20", to_segy(GATHERS.reshape(80, 50))).data, GATHERS
    )
    assert run("sfhushwindow f=50", GATHERS).failed("axis 1")


def test_the_check_for_blank_figures_finds_empty_axes_and_flat_sections():
    def looks_blank(picture):
        return is_blank(imread(io.BytesIO(picture)))

    figure, empty = Figure(), io.BytesIO()
    with_curve, without = figure.subplots(2)
    with_curve.plot([0, 1, 0])
    without.grid(alpha=0.3)
    figure.savefig(empty)
    assert looks_blank(empty.getvalue())
    assert not looks_blank(run("sfhushplot", CLEAN).out)
    assert looks_blank(run("sfhushplot", 0 * CLEAN).out)
