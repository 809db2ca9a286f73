"""What the report on a survey holds."""

import gzip
import tracemalloc

import numpy as np
import pytest

import sfhush
from helpers import noisy, run, saved, snr, to_rsf, to_segy
from reports import report, shots, unpacked
from sfhush.plotting.survey import contents

EVENTS = shots(200)
CLEAN = EVENTS.sum(1)
# The noise changes fivefold along the survey, so that how much was removed proves nothing.
LEVELS = np.geomspace(0.25, 1.25, 200, dtype="f4")[np.random.default_rng(1).permutation(200)]
NOISY = CLEAN + LEVELS[:, None, None] * noisy(0 * CLEAN)
FEW, FEW_CLEAN = NOISY[:20], CLEAN[:20]
PICTURE_SNR = 30  # dB, of a byte a sample


def as_shots(data, **keys):
    count, traces, samples = data.shape
    numbers = np.arange(count * traces)
    keys = {"fldr": 1001 + numbers // traces, "offset": 25 * (numbers % traces)} | keys
    return to_segy(data.reshape(-1, samples), **keys)


@pytest.fixture(scope="module")
def filtered():
    return sfhush.fx(NOISY, workers=1)


@pytest.mark.parametrize("damage", ["scaled", "an event", "everything"])
def test_the_three_damaged_gathers_of_200_come_first(filtered, damage):
    damaged, denoised = [23, 111, 198], filtered.copy()
    taken = {"scaled": 0.3 * CLEAN, "an event": EVENTS[:, 2], "everything": filtered}[damage]
    denoised[damaged] -= taken[damaged]
    made = report(as_shots(NOISY), as_shots(denoised), pipe=True)
    assert sorted(made.names("Worst")[:3]) == [f"fldr {1001 + k}" for k in damaged]
    assert all(name in made.pictures for name in made.names("Worst")[:12])
    if damage != "scaled":
        assert made.verdict.startswith("3 gathers lost far more")


def test_every_gather_is_on_the_curves_and_a_sound_run_raises_no_alarm(filtered):
    made = report(NOISY, filtered)
    removed = np.sum((NOISY - filtered) ** 2, (1, 2)) / np.sum(NOISY**2, (1, 2))
    np.testing.assert_allclose(made.curve("removed"), removed, rtol=1e-4)
    leakage = [sfhush.leakage(NOISY[k], filtered[k]) for k in range(0, 200, 20)]
    np.testing.assert_allclose(made.curve("leakage")[::20], leakage, atol=0.01)
    assert "No gather stands out" in made.verdict
    steps = np.diff([entry["number"] for entry in made.lists["Even sample"]] + [200])
    assert len(steps) >= 6 and set(steps[:-1]) == {steps.max()}
    total = np.sum((NOISY - filtered) ** 2) / np.sum(NOISY**2)
    assert f"<dd>{total:.1%}</dd>".encode() in made.page


def test_chosen_gathers_are_pictured_with_their_own_samples():
    made = report(as_shots(FEW), as_shots(FEW_CLEAN), "value=1004,1019,77", "gather=6")
    assert made.names("Chosen") == ["fldr 1004", "fldr 1006", "fldr 1019"]
    assert snr(FEW_CLEAN[18], made.layer("fldr 1019", "output")) > PICTURE_SNR
    assert snr((FEW - FEW_CLEAN)[18], made.layer("fldr 1019", "removed")) > PICTURE_SNR
    assert "value=77" in made.err and b"value=77" in made.page
    lines = to_rsf(FEW, "o3=0.1 d3=0.1 label3=Shot unit3=km")
    assert report(lines, FEW_CLEAN, "value=0.3").names("Chosen") == ["Shot (km) 0.3"]


def test_spectra_have_their_peak_where_the_wave_is():
    x, t = np.ogrid[:32, :250]
    wave = np.cos(2 * np.pi * (30 * 0.004 * t - 0.0125 * 10 * x)).astype("f4")
    header = to_rsf(noisy(wave, 0.1), "d2=10 unit2=m unit1=s")
    (picture,) = report(header, wave).pictures.values()
    frequency, wavenumber = picture["fk"]["frequency"], picture["fk"]["wavenumber"]
    k, f = divmod(unpacked(picture["fk"]["layers"][1], "u1").argmax(), frequency["n"])
    assert frequency["o"] + f * frequency["d"] == pytest.approx(30)
    assert wavenumber["o"] + k * wavenumber["d"] == pytest.approx(0.0125)
    assert unpacked(picture["spectra"]["layers"][1], "<f4").argmax() == 30


def test_a_long_line_goes_by_tiles_and_is_shown_whole():
    line, clean = FEW.reshape(-1, 128), FEW_CLEAN.reshape(-1, 128).copy()
    clean[330:380] = 0
    made = report(line, clean, "tile=128", "first=1", "gather=1", "traces=10")
    assert made.names("Worst")[0] == "Traces 321 to 384"
    assert made.names("Chosen") == ["Traces 1 to 64"]
    assert snr(clean, made.layer("The whole line", "output")) > PICTURE_SNR


@pytest.mark.parametrize("order", ["by inline", "by crossline", "shuffled"])
def test_a_ragged_cube_has_an_inline_a_crossline_and_a_time_slice(order):
    y, x = np.indices((20, 32))
    inside = (abs(y - 9.5) + abs(x - 15.5) / 1.6 < 13) | (y == 0) | (x == 0) | (x == 31)
    sorting = {"by inline": y * 32 + x, "by crossline": x * 20 + y, "shuffled": FEW[..., 0]}[order]
    rows = np.argsort(sorting[inside])
    keys = {"iline": 100 + y[inside][rows], "xline": 300 + 2 * x[inside][rows]}
    files = [to_segy(cube[inside][rows], **keys) for cube in (FEW, FEW_CLEAN)]
    made = report(*files, "time=0.2", pipe=True)
    inline, crossline, plan = made.names("Slices")
    row, column = int(inline.split()[1]) - 100, (int(crossline.split()[1]) - 300) // 2
    assert 5 <= row <= 14 and 9 <= column <= 22 and plan == "Time slice at 0.2 s"
    cube = FEW_CLEAN * inside[..., None]
    for name, expected in {
        inline: cube[row],
        crossline: cube[:, column],
        plan: cube[..., 50].T,
    }.items():
        assert snr(expected, made.layer(name, "output")) > PICTURE_SNR - 5
    assert made.pictures[plan]["across"] == {"label": "Crossline", "n": 32, "o": 300, "d": 2}


def test_shots_and_a_line_through_a_cube_are_no_cube():
    numbers = np.arange(640)
    for keys in (
        {},
        {"iline": numbers // 64, "xline": numbers % 8},
        dict.fromkeys(("iline", "xline"), numbers),
    ):
        assert "Slices" not in report(as_shots(FEW, **keys), as_shots(FEW_CLEAN)).lists


def test_pictures_are_thinned_to_fit_the_size(monkeypatch):
    monkeypatch.setattr(contents, "_MOST_BYTES", 500_000)
    clean = shots(4, 100, 600).sum(1)
    made = report(to_rsf(noisy(clean), "label3=Shot"), clean)
    assert len(made.page) < 500_000 * 4 / 3
    name, picture = next(iter(made.pictures.items()))
    skip, merge = round(picture["across"]["d"]), round(picture["down"]["d"] / 0.004)
    assert min(skip, merge) > 1 and f"one trace in {skip}" in picture["note"]
    assert picture["down"]["o"] == pytest.approx(0.004 * (merge - 1) / 2)
    means = clean[int(name.split()[1]) - 1, ::skip].reshape(-1, 600 // merge, merge).mean(-1)
    assert snr(means, made.layer(name, "output")) > PICTURE_SNR


def test_memory_does_not_grow_with_the_survey():
    peaks = []
    for count in (2, 60, 300):  # the first run imports
        saved("out.rsf", to_rsf(np.resize(CLEAN, (count, 32, 128))))
        path = saved("in.rsf", to_rsf(np.resize(NOISY, (count, 32, 128)), "label3=Shot"))
        tracemalloc.start()
        assert run("sfhushqc denoised=out.rsf format=html threads=1", path).status == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 240 * NOISY[0].nbytes / 2  # the lists and pictures fill up


def test_the_verdict_tells_of_runs_that_went_wrong_throughout():
    assert "Nothing was removed" in report(FEW, FEW).verdict
    assert "Much coherent energy" in report(FEW, FEW_CLEAN[::-1]).verdict
    partly = np.concatenate([FEW[:2], FEW_CLEAN[2:]])
    assert "2 gathers came back unchanged" in report(FEW, partly).verdict
    narrow = report(FEW[:, :2], 0 * FEW[:, :2]).verdict
    assert "no loss can be measured" in narrow and "stands out" not in narrow


def test_an_output_that_has_blown_up_comes_first():
    denoised = FEW_CLEAN.copy()
    denoised[4] *= 1e30
    made = report(gzip.compress(to_rsf(FEW)), denoised)
    assert made.names("Worst")[0] == "Gather 5"
    assert "In Gather 5 the output differs by more than the input holds" in made.verdict


def test_the_same_page_on_any_number_of_cores():
    assert report(FEW, FEW_CLEAN, "threads=1").page == report(FEW, FEW_CLEAN, "threads=2").page


def test_faults_write_no_page():
    saved("out.sgy", as_shots(FEW_CLEAN[:19]))
    done = run("sfhushqc denoised=out.sgy format=html key=fldr", as_shots(FEW), pipe=True)
    assert done.failed("number of traces") and not done.out
    saved("out.rsf", FEW_CLEAN)
    assert run("sfhushqc denoised=out.rsf format=html time=9", FEW).failed("time=9", "0.508")
    assert run("sfhushqc denoised=out.rsf gather=1,2", FEW).failed("format=html")
