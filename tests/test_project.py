"""The package as a whole: generated files, the public names, docs and an installed wheel."""

import inspect
import re
import runpy
import shutil
import sys
import tomllib
from pathlib import Path

import sfhush
from examples import PAGES
from helpers import ROOT, events, noisy, saved, shell, snr, to_rsf
from sfhush.programs import NAMES


def test_generated_files_are_current():
    files = runpy.run_path(str(ROOT / "tools/generate.py"))["files"]()
    assert [path for path, text in files.items() if path.read_text() != text] == []
    assert set(ROOT.glob("user/hush/M*.py")) < set(files)


def test_every_program_has_an_entry_point():
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]
    assert scripts == {name: f"sfhush.programs.main:{name}" for name in NAMES}


def test_public_functions_are_documented_and_typed():
    for name in set(sfhush.__all__) - {"HushError"}:
        function = getattr(sfhush, name)
        assert function.__doc__
        assert inspect.signature(function).return_annotation is not inspect.Signature.empty
        assert f"`{name}" in (ROOT / "docs/python.md").read_text()


def test_links_in_the_docs_lead_somewhere():
    for page in PAGES:
        for link, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
            target = page.parent / link if link else page
            assert target.exists(), (page, link)
            assert not anchor or anchor in anchors(target), (page, link, anchor)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text().lower(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


def test_the_changelog_and_the_citation_have_this_version():
    assert (
        re.search(r"^## (\S+)", (ROOT / "CHANGELOG.md").read_text(), re.M)[1] == sfhush.__version__
    )
    assert f"\nversion: {sfhush.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_a_wheel_works_outside_the_checkout():
    shutil.copytree(
        ROOT / "python", "source/python", ignore=shutil.ignore_patterns("*.egg-info", "__pycache__")
    )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, "source")
    done = shell(
        f"{sys.executable} -m pip install -q --no-index --no-deps --no-build-isolation "
        "--target site ./source"
    )
    assert done.status == 0, done.err
    shutil.rmtree("source")
    assert Path("site/sfhush/__init__.pyi").exists() and Path("site/sfhush/py.typed").exists()
    saved("half.rsf", events() / 2)
    command = "site/bin/sfhushqc denoised=half.rsf format=html"
    assert b"class Viewer" in shell(command, to_rsf(events()), PYTHONPATH="site").out
    assert (
        b"/site/sfhush" in shell("python -c 'import sfhush; print(sfhush)'", PYTHONPATH="site").out
    )
    assert (
        snr(
            events(),
            shell("site/bin/sfhush passes=1", to_rsf(noisy(events())), PYTHONPATH="site").data,
        )
        > 12
    )
