"""Our parsers, each given any bytes: it must give a result, or one line that names a cause.

`tools/fuzz.py` drives them with atheris, and `formats/test_properties.py` with hypothesis.
"""

import contextlib
import io
import json
import logging
import os
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np

from helpers import MARKER, to_rsf, to_segy
from sfhush.cli.arguments import parse_value, read_words
from sfhush.cli.run import run_program
from sfhush.errors import HushError
from sfhush.formats.rsf.header import RsfHeader
from sfhush.formats.stream import ByteStream
from sfhush.programs import load
from sfhush.report import log
from sfhush.settings import parameters

DATA = np.random.default_rng(0).standard_normal((6, 10)).astype("f4")
COMMANDS = [
    "sfhushconvert",
    "sfhushconvert format=rsf",
    "sfhushconvert format=segy",
    "sfhushconvert format=su",
    "sfhushnmo vnmo=2000",
    "sfhushfx threads=1",
    "sfhushfx threads=1 dim=3",
]


@contextlib.contextmanager
def _strict():
    """Turn Python's warnings into errors, keep our own quiet, and allow one clear error."""
    quiet = logging.NullHandler()
    log.addHandler(quiet)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            yield
    except HushError as error:
        if not 0 < len(str(error)) < 1000:
            raise
    finally:
        log.removeHandler(quiet)


def _run(stream, command):
    name, *words = command.split()
    stderr = io.StringIO()
    with _strict(), open(os.devnull, "wb") as stdout, tempfile.TemporaryFile() as file:
        file.write(stream)
        file.seek(0)
        stdin = file if sum(stream[:64]) % 2 else io.BytesIO(stream)  # which is read as a pipe is
        status = run_program(load(name), [*words, "verb=n"], stdin, stdout, stderr)
        lines = stderr.getvalue().splitlines()
        assert status == 0 or lines, command
        assert all(re.match(r"sfhush\w*: \S", line) and len(line) < 1000 for line in lines), lines
        assert "out of memory" not in stderr.getvalue(), command


def data_file(stream, commands=None):
    """RSF, SEG-Y or SU. Unless told, the length chooses one of the programs."""
    with _strict():
        opened = ByteStream(io.BytesIO(stream), "x")
        opened.decompress()
        if RsfHeader.read(opened).values.get("in", "stdin") != "stdin":
            return  # it would open whatever file the bytes happen to name
    for command in commands or [COMMANDS[len(stream) % len(COMMANDS)]]:
        _run(stream, command)


def rsf_header(text, commands=None):
    data_file(text + b"\n" + MARKER + DATA.tobytes(), commands)


def par_file(text):
    program = load("sfhush")
    with _strict(), tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.par").write_bytes(text)
        values = read_words([f"par={folder}/a.par"], [p.key for p in program.parameters()])
        for group in program.settings:
            given = (p for p in parameters(group) if p.key in values)
            group(**{p.name: parse_value(p, values[p.key]) for p in given})


def model_settings(text):
    """The settings of a safetensors file, for each kind of network that they describe."""
    from safetensors.numpy import save_file

    from sfhush.neural.gan.networks import trained_denoiser
    from sfhush.neural.runtime.weights import SavedModel
    from sfhush.neural.sim.method import Sim
    from sfhush.neural.tae.method import Tae

    makers = {"sfhushgan": trained_denoiser, "sfhushsim": Sim.network, "sfhushtae": Tae.network}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model")
        save_file({"denoiser.w": DATA}, path, {"sfhush": text.decode("utf-8", "replace")})
        for kind, make in makers.items():
            with _strict():
                make(SavedModel.read(path, kind))
                raise AssertionError("one matrix passed for the weights of a network")


def _model(kind, **settings):
    return json.dumps({"format": 1, "kind": kind, "settings": settings}).encode()


_REVISION_2 = [(3500, "B", 2), (3296, "I", 0x01020304), (3512, "Q", 6), (3528, "i", -1)]
_LINES = {"iline": np.arange(6) // 3, "xline": np.arange(6) % 3, "offset": 25 * np.arange(6)}
# Each target, and inputs to start from.
TARGETS = {
    "rsf": (
        rsf_header,
        [
            to_rsf(DATA, 'label1="Time (ms)" unit2=km label2=Offset').partition(MARKER)[0],
            b"n1=5 n2=2 n3=6 d3=4 unit3=ms label1=x data_format=xdr_int in=stdin o1 = 3",
            b"n1=2 n2=2 d1=1e-10 data_format=ascii_complex in=stdin\n" + MARKER + b"1 2i " * 4,
        ],
    ),
    "segy": (
        data_file,
        [
            to_segy(DATA, **_LINES),
            to_segy(DATA, "<", head=False, delrt=np.arange(6), trwf=np.arange(6)),
            to_segy(100 * DATA, code=3, binary=_REVISION_2, trid=2) + b" " * 3200,
            to_segy(np.ones((2, 70)), binary=[*_REVISION_2[:2], (3506, "H", 3), (3220, "H", 10)]),
        ],
    ),
    "par": (
        par_file,
        [b'tnmo=0,0.4 vnmo=2x1500 key=fldr\nstrength="1.5" # x\nverb=y null=-inf band=1,2,30,40'],
    ),
    "model": (
        model_settings,
        [
            _model("sfhushgan", arch="improved", filters=128, levels=6, depth=8, kernel=7),
            _model("sfhushgan", arch="original", filters=8, levels=2, blocks=2),
            _model("sfhushtae", filters=512, tied=True, patch=32),
            _model("sfhushsim", filters=128, pools=5, patch=64),
        ],
    ),
}
