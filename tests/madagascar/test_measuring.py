"""What the book's flows compute in Python: noise, yardsticks, cuts, claims and publishing."""

import hashlib
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import sfhush
from helpers import ROOT, SHARED, events, needs_shared, noisy, snr
from sfhush.errors import HushError
from sfhush.madagascar import mixtures, yardsticks
from sfhush.madagascar.commands import as_keywords
from sfhush.madagascar.cuts import CUTS
from sfhush.madagascar.matching import as_strong, upright
from sfhush.madagascar.numbers import Claim, Number

CLEAN = events(96, 128).astype("f4")


def correlation(noise, lag):
    return np.sum(noise[lag:] * noise[:-lag]) / np.sum(noise[lag:] ** 2)


def test_mixed_noise_has_the_correlation_of_its_weights():
    noise = mixtures.mixed(CLEAN)
    assert snr(CLEAN, CLEAN + noise) == pytest.approx(0, abs=1e-3)
    found = [correlation(noise, lag) for lag in (1, 2, 5)]
    assert found == pytest.approx([16 / 19, 10 / 19, 0], abs=0.08)


def test_migrated_noise_has_no_dip_beyond_the_aperture():
    power = abs(np.fft.rfft2(mixtures.migrated(CLEAN))) ** 2
    k, f = abs(np.fft.fftfreq(96))[:, None], np.fft.rfftfreq(128)
    assert power[k > 3 * f].sum() < 1e-9 * power.sum()
    assert power[k > f].sum() > 0.05 * power.sum()


def test_the_oracle_keeps_only_the_noise_that_shares_a_plane_waves_cells():
    """The wave fills under a thirtieth of a window's spectrum, which is a gain of 15 dB."""
    wave = np.sin(2 * np.pi * (np.arange(128) / 8 + np.arange(128)[:, None] / 16)).astype("f4")
    data = noisy(np.stack([wave, wave]))
    assert snr(wave, yardsticks.oracle(data, np.stack([wave, wave]))[1]) > snr(wave, data[1]) + 15


def test_lines_are_split_without_overlap_and_the_nearest_is_found():
    cubes = np.random.default_rng(5).standard_normal((2, 10, 16, 16))
    parts = [yardsticks.lines_at_random(cubes, shares) for shares in [(0, 0.8), (0.8, 1)]]
    assert [len(part) for part in parts] == [16, 4]
    assert sorted(np.concatenate(parts)[:, 0, 0]) == sorted(cubes[..., 0, 0].ravel())
    np.testing.assert_array_equal(yardsticks.nearest_lines(noisy(parts[1]), cubes), parts[1])


def test_min_max_scaling_adds_the_energy_of_its_offset_to_any_snr():
    added = 10 * np.log10(np.sum((CLEAN - CLEAN.min()) ** 2) / np.sum(CLEAN**2))
    clean, data = (yardsticks.min_max_scaled(values, CLEAN) for values in (CLEAN, noisy(CLEAN)))
    assert (clean.min(), clean.max()) == (0, 1)
    assert snr(clean, data) == pytest.approx(snr(CLEAN, noisy(CLEAN)) + added, abs=0.01)


def test_as_strong_removes_what_the_rival_did():
    data = noisy(CLEAN)
    rival = sfhush.fx(data, eps=1.0)
    result = as_strong(data, rival, "fx", "eps", (0.01, 10))
    assert snr(rival, result) > 35 > snr(rival, sfhush.fx(data))


def test_as_strong_finds_a_count_that_falls_with_strength():
    data = noisy(CLEAN)
    rival = sfhush.mssa(data, rank=3)
    assert snr(rival, as_strong(data, rival, "mssa", "rank", (12, 1))) > 60


@pytest.mark.parametrize("sign", [1, -1])
def test_upright_restores_the_polarity(sign):
    np.testing.assert_array_equal(upright(sign * CLEAN, noisy(CLEAN)), CLEAN)


def test_a_folder_may_hold_a_cut_in_place_of_its_file():
    Path("deep").mkdir()
    with pytest.raises(HushError, match="1.dat is not in"):
        CUTS["hum"].find("hum", ".", None)
    np.save("deep/hum.npy", CLEAN)
    with pytest.raises(HushError, match="wrong checksum"):
        CUTS["hum"].find("hum", ".", None)
    cut = replace(CUTS["hum"], sha256=hashlib.sha256(Path("deep/hum.npy").read_bytes()).hexdigest())
    np.testing.assert_array_equal(cut.read(cut.find("hum", ".", None)), CLEAN)


@needs_shared
def test_a_cut_from_the_file_equals_the_saved_one():
    cut, folder = CUTS["streamer"], SHARED / "data"
    saved = cut.read(cut.find("streamer", str(folder), None))
    np.testing.assert_array_equal(cut.read(folder / "viking_small.segy"), saved)


@pytest.mark.parametrize(
    ("lead", "expected", "bound", "fault"),
    [
        (0.3, True, None, None),
        (-0.3, True, None, "no longer holds"),
        (0.3, True, 1, "below its bound"),
        (-0.3, False, None, None),
        (0.3, False, None, "its page denies"),
        (-0.3, None, None, None),
        (np.nan, None, None, "missing"),
    ],
)
def test_a_check_fails_when_the_verdict_changes(lead, expected, bound, fault):
    found = Claim("It beats f-x", 1, Number((), lambda: lead, ""), 0, expected, bound).fault()
    assert fault in found if fault else found is None


def test_publishing_copies_what_was_built_and_keeps_the_rest():
    def page(a, b):
        tables = {"one/a": a, "one/b": b, "two/a": "old"}.items()
        marked = (f"<!-- table {name} -->\n{rows}\n<!-- end -->\n" for name, rows in tables)
        return "".join(marked) + "![](docs/figures/one/c.jpg)"

    for flow in ("one", "two"):
        Path(f"book/{flow}/Fig").mkdir(parents=True)
        Path(f"book/{flow}/Fig/a.md").write_text("new\n")
    Image.new("L", (2400, 10)).save("book/one/Fig/c.png")
    Path("README.md").write_text(page("old", "old"))
    publish = runpy.run_path(str(ROOT / "tools/publish.py"))["publish"]
    assert publish(Path(), Path("book"), ["one"]) == ["one/b.md"]
    assert Path("README.md").read_text() == page("new", "old")
    with Image.open("docs/figures/one/c.jpg") as figure:
        assert figure.size == (1200, 5)


def test_a_command_is_read_as_its_program_reads_it():
    keywords = as_keywords('hushwavelet spins=4 wavelet="db8" spins=1 threshold=3')
    assert keywords == {"spins": 1, "wavelet": "db8", "threshold": 3.0}
    assert as_keywords("sfhushdip guard=n") == {"guard": False}
