"""The keywords of the Python functions: what they do, their help and their types."""

import inspect
import pydoc
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from numpy.typing import ArrayLike

import sfhush
from helpers import ROOT, events, noisy, run, saved, segy_parts, shell, to_segy
from sfhush import HushError
from sfhush.functions.denoising import as_function
from sfhush.method import Method
from sfhush.programs.denoiser import denoiser
from sfhush.settings import param

DATA = noisy(events())
WITH_KEYWORDS = [name for name in sfhush.__all__ if hasattr(getattr(sfhush, name), "keywords")]


def test_key_splits_unequal_gathers_as_the_program_does():
    shots = [DATA[:20], 100 * DATA[::-1], DATA[20:]]
    path = saved("shots.sgy", to_segy(np.vstack(shots), fldr=np.repeat([7, 3, 7], [20, 48, 28])))
    result = sfhush.fx(sfhush.read(path), key=sfhush.read_key(path, "fldr"))
    assert_array_equal(result, np.vstack([sfhush.fx(shot) for shot in shots]))
    assert_array_equal(result, segy_parts(run("sfhushfx key=fldr", path).out, 96)[2])


@pytest.mark.parametrize("order", "<>")
def test_read_key_takes_a_name_or_a_byte(order):
    offsets = 25 * np.arange(48) - 600
    path = saved("shot.sgy", to_segy(DATA, order, offset=offsets))
    assert_array_equal(sfhush.read_key(path, "offset"), offsets)
    assert_array_equal(sfhush.read_key(path, 37), offsets)
    with pytest.raises(HushError, match="no trace headers"):
        sfhush.read_key(saved("shot.rsf", DATA), "offset")


@pytest.mark.parametrize(
    ("words", "picks"),
    [
        ("tnmo=0.1,0.3 vnmo=1500,2500", {"tnmo": np.array([0.1, 0.3]), "vnmo": [1500, 2500]}),
        ("vnmo=1500", {"vnmo": 1500}),
    ],
)
def test_picks_act_as_the_programs_do(words, picks):
    offsets = 10 * np.arange(48)
    result = sfhush.fx(DATA, dt=np.array(0.004), offset=offsets, **picks)
    expected = segy_parts(run(f"sfhushfx {words}", to_segy(DATA, offset=offsets)).out, 96)[2]
    assert_allclose(result, expected, atol=1e-5)
    assert abs(result - sfhush.fx(DATA)).max() > 0.5


def test_noise_is_filled_with_what_was_removed():
    data, removed = np.ma.masked_greater(DATA, 5), np.full(DATA.shape, np.nan)
    result = sfhush.fx(data, noise=removed)
    assert_allclose(result.data + removed, DATA, atol=1e-5)
    assert data.mask.any() and not removed[data.mask].any()


def test_verb_prints_for_that_call_alone(capsys):
    sfhush.wavelet(DATA, verb=True)
    assert re.match(r"wavelet: .*noise", capsys.readouterr().err)
    sfhush.wavelet(DATA)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"key": "fldr"}, r"read_key\(path, 'fldr'\)"),
        ({"key": [1, 2]}, "2 values, and the data have 48 traces"),
        ({"key": np.full(48, np.nan)}, "holds NaN"),
        ({"key": np.ones(48), "dim": 3}, "must mark several shots"),
        ({"noise": "removed.rsf"}, "an array of floats to fill"),
        ({"noise": np.empty(DATA.shape, int)}, "an array of floats to fill"),
        ({"noise": np.empty(3)}, r"the shape \(3,\)"),
        ({"noise": DATA}, "never written to"),
        ({"vnmo": 1500, "dt": 0.004}, "needs offset="),
        ({"vnmo": 1500, "offset": np.arange(48)}, "give dt="),
        ({"vnmo": 1500, "velocity": 1500}, "not both"),
        ({"tnmo": [1, 0], "vnmo": [1500, 1600]}, "must increase"),
    ],
)
def test_a_wrong_value_is_named(keywords, cause):
    with pytest.raises(HushError, match=cause):
        sfhush.fx(DATA, **keywords)


def test_an_unknown_keyword_is_named_with_the_nearest():
    with pytest.raises(TypeError, match=r"fx\(\) .* 'lenght'; the nearest is lenf="):
        sfhush.fx(DATA, lenght=3)


@pytest.mark.parametrize("name", WITH_KEYWORDS)
def test_help_has_a_short_signature_and_every_keyword(name):
    function = getattr(sfhush, name)
    text = pydoc.plain(pydoc.render_doc(function))
    assert len(text.splitlines()[2]) < 300
    parameters = inspect.signature(function).parameters.values()
    keywords = [p for p in parameters if p.kind is p.KEYWORD_ONLY]
    assert len(keywords) > 20
    assert [p.name for p in keywords if f"\n    {p.name}={p.default!r}\n" not in text] == []


def test_one_declaration_serves_the_program_and_the_function():
    @dataclass(frozen=True, kw_only=True)
    class Scaling(Method):
        """Scale."""

        gain: ArrayLike = param(1.0, "the factor")

        def apply(self, panel):
            return panel.data * np.float32(self.gain)

    scale, gains = as_function(Scaling, "scale"), np.linspace(0, 1, 96)
    assert_allclose(scale(DATA, gain=gains), DATA * gains, atol=1e-5)
    first = denoiser("sfscale", Scaling).parameters()[0]
    assert (first.key, first.kind) == ("gain", str)


SCRIPT = """
from pathlib import Path
import numpy as np
import sfhush

data = sfhush.read("noisy.sgy")
sfhush.denoise(data, strength=0.5, threads=2, model=Path("m"), key=sfhush.read_key("a", "fldr")).T
sfhush.fx(data, lenf=6, tile=64, tnmo=[0, 1], vnmo=1500, noise=np.empty(3), verb=True)
sfhush.train_gan(data, data, niter=5, save="gan.safetensors")
sfhush.denoise(data, strenght=0.5)  # call-arg
sfhush.denoise(data, threads=2, passes="two")  # arg-type
sfhush.fx(data, strength=0.5)  # call-arg
sfhush.train_gan(data, niter=0.5)  # arg-type
sfhush.train_gan(data, nitre=5)  # call-arg
sfhush.denoize(data)  # attr-defined
name: str = sfhush.snr(data, data)  # assignment
name = sfhush.mssa(data)  # assignment
"""


def test_mypy_finds_the_mistakes_in_a_users_script():
    Path("script.py").write_text(SCRIPT)
    Path("mypy.ini").write_text("[mypy]\n[mypy-torch.*]\nfollow_imports = skip\n")  # for speed
    command = f"{sys.executable} -m mypy --strict --follow-imports=silent script.py"
    found = shell(command, MYPYPATH=str(ROOT / "python")).out.decode()
    lines = enumerate(SCRIPT.splitlines(), 1)
    marked = [(str(number), line.split("# ")[1]) for number, line in lines if "# " in line]
    assert re.findall(r"script.py:(\d+): error: .*\[([a-z-]+)\]", found) == marked
