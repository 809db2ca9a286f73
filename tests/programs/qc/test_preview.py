"""A preview shows what the whole run would give, and how long that would take."""

import shlex
import time

import numpy as np
import pytest

from helpers import noisy, run, saved, snr, to_rsf, to_segy
from reports import preview, shots
from sfhush.classical.fx import FxDecon

NOISY = noisy(shots(20).sum(1), 0.5)
KEYS = {"fldr": 101 + np.arange(640) // 32, "offset": 25 * (np.arange(640) % 32)}
SHOTS = to_segy(NOISY.reshape(-1, 128), **KEYS)
PICTURE_SNR = 30  # dB, of a byte a sample


def test_each_setting_gives_an_even_sample_of_its_whole_run():
    saved("v.rsf", np.linspace(1500, 4000, 20)[:, None] * np.ones(128))
    saved("a mask.rsf", np.random.default_rng(0).random(NOISY.shape))
    commands = ["sfhushfx group=2", "sfhushfx velocity=v.rsf", "sfhushfx amount='a mask.rsf'"]
    results = preview(SHOTS, ";".join(commands), "sample=4", "top=0.1", pipe=True)
    for command, result in zip(commands, results, strict=True):
        words = [*shlex.split(command), "top=0.1", "format=rsf"]
        whole = run(words, SHOTS).data.reshape(NOISY.shape)
        assert result.names("Sample") == ["fldr 103", "fldr 108", "fldr 113", "fldr 118"]
        for number in (2, 17):
            removed = result.layer(f"fldr {101 + number}", "removed")
            assert snr((NOISY - whole)[number], removed) > PICTURE_SNR
    assert b"Preview of 4 of 20 gathers" in results[0].page


@pytest.mark.parametrize(
    ("data", "command", "name", "part"),
    [
        (NOISY[:6, :, :48], "sfhushmssa dim=3", "Gather 3", np.s_[2]),
        (NOISY[:, :8], "sfhushfx domain=2", "Gather 10", np.s_[9]),
        (NOISY.reshape(-1, 128), "sfhushfx tile=100", "Traces 257 to 320", np.s_[256:320]),
    ],
)
def test_cubes_domains_and_long_lines_are_blended_as_in_the_whole_run(data, command, name, part):
    (result,) = preview(data, command, "sample=1", "tile=128")
    removed = (data - run(command, data).data)[part]
    assert snr(removed, result.layer(name, "removed")) > PICTURE_SNR


def test_only_the_sample_is_denoised_and_its_time_is_scaled_to_the_live_traces(monkeypatch):
    calls = []
    monkeypatch.setattr(FxDecon, "apply", lambda self, panel: calls.append(1) or panel.data / 2)
    monkeypatch.setattr(time, "perf_counter", lambda: 1800.0 * len(calls) + 3600 * bool(calls))
    data = to_rsf(NOISY * (np.arange(20) >= 4)[:, None, None], "label3=Shot")
    (result,) = preview(data, "sfhushfx", "gather=6,7,19", "threads=2")
    assert len(calls) == 3 and result.names("Sample") == ["Shot 6", "Shot 7", "Shot 19"]
    # Sixteen live gathers at half an hour, and an hour to start.
    assert "sfhushfx would take about 4.5 hours with 2 workers" in result.err
    assert b"<td>4.5 hours with 2 workers</td>" in result.page


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["preview=sfhushplot"], "none of the denoisers"),
        (["preview= ; "], "needs a denoiser"),
        (["preview=sfhushfx top='a"], "quote"),
        (["preview=sfhushfx; sfhushfx lenf=0"], "in preview= sfhushfx lenf=0: lenf=0 must be"),
        (["preview=sfhushfx noise=n.rsf"], "noise= has no place"),
        (["preview=sfhushfx dt=1"], "give it to sfhushqc"),
        (["preview=sfhushfx", "denoised=x"], "not both"),
        (["preview=sfhushfx", "format=png"], "web page"),
    ],
)
def test_faults_are_named_before_any_work(words, cause):
    done = run(["sfhushqc", *words], NOISY)
    assert done.failed(cause) and not done.out
