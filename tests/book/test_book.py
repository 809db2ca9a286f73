"""The whole book at smoke scale, on plain SCons."""

import json
import re
import shutil
from pathlib import Path

import pytest
from matplotlib.image import imread

import sfhush
from helpers import ROOT, SHARED, needs_shared, shell
from pictures import is_blank
from sfhush.madagascar.datasets import ADDRESS, DATASETS

# Figures in all, those that need no public data, and numbered or named tables.
PAPERS = {
    "liu": (7, 3, 1),
    "zhou": (13, 10, 6),
    "gao": (10, 8, 1),
    "sun": (11, 9, 2),
    "compare": (4, 3, 2),
    "example": (5, 0, 1),
}
DATA = f"data={SHARED}/data" if SHARED.is_dir() else "download=n"


@pytest.fixture(autouse=True)
def book():
    Path("docs").symlink_to(ROOT / "docs")
    kept = ("SConstruct", "book/SConstruct", "book/*/SConstruct", "book/*/stored-smoke.json")
    for path in (path for pattern in kept for path in ROOT.glob(pattern)):
        copy = path.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)


def scons(words, folder="."):
    done = shell(f"cd {folder} && scons -Q scale=smoke threads=1 {words}", PYTHONPATH="")
    return done.status, done.out.decode() + done.err


@pytest.mark.parametrize("flow", PAPERS)
def test_every_figure_and_table(flow):
    status, log = scons(f"{flow} {DATA}", "book")
    assert status == 0, log[-3000:]
    figures = list(Path(f"book/{flow}/Fig").glob("*.png"))
    assert len(figures) == PAPERS[flow][0 if SHARED.is_dir() else 1]
    assert [figure.name for figure in figures if is_blank(imread(figure))] == []
    if SHARED.is_dir():
        assert len(list(Path(f"book/{flow}/Fig").glob("table*.md"))) == PAPERS[flow][2]
        status, log = scons(f"check test {DATA}", f"book/{flow}")
        assert status == 0, log
    assert "is up to date" in scons(DATA, f"book/{flow}")[1]
    if (page := ROOT / f"docs/papers/{flow}.md").exists():
        shown = page.read_text().split(f"<!-- table {flow}/claims -->\n")[1].split("<!--")[0]
        assert claims(shown) == claims(Path(f"book/{flow}/Fig/claims.md").read_text())
        assert scons(f"pdf {DATA}", f"book/{flow}")[0] == 0
        pdf = Path(f"book/{flow}/paper.pdf").read_bytes()
        assert pdf.count(b"/ColorSpace /DeviceRGB") == page.read_text().count("![")


def test_the_longer_training_is_run_only_when_asked_for():
    assert "niter=60000 " not in scons("-n download=n", "book/sun")[1]
    assert "niter=60000 " in scons("-n download=n longer=y Fig/budget.md", "book/sun")[1]


def claims(table):
    """Each row's wording and published figure, which no scale changes."""
    return [row.split("|")[1:3] for row in table.splitlines()]


@needs_shared
def test_the_worked_example_runs_as_printed():
    commands = re.findall(r"^    (\S.*)", (ROOT / "docs/example.md").read_text(), re.MULTILINE)
    download, *rest = commands
    assert download == f"curl -LO {ADDRESS}/{DATASETS['viking'].path}"
    shutil.copy(SHARED / "data/viking_small.segy", ".")
    done = shell(" && ".join(rest))
    assert done.status == 0, done.err
    assert float(re.search(rb"\bsnr=(\S+)", done.out)[1]) > 6
    noisy, clean, removed = map(sfhush.read, ["viking_small.segy", "clean.sgy", "removed.sgy"])
    assert sfhush.snr(noisy, clean + removed) > 90


def test_missing_data_missing_numbers_and_changed_parameters():
    status, log = scons("download=n Fig/table1.md", "book/liu")
    assert status == 0
    assert "leaving out figures 4 to 7" in log

    status, log = scons("download=n check", "book/liu")
    assert status != 0
    assert "missing: On field data" in log
    assert "DDTF with NMO" not in log
    Path("book/liu/ddtf.clean-score").write_text("snr=1")
    assert "below its bound of 4: DDTF with NMO" in scons("download=n check", "book/liu")[1]

    flow = Path("book/liu/SConstruct")
    flow.write_text(flow.read_text().replace('"sfhushddtf",', '"sfhushddtf threshold=3",'))
    log = scons("download=n Fig/table1.md", "book/liu")[1]
    assert (log.count("sfhushddtf"), log.count("sfhushdip"), log.count("sfhushsynth")) == (2, 0, 0)


FLOW = """
from sfhush.madagascar.book import End, Flow, Table, score, scored
from sfhush.madagascar.figures import Result, panels
from sfhush.madagascar.scales import at_scale

at_scale("smoke", {"sfhushsynth": "n3=1"})
Flow("clean", None, "sfhushsynth n3=9")
Flow("noisy", "clean", "sfhushnoise snr=3")
Table("table", [["", "SNR"], ["Noisy", score("snr", "noisy", "clean")]])
Result("both", "clean noisy", panels("", 'a "b": c', scored("Noisy", "noisy", "clean")))
End()
"""


def test_numbers_are_tested_against_stored_ones():
    def tested():
        status, log = scons("test")
        assert (status == 0) == ("test: 0 faults" in log)
        return log

    Path("SConstruct").write_text(FLOW)
    assert "no stored values in stored-smoke.json" in tested()
    assert scons("lock")[0] == 0
    assert json.loads(Path("stored-smoke.json").read_text()) == {"table: Noisy, SNR": 3}
    assert "0 faults" in tested()
    Path("SConstruct").write_text(FLOW.replace("snr=3", "snr=6"))
    assert "6.000 is not within 1.5 of the stored 3: table: Noisy, SNR" in tested()
    Path("stored-smoke.json").write_text("{}")
    assert "no stored value in stored-smoke.json: table: Noisy, SNR" in tested()


def test_view_builds_and_shows_a_figure_whose_titles_hold_its_snr():
    Path("SConstruct").write_text(FLOW)
    status, log = scons("view viewer=echo")
    assert (status, log.splitlines()[-1]) == (0, str(Path("Fig/both.png").absolute()))
    assert Path("both.par").read_text() == """names="(a) a 'b'; c:(b) Noisy, SNR 3.00 dB"\n"""
    assert sfhush.read("clean.rsf").size == 40 * 500
    assert "viewer=absent is not a program" in scons("both.view viewer=absent")[1]


def test_the_top_of_the_checkout_reaches_every_flow():
    status, log = scons("check download=n")
    assert status != 0
    assert log.count("faults in") == len(PAPERS)
