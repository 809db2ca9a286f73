"""Against a real Madagascar, where one is installed."""

import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import segyio

import sfhush
from helpers import (
    BIN,
    ROOT,
    RSFROOT,
    events,
    from_rsf,
    needs_madagascar,
    noisy,
    run,
    saved,
    shell,
    snr,
    to_segy,
)
from sfhush.programs import NAMES, load

pytestmark = needs_madagascar
CLEAN = events(32, 64)
DATA = noisy(CLEAN)


def works(command, data=b"", **extra):
    done = shell(command, data, **extra)
    assert done.status == 0, done.err + done.out.decode(errors="replace")[-2000:]
    return done.out


@pytest.fixture
def root(tmp_path):
    """A copy of the installation that can be changed: real Python files, and links to programs."""
    package = next(RSFROOT.glob("lib*/python*/*-packages"))
    copy = tmp_path / "madagascar"
    site = copy / package.relative_to(RSFROOT)
    shutil.copytree(package, site, ignore=shutil.ignore_patterns("*.pyc", "sfhush*"))
    prog = site / "rsf/prog.py"
    prog.write_text(re.sub(r'RSFROOT=".*"', f'RSFROOT="{copy}"', prog.read_text()))
    (copy / "bin").mkdir()
    for program in (RSFROOT / "bin").iterdir():
        if not program.name.startswith("sfhush"):
            (copy / "bin" / program.name).symlink_to(program)
    return copy, {
        "RSFROOT": str(copy),
        "PYTHONPATH": str(site),
        "PYTHONDONTWRITEBYTECODE": "1",
        "PAGER": "cat",
    }


def test_madagascar_reads_and_removes_our_files():
    saved("in.rsf", DATA)
    works("sfhushfx noise=n.rsf < in.rsf > out.rsf")
    assert b"2048 elements 8192 bytes" in works("sfin out.rsf")
    for command, name in (("sfattr < n.rsf", "n.rsf"), ("sfhushfx < in.rsf | sfattr", "out.rsf")):
        rms = float(re.search(rb"rms = +(\S+)", works(command))[1])
        assert rms == pytest.approx(np.sqrt(np.mean(from_rsf(Path(name)) ** 2)), rel=1e-4)
    works("sfrm out.rsf n.rsf")
    assert os.listdir() == ["in.rsf"]


def test_segy_both_ways():
    saved("in.sgy", to_segy(DATA, offset=np.arange(32), delrt=100))
    works(
        "sfhushfx < in.sgy > out.sgy; sfhushconvert format=rsf tfile=ours.rsf < in.sgy > data.rsf"
    )
    np.testing.assert_array_equal(
        from_rsf(works("sfsegyread tape=out.sgy tfile=t.rsf")), sfhush.fx(DATA)
    )
    np.testing.assert_array_equal(from_rsf(Path("t.rsf")), from_rsf(Path("ours.rsf")))
    works("sfsegywrite tape=ibm.sgy tfile=ours.rsf < data.rsf; sfhushfx < ibm.sgy > out.sgy")
    assert snr(sfhush.fx(DATA), from_rsf(works("sfsegyread tape=out.sgy read=d"))) > 100
    works("sfhushconvert format=segy < data.rsf > new.sgy")
    np.testing.assert_array_equal(from_rsf(works("sfsegyread tape=new.sgy read=d")), DATA)


def test_a_window_and_a_cube_by_way_of_the_table_of_headers():
    lines = {"iline": 111 + np.arange(32) // 8, "xline": 875 + np.arange(32) % 8}
    saved("in.sgy", to_segy(DATA, **lines))
    works("sfhushconvert format=rsf tfile=k.rsf < in.sgy > data.rsf")
    works("sfwindow min1=0.1 j1=2 < data.rsf > part.rsf")
    works("sfsegywrite tfile=k.rsf format=5 tape=theirs.sgy < part.rsf")
    works("sfhushconvert format=segy tfile=k.rsf < part.rsf > ours.sgy")
    works("sfintbin xk=xline yk=iline < data.rsf | sfhushconvert format=segy > cube.sgy")
    with segyio.open("ours.sgy") as ours, segyio.open("theirs.sgy") as theirs:
        np.testing.assert_array_equal(ours.samples, 100 + 8 * np.arange(20))
        assert ours.header[31][segyio.su.delrt] == theirs.header[31][segyio.su.delrt]
        np.testing.assert_array_equal(ours.trace.raw[:], theirs.trace.raw[:])
    with segyio.open("cube.sgy") as cube:
        assert (cube.ilines[0], cube.xlines[0]) == (111, 875)
        np.testing.assert_array_equal(segyio.tools.cube(cube), DATA.reshape(4, 8, 64))


@pytest.mark.parametrize("options", ["", "suxdr=y", "endian=n"])
def test_su_both_ways(options):
    saved("in.sgy", to_segy(DATA, delrt=100))
    works("sfsegyread tape=in.sgy tfile=t.rsf > data.rsf")
    works(f"sfsuwrite tfile=t.rsf tape=in.su {options} < data.rsf")
    works("sfhushfx < in.su > out.su; sfhushconvert format=su < in.sgy > new.su")
    denoised = works(f"sfsuread tape=out.su read=d {options}")
    np.testing.assert_array_equal(from_rsf(denoised), sfhush.fx(DATA))
    np.testing.assert_array_equal(from_rsf(works("sfsuread tape=new.su read=d endian=n")), DATA)


@pytest.mark.skipif(not (RSFROOT / "bin/sfsimilarity").exists(), reason="no sfsimilarity")
def test_local_similarity_agrees():
    saved("a.rsf", DATA)
    saved("b.rsf", noisy(CLEAN, seed=1))
    theirs, ours = (
        from_rsf(works(f"{name} other=b.rsf rect1=8 rect2=5 < a.rsf"))
        for name in ("sfsimilarity", "sfhushlocsim")
    )
    np.testing.assert_allclose(ours, theirs, atol=0.01)


def test_sfomp_and_split(root):
    gathers = noisy(np.stack([CLEAN] * 5))
    saved("in.rsf", gathers)
    assert np.array_equal(
        from_rsf(works("sfomp sfhushfx split=3 < in.rsf", OMP_NUM_THREADS="2")), sfhush.fx(gathers)
    )
    Path("SConstruct").write_text(
        "from rsf.proj import *\nimport sfhush.madagascar.register\n"
        "Flow('out', 'in', 'hushfx', split=[3, 5])\nEnd()\n"
    )
    assert b"out__1" in works("scons -j2", **root[1])
    # rsf.proj clears the environment, so BLAS may pick other kernels and round differently.
    np.testing.assert_allclose(sfhush.read("out.rsf"), sfhush.fx(gathers), atol=1e-5)


def test_sfomp_loses_no_part_of_a_named_file():
    gathers = noisy(np.stack([CLEAN] * 4))
    saved("in.rsf", gathers)
    done = shell("sfomp sfhushfx noise=n.rsf < in.rsf > out.rsf", OMP_NUM_THREADS="2")
    assert done.status
    assert "every part would write noise=" in done.err
    assert not Path("n.rsf").exists()
    works("sfomp sfhushfx --out=binary < in.rsf > out.rsf", OMP_NUM_THREADS="2")
    np.testing.assert_array_equal(sfhush.read("out.rsf"), sfhush.fx(gathers))
    works("sfhushfx noise=n.rsf < out.rsf")


def test_link_and_undo(root):
    copy, variables = root

    def state():
        return {
            path: path.readlink() if path.is_symlink() else path.read_bytes()
            for path in copy.rglob("*")
            if not path.is_dir()
        }

    before = state()
    assert works("sfhushlink undo=n", **variables).count(b"linked") == len(NAMES)
    assert works("sfhushlink undo=n", **variables).startswith(b"nothing to change")
    manual = re.sub(
        rb".\x08_?",
        lambda m: m[0][:1] if m[0].endswith(b"_") else b"",
        works("sfdoc hush", **variables),
    )
    assert b"strength=1" in manual

    saved("noisy.rsf", DATA)
    Path("SConstruct").write_text(
        "from rsf.proj import *\nFlow('clean', 'noisy', 'hush adapt=0')\nEnd()\n"
    )
    assert f"{copy}/bin/sfhush".encode() in works("scons", **variables)
    script = """
import m8r, numpy, sfhush
noisy = m8r.File("noisy.rsf")
assert numpy.array_equal(m8r.hush(adapt=0)[noisy][:], sfhush.denoise(noisy, adapt=0))
assert sfhush.snr(m8r.File("clean.rsf"), sfhush.denoise(noisy, adapt=0)) > 100
"""
    works(f"{sys.executable} -", script.encode(), **variables)
    works("sfhushlink undo=y", **variables)
    assert state() == before


@pytest.mark.parametrize("way", ["import", "link"])
def test_flows_pass_the_visible_gpus_on(root, way):
    if way == "link":
        works("sfhushlink undo=n", **root[1])
    register = "import sfhush.madagascar.register\n" * (way == "import")
    Path("SConstruct").write_text(
        f"{register}from rsf.proj import *\nFlow('seen.txt', None, 'env', rsfflow=0)\nEnd()\n"
    )
    works("scons seen.txt", CUDA_VISIBLE_DEVICES="1,3", **root[1])
    assert "CUDA_VISIBLE_DEVICES=1,3" in Path("seen.txt").read_text().splitlines()


def test_link_without_write_access(root, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode, **_: mode != os.W_OK)
    assert run(f"sfhushlink root={root[0]}").failed("sfhush.madagascar.register")
    assert not (root[0] / "bin/sfhush").exists()
    assert run(f"sfhushlink root={BIN}").failed("not a Madagascar installation")


def test_madagascars_scraper_finds_every_parameter(root):
    script = f"""
import glob, io, rsf.doc
for path in sorted(glob.glob("{ROOT}/user/hush/M*.py")):
    out = io.StringIO()
    rsf.doc.getprog(path, out, "python", "sf", "rsf")
    exec(out.getvalue())
for name, entry in rsf.doc.progs.items():
    print(name, *entry.pars)
"""
    lines = [
        line.split()
        for line in works(f"{sys.executable} -", script.encode(), **root[1]).decode().splitlines()
    ]
    assert {name: set(keys) for name, *keys in lines} == {
        name: {p.key for p in load(name).parameters()} for name in NAMES
    }


def test_the_flow_in_the_docs(root):
    page = (ROOT / "docs/madagascar.md").read_text()
    Path("SConstruct").write_text(
        re.search(r"```python\n(from rsf.proj.*?grey.*?)```", page, re.DOTALL)[1]
    )
    works("scons", **root[1])
    assert snr(sfhush.read("clean.rsf"), sfhush.read("denoised.rsf")) > 10
    assert Path("Fig/denoised.vpl").stat().st_size > 10000


def test_the_book_runs_on_rsf_proj(root):
    shutil.copy(ROOT / "book/liu/SConstruct", ".")
    scons, places = (
        "scons scale=smoke download=n",
        root[1] | {"RSFFIGS": str(Path("figs").absolute())},
    )
    log = works(f"{scons} Fig/table1.md Fig/fig01.png fig03.lock fig03.test", **places)
    assert b"hushdip" in log
    assert "With NMO" in Path("Fig/table1.md").read_text()
    assert next(Path("figs").rglob("fig03.vpl")).read_bytes() == Path("Fig/fig03.vpl").read_bytes()
    assert b"sfhushdip published=y, SNR" in Path("Fig/fig03.vpl").read_bytes()
    for target in ("fig03.view", "fig03.flip", "view"):
        assert b"sfpen Fig/fig03.vpl" in works(f"{scons} -n {target}", **places)
