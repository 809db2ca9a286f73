"""input= and output=, and outputs that must not reach a terminal or each other."""

import os
import pty
import select
from pathlib import Path

import numpy as np
import pytest

from helpers import events, from_rsf, noisy, rsf_keys, run, saved, to_rsf, to_segy
from sfhush import files
from sfhush.formats.outputs import Outputs
from sfhush.programs import NAMES, load

DATA = noisy(events(16, 24))


@pytest.mark.parametrize("name", NAMES)
def test_every_program_takes_them(name):
    assert {"input", "output"} <= {parameter.key for parameter in load(name).parameters()}


@pytest.mark.parametrize(
    "command",
    ["sfhushfx", "sfhushconvert", "sfhushnoise", "sfhushscore clean=in.sgy"],
)
def test_they_stand_for_the_redirections(command):
    source = saved("in.sgy", to_segy(DATA))
    done = run(f"{command} input=in.sgy output=result", b"stdin is not read")
    assert (done.status, done.out, done.err) == (0, b"", "")
    assert Path("result").read_bytes() == run(command, source).out


def test_a_model_can_be_the_output():
    saved("in.rsf", noisy(events(32, 64)))
    words = "input=in.rsf clean=in.rsf niter=1 filters=4 batch=1 threads=1 output=model"
    assert run(f"sfhushgantrain {words}").status == 0
    assert run("sfhushgan model=model input=in.rsf threads=1").data.shape == (32, 64)


def test_an_rsf_output_gets_its_binary_as_on_stdout(own_folder):
    for words, binary in (("", f"{own_folder}/a.rsf@"), ("out=b", "b"), ("out=stdout", "stdin")):
        assert run(f"sfhushconvert output=a.rsf {words}", DATA).status == 0
        assert rsf_keys(Path("a.rsf").read_bytes())["in"] == binary
        np.testing.assert_array_equal(from_rsf(Path("a.rsf")), DATA)


def test_a_binary_is_found_beside_a_named_header():
    os.mkdir("sub")
    DATA.tofile("sub/a@")
    saved("sub/a.rsf", b"n1=24 n2=16 data_format=native_float in=a@")
    np.testing.assert_array_equal(run("sfhushconvert input=sub/a.rsf").data, DATA)


def test_output_appears_only_when_whole():
    saved("old.sgy", b"yesterday")
    cut = to_segy(np.tile(DATA, (800, 1)))[:-5]
    for name in ("old.sgy", "new.sgy"):
        assert run(f"sfhushconvert output={name}", cut, pipe=True).failed("truncated")
    assert os.listdir() == ["old.sgy"]
    assert Path("old.sgy").read_bytes() == b"yesterday"


@pytest.mark.parametrize("name", ["a.rsf", "./a.rsf", "a.rsf@", "link", "v.rsf", "v.rsf@", "p"])
@pytest.mark.parametrize("is_named", [False, True])
def test_output_never_replaces_an_input(name, is_named):
    run("sfhushconvert output=a.rsf", DATA)
    run("sfhushconvert output=v.rsf", np.full(24, 2000.0))
    saved("p", b"velocity=v.rsf")
    os.link("a.rsf", "link")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    words, stdin = ("input=a.rsf", b"") if is_named else ("", Path("a.rsf"))
    assert run(f"sfhushfx par=p output={name} {words}", stdin).failed("never written to")
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_drives_that_do_not_number_their_files(monkeypatch):
    def unnumbered(*arguments, real=os.stat, **keywords):
        mode, _, *rest = real(*arguments, **keywords)
        return os.stat_result((mode, 0, *rest))

    first, second = saved("a", b"1"), saved("b", b"2")
    monkeypatch.setattr(os, "stat", unnumbered)
    assert files.identity(first) == files.identity(Path("a")) != files.identity(second)


def test_faults_in_the_names():
    assert run("sfhushfx input=gone.sgy output=a").failed("input=gone.sgy", "No such file")
    assert run("sfhushfx output=gone/a", DATA).failed("cannot write gone/a")
    assert run("sfhushfx output=a noise=a", DATA).failed("two outputs")
    assert not os.listdir()
    assert "reads no data" in run("sfhushsynth n1=8 input=a").err
    assert "format=" in run("sfhushfx output=a.rsf", to_segy(DATA)).err
    assert "output= names the output" in run("sfhushfx out=a.sgy", to_segy(DATA)).err
    assert run("sfhushconvert --out=/data/sub/a.sgy@", to_segy(DATA)).err == ""


def test_a_par_file_names_neither():
    saved("p", b'input=other.rsf output="input*2" OUTPUT=x')
    done = run("sfhushconvert par=p", DATA)
    assert (done.err, os.listdir()) == ("", ["p"])
    np.testing.assert_array_equal(done.data, DATA)


@pytest.fixture
def terminal():
    """Its name, and a function that tells whether anything was written to it."""
    screen, device = pty.openpty()
    yield os.ttyname(device), lambda: bool(select.select([screen], [], [], 0.05)[0])
    os.close(screen)
    os.close(device)


@pytest.mark.parametrize(
    "command",
    ["sfhushfx", "sfhushfx format=rsf", "sfhushconvert", "sfhushconvert format=su", "sfhushsynth"],
)
def test_binary_never_goes_to_a_terminal(command, terminal):
    name, was_written = terminal
    assert run(f"{command} out=clean.sgy", to_segy(DATA), to=name).failed("output=clean.sgy")
    assert run(f"{command} output=clean", to_segy(DATA), to=name).status == 0
    assert not was_written()


def test_nor_does_a_side_output_but_text_does(terminal):
    name, was_written = terminal
    assert run(f"sfhushfx noise={name}", DATA).failed("terminal")
    assert not was_written()
    assert run("sfhushfx --dryrun=y", DATA, to=name).status == 0
    assert was_written()


def test_side_outputs_are_refused_for_a_part_of_sfomp():
    def after(*programs):
        history = "".join(f"4.3\t{name}\twork:\tme@here\tMon\n\n" for name in programs)
        return history.encode() + to_rsf(DATA)

    part = after("sfspike", "sfomp", "sfomp")
    assert run("sfhushfx noise=n.rsf", part).failed("sfomp", "noise=")
    assert run("sfhushfx --out=shared@", part, to="part.rsf").status == 0
    assert sorted(os.listdir()) == ["part.rsf", "part.rsf@"]
    assert run("sfhushfx noise=n.rsf", after("sfomp", "sfnmo", "sfomp")).status == 0


def test_two_runs_that_write_one_file_are_told(caplog):
    with open(os.devnull, "wb") as stdout:
        first, second, later = (Outputs("sfhush", stdout) for _ in range(3))
        first.open("n")
        second.open("n")
        first.commit()
        assert not caplog.text
        second.commit()
        assert "another run wrote" in caplog.text
        caplog.clear()
        later.open("n")
        later.commit()
        assert not caplog.text
