"""The report in a real browser."""

import io

import numpy as np
import pytest
from matplotlib.image import imread

from browser import CHROMIUM, SHIFT, Browser
from helpers import noisy, run, saved, to_rsf, to_segy
from reports import preview, report, shots
from sfhush.quality.balance import agc_gains

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")

CLEAN = shots(40).sum(1)
NOISY = noisy(CLEAN, 0.5)
DENOISED = CLEAN * np.where(np.arange(40) == 17, 0.5, 1).astype("f4")[:, None, None]
KEYS = {"fldr": 501 + np.arange(40 * 32) // 32, "offset": 25 * (np.arange(40 * 32) % 32)}


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("profile"))
    yield started
    started.close()


@pytest.fixture
def opened(chromium):
    """Opens a report. In the end, it must have fetched nothing and logged no error."""

    def open_report(*arguments):
        chromium.open(saved("qc.html", report(*arguments).page))
        return chromium

    yield open_report
    assert chromium.value("document.readyState") == "complete"
    assert chromium.errors == []
    assert [url.rpartition("/")[2] for url in chromium.requests] == ["qc.html"]


def land(gains=1):
    return [to_segy((gains * data).reshape(-1, 128), **KEYS) for data in (NOISY, DENOISED)]


def on_screen(page, shape=(32, 128)):
    """The grey of the section at the middle of each sample, from -1 to 1, in a screenshot."""
    box = page.value("viewer.section.box")
    corner = page.value("byId('section').getBoundingClientRect().toJSON()")
    x = corner["x"] + box["left"] + box["width"] * (np.arange(shape[0]) + 0.5) / shape[0]
    y = corner["y"] + box["top"] + box["height"] * (np.arange(shape[1]) + 0.5) / shape[1]
    return 2 * imread(io.BytesIO(page.screenshot()))[y.astype(int), x.astype(int)[:, None], 1] - 1


def shows(page, data, clip):
    return np.std(on_screen(page, data.shape) - np.clip(data / clip, -1, 1)) < 0.06


def test_one_key_flips_the_worst_gather_in_place_at_one_clip(opened):
    page, clip = opened(*land()), np.percentile(abs(NOISY[17]), 99)
    assert page.text("#name") == "fldr 518"
    for data in (NOISY[17], DENOISED[17], NOISY[17] - DENOISED[17]):
        assert shows(page, data, clip)
        page.press(" ")
    assert page.text("#layers [aria-pressed=true]") == "Input"
    page.press("2", "[", "[", "[")
    assert shows(page, DENOISED[17], clip / 2) and not shows(page, DENOISED[17], clip)
    page.click("#layers :last-child")
    page.press(" ")
    assert page.text("#fk-caption") == "f-k of the input, in dB"


def test_balancing_starts_on_for_raw_shots_and_has_a_key(opened):
    gains = np.geomspace(1, 1e-3, 32, dtype="f4")[:, None]
    page = opened(*land(gains))
    balanced = NOISY[17] / np.sqrt(np.mean(NOISY[17] ** 2, 1, keepdims=True))
    assert shows(page, balanced, np.percentile(abs(balanced), 99))
    page.press("b")
    assert shows(page, gains * NOISY[17], np.percentile(abs(gains * NOISY[17]), 99))


def test_zoom_survives_a_flip_and_the_axes_are_real(opened):
    page = opened(*land(), "clip=3")
    ticks = "ticksOf(viewer.picture.{}, viewer.zoom.view.{}, 4).map((tick) => tick[1])"
    assert page.value(ticks.format("across", "x")) == ["0", "200", "400", "600"]
    assert page.value(ticks.format("down", "y")) == ["0", "0.2", "0.4"]
    page.value("viewer.zoom.scale(0.5)")
    page.press("2")
    assert shows(page, DENOISED[17, 8:24, 32:96], 3)
    page.drag("#section", (0.7, 0.5), (0.5, 0.5), SHIFT)
    assert page.value("viewer.zoom.view.x[0]") == pytest.approx(11, abs=0.5)
    page.press("0")
    page.drag("#section", (0.3, 0.2), (0.6, 0.4))
    assert np.diff(page.value("viewer.zoom.view.y")) == pytest.approx(128 * 0.22, rel=0.1)
    page.press("0", "+", "-", "c")
    assert page.value("viewer.zoom.view.x") == pytest.approx([-0.5, 31.5])


def test_the_arrows_reach_every_picture_and_the_curve_its_spike(opened):
    page, seen = opened(*land()), set()
    for _ in range(page.value("survey.lists.flatMap((l) => l.entries).filter(pictureOf).length")):
        seen.add(page.text("#name"))
        page.press("ArrowRight")
    assert seen == set(page.value("survey.pictures.map((picture) => picture.name)"))
    page.press("ArrowRight", "ArrowRight", "ArrowLeft")
    assert page.text("#name") == page.text("#list :nth-child(2) td") != "fldr 518"
    page.click(
        "#curve-lost", (page.value("curves.frames[0][1].toX(17) / byId('curve-lost').width"), 0.5)
    )
    assert page.text("#name") == "fldr 518"
    page.value("[...byId('list').rows].find((row) => !row.matches('.pictured')).click()")
    assert "run sfhushqc with gather=" in page.text("#note")
    table = np.loadtxt(page.value("curves.asTable()").splitlines(), delimiter=",", skiprows=1)
    assert table[table[:, 3].argmax(), :3].tolist() == [18, 518, 17 * 32 + 1]


def test_a_cube_shows_its_slices(opened):
    page = opened(NOISY, DENOISED, "clip=3")
    page.click("#lists :nth-child(2)")
    page.press("ArrowRight", "ArrowRight", "3", "b")
    assert page.text("#name") == "Time slice at 0.256"
    assert shows(page, (NOISY - DENOISED)[:, :, 64].T, 3)


def test_agc_has_a_key(opened):
    gains = np.geomspace(1, 1e-2, 128, dtype="f4")
    page = opened(gains * NOISY[0], gains * CLEAN[0])
    gained = agc_gains(gains * NOISY[0]) * gains * NOISY[0]
    page.press("a")
    assert shows(page, gained, np.percentile(abs(gained), 99))


def test_the_settings_of_a_preview_flip_in_place(chromium):
    commands = ["sfhushfx", "sfhushfx amount=0.3"]
    chromium.open(
        saved("qc.html", preview(NOISY, ";".join(commands), "gather=3", "clip=3")[0].page)
    )
    chromium.value("viewer.zoom.scale(0.5)")
    for command in [*commands, commands[0]]:
        assert chromium.text("#setting") == command
        assert shows(chromium, run(command, NOISY[2]).data[8:24, 32:96], 3)
        chromium.press("ArrowDown")
    assert chromium.errors == []


def test_text_stays_text(opened):
    text = "</script><img src=x onerror=alert(1)><!-- &amp; $title \\u0041 '地震'"
    labels = f'label2="{text}" label3="{text}" unit1="</pre><b>"'
    page = opened(to_rsf(NOISY[:4], labels), DENOISED[:4], f"title={text}")
    assert page.text("h1") == page.value("document.title") == text
    assert page.text("#name").startswith(text) and page.text("#list td").startswith(text)
    assert text in page.text("#verdict") and labels in page.text("#header")
    assert page.value("document.querySelectorAll('img, script, b').length") == 3  # the page's own


@pytest.mark.parametrize(
    "data", [0 * NOISY[:2], NOISY[0, :1], NOISY[0, :, :1], NOISY[:1, :1, :1], 1e-30 * NOISY[:3]]
)
def test_odd_inputs_open_without_error(opened, data):
    page = opened(data, data / 2)
    page.press(*"2b+c0]", "ArrowRight", " ")
    page.click("#section")
    page.click("#curve-leakage")
    assert "NaN" not in page.value("document.body.innerText")
