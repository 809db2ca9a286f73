import json
import os
import socket
from pathlib import Path

import numpy as np
import pytest

import sfhush
from helpers import (
    MARKER,
    SHARED,
    events,
    from_rsf,
    needs_shared,
    noisy,
    rsf_keys,
    run,
    saved,
    to_rsf,
)
from sfhush.formats.detect import open_source
from sfhush.formats.stream import ByteStream

DATA = noisy(events(12, 20))
FIXTURES = SHARED / "madagascar/rsf"
EXPECTED = json.loads((FIXTURES / "expected.json").read_text())["files"] if SHARED.is_dir() else {}


@needs_shared
@pytest.mark.parametrize("name", EXPECTED)
def test_files_that_madagascar_wrote(name):
    expected = EXPECTED[name]
    values = run("sfhushconvert", FIXTURES / name).data
    assert values.dtype == expected["dtype"]
    assert list(values.shape) == [1] * (2 - len(expected["shape"])) + expected["shape"]
    wide = values.astype(complex)
    total = expected["sum"] if isinstance(expected["sum"], list) else [expected["sum"], 0]
    assert wide.sum() == pytest.approx(complex(*total), rel=1e-6, abs=1e-6)
    assert np.sum(abs(wide) ** 2) == pytest.approx(expected["sumsq"], rel=1e-6)
    source = open_source(ByteStream.open(FIXTURES / name))
    for axis, theirs in zip(source.axes(), expected["axes"], strict=False):
        assert (axis.n, axis.label, axis.unit) == (
            theirs["n"],
            theirs["label"] or "",
            theirs["unit"] or "",
        )
        assert (axis.d, axis.o) == pytest.approx((theirs["d"], theirs["o"]))
    source.stream.close()
    denoised = run("sfhushfx", FIXTURES / name)
    assert denoised.failed("complex") if values.dtype.kind == "c" else denoised.data.dtype == "f4"


def test_history_and_every_key_are_kept_as_text():
    extra = (
        'o2=1234567.891 label1="Two-way time" unit1="s (n1=99)" empty= note="größe"\r\nn1 = 5 #x=1'
    )
    stream = to_rsf(DATA, extra)
    out = run("sfhushfx lenf=3", stream).out
    assert out.startswith(stream.partition(MARKER)[0].rstrip())
    assert b"lenf" not in out.partition(MARKER)[0]
    assert out.partition(MARKER)[0].endswith(b'in="stdin"\n\n')
    assert len(out.partition(MARKER)[2]) == DATA.nbytes


def test_a_folder_name_cannot_become_an_assignment(monkeypatch):
    os.mkdir('x n2=1 "')
    monkeypatch.chdir('x n2=1 "')
    assert run("sfhushconvert", DATA, to="a.rsf").status == 0
    np.testing.assert_array_equal(sfhush.read("a.rsf"), DATA)


@pytest.mark.parametrize("pipe", [False, True])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_a_plain_header_names_its_binary(pipe, encoding):
    DATA.astype(">f4").tofile("my data@")
    header = 'n1=20\r\nn3=12 label1="é" data_format=xdr_float in="my data@"'.encode(encoding)
    done = run("sfhushconvert", header, pipe=pipe)
    assert done.keys["n2"] == "1"
    np.testing.assert_array_equal(done.data, DATA[:, None])


def test_text_samples_across_chunks():
    values = np.arange(40000.0).reshape(200, 200) / 4
    text = " ".join(map(str, values.ravel())).encode()
    np.testing.assert_array_equal(
        run("sfhushconvert", b'n1=200 n2=200 esize=0 in="stdin"\n' + MARKER + text).data, values
    )


@pytest.mark.parametrize("pipe", [False, True])
@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ("n2=13", "truncated"),
        ("n2=1000000000", "truncated"),
        ("n1=30000000 n2=1", "truncated"),
        ("n1=0", "n1=0"),
        ("n2=-3", "n2=-3"),
        ("n2=abc", "n2=abc"),
        ("n1=99999999999", "limit"),
        ("n2=1000000000 n3=1000000000", "impossibly large"),
        ("d1=nan", "d1=nan"),
        ("data_format=native_float64", "data_format"),
        ('label="open\n', "unclosed"),
    ],
)
def test_bad_headers(extra, cause, pipe):
    done = run("sfhushfx", to_rsf(DATA, extra), pipe=pipe)
    assert done.failed(cause)
    assert done.out == b""


def test_missing_parts():
    assert run("sfhushfx", b'n1=5 data_format=native_float in="gone@"').failed(
        "gone@", "No such file"
    )
    assert run("sfhushfx", b"n1=5 data_format=native_float").failed("in=")
    assert run("sfhushfx", b"n1=5 in=stdin").failed("data_format")
    assert run("sfhushfx", b"n1=5 " + b"x" * 2**24).failed("16 MiB")


def binary_of(header):
    return rsf_keys(Path(header).read_bytes())["in"]


def test_data_path_order(monkeypatch, own_folder):
    def where(words=""):
        assert run(f"sfhushconvert {words}", DATA, to="a.rsf").status == 0
        np.testing.assert_array_equal(from_rsf(Path("a.rsf")), DATA)
        return binary_of("a.rsf").removeprefix(f"{own_folder}/")

    assert where() == "a.rsf@"
    (Path.home() / ".datapath").write_text("datapath=home_")
    assert where() == "home_a.rsf@"
    monkeypatch.setenv("DATAPATH", "env_")
    assert where() == "env_a.rsf@"
    Path(".datapath").write_text("datapath=local_\nelsewhere datapath=no_\n")
    assert where() == "local_a.rsf@"
    Path(".datapath").write_text(f"datapath=local_\n{socket.gethostname()} datapath=host_\n")
    assert where() == "host_a.rsf@"
    assert where("datapath=given_") == "given_a.rsf@"
    assert where("--out=b.bin") == "b.bin"
    assert where("--out=b.bin out=stdout") == "stdin"


def test_other_places_for_samples():
    assert run("sfhushconvert out=x.bin", DATA).keys["in"] == "stdin"
    assert run("sfhushconvert", DATA, to=os.devnull).status == 0
    assert not os.listdir()
    os.mkdir("sub")
    run("sfhushfx noise=sub/n.rsf", DATA, to="sub/a.rsf")
    names = {Path(binary_of(header)).name for header in ("sub/a.rsf", "sub/n.rsf")}
    assert len(names) == 2
    assert all(name.startswith("sfhushfx") and len(name) == 14 for name in names)
    assert run("sfhushconvert datapath=gone/", DATA, to="a.rsf").failed("gone/a.rsf@")


def test_dry_run_writes_the_header_and_an_empty_binary():
    assert run("sfhush --dryrun=y", DATA, to="a.rsf").status == 0
    assert rsf_keys(Path("a.rsf").read_bytes())["n2"] == "12"
    assert Path("a.rsf@").read_bytes() == b""


def test_inputs_are_never_written_to():
    source = saved("a.rsf", DATA)
    assert run("sfhushfx noise=a.rsf", source).failed("never written to")
    assert run("sfhushfx noise=b.rsf", source, to="b.rsf").failed("two outputs")
    assert source.read_bytes() == to_rsf(DATA)


def test_a_renamed_input_keeps_its_binary():
    run("sfhushconvert", DATA, to="a.rsf")
    renamed = Path("a.rsf").rename("old.rsf")
    assert run("sfhushfx", renamed, to="a.rsf").status == 0
    np.testing.assert_array_equal(from_rsf(renamed), DATA)


def test_failure_keeps_earlier_outputs():
    run("sfhushfx noise=n.rsf", DATA)
    before = {name: Path(name).read_bytes() for name in os.listdir()}
    bad = np.tile(DATA, (2000, 1, 1))
    bad[-1, -1, -1] = np.nan
    assert run("sfhushfx noise=n.rsf", bad).failed("NaN")
    assert before == {name: Path(name).read_bytes() for name in os.listdir()}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")
def test_full_disk():
    assert run("sfhushfx noise=n.rsf", DATA, to="/dev/full").failed("No space left")
    assert run("sfhushfx noise=/dev/full", DATA).failed("No space left")
    assert not os.listdir()


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_text_samples_as_editors_save_them(encoding):
    values = np.arange(30000) / 4
    Path("t.txt").write_bytes("\r\n".join(map(str, values)).encode(encoding))
    header = b'n1=100 n2=300 data_format="ascii_float" in="t.txt"'
    np.testing.assert_array_equal(run("sfhushconvert format=rsf", header).data.ravel(), values)
