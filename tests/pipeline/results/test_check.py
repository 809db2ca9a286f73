"""The last check."""

import re

import numpy as np
import pytest

import sfhush
from helpers import events, noisy, run, saved, snr, to_segy
from sfhush.classical.fx import FxDecon
from sfhush.method import Panel
from sfhush.pipeline.results.check import QcFlag, are_incoherent, qc_flag
from surveys import RAW_SHOT, SHOT, recorded, reflections

SHUFFLE = np.random.default_rng(0).permutation(32)


def ringing(offsets, speed):
    after = np.maximum(0.004 * np.arange(300) - abs(offsets)[:, None] / speed, 0)
    return np.sin(2 * np.pi * 25 * after) * np.exp(-after / 0.15)


def gentle_stack():
    time = np.arange(400) + 2.5 * np.sin(np.arange(32) / 5)[:, None]
    frequency, phase = np.random.default_rng(0).uniform(0.2, [[0.9], [7]], (2, 60))
    return np.cos(time[..., None] * frequency + phase).sum(-1) / 5


ORDINARY = {
    "gather": recorded(),
    "buried in noise": noisy(events(48, 300), 2),
    "flat": noisy(events(32, 200, (0, 0))),
    "flat, no noise": events(32, 200, (0, 0)),
    "flat, uneven gains": noisy(events(32, 200, (0, 0)) * (1 + SHUFFLE[:, None] / 16)),
    "aliased": noisy(ringing(np.linspace(-500, 500, 32), 500), 0.01),
    "uneven offsets": noisy(ringing(60 * np.arange(32) + SHUFFLE, 2000), 0.01),
    "footprint": noisy(events(32, 200, (0, 0)) + noisy(np.zeros((3, 200)))[np.arange(32) % 3], 0.3),
    "stack": noisy(gentle_stack(), 0.3),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_neighbours_are_not_strangers(name):
    assert not are_incoherent(ORDINARY[name].astype("f4"))


@pytest.mark.parametrize("name", ["gather", "aliased", "stack"])
def test_a_shuffled_file_gets_a_warning(name):
    assert "share nothing" in run("sfhushfx", ORDINARY[name][SHUFFLE]).err
    assert run("sfhushfx check=n", ORDINARY[name][SHUFFLE]).err == ""


def test_the_warning_says_where(caplog):
    gathers = np.stack([recorded(), recorded(), recorded()[SHUFFLE]])
    assert "in 1 of 3 panels, the first from trace 65" in run("sfhushfx", gathers).err
    caplog.clear()
    sfhush.fx(gathers[2])
    assert "share nothing" in caplog.text


@pytest.mark.parametrize("kind", ["uneven offsets", "near the source", "reversed traces"])
def test_a_result_worse_than_the_input_gets_a_warning(kind):
    distance = abs(np.arange(32) - 15.8)
    clean = {
        "uneven offsets": ringing(60 * np.arange(32) + SHUFFLE, 2000),
        "near the source": reflections(10 * distance) / distance[:, None],
        "reversed traces": reflections() * np.where(SHUFFLE < 2, -1, 1)[:, None],
    }[kind]
    data = noisy(clean, 0.1 * clean.std())
    done = run("sfhushfx", data)
    assert snr(clean, done.data) < snr(clean, data)
    assert "may be worse" in done.err


def erasing(panel):
    """Stands in for a denoiser that takes the late part of the far traces for noise."""
    result = panel.data.copy()
    result[20:, 300:] = 0
    return result


def test_the_warning_says_where_signal_was_lost_unless_a_gate_gives_it_back(monkeypatch):
    monkeypatch.setattr(FxDecon, "apply", lambda self, panel: erasing(panel))
    shots = np.vstack([noisy(0 * SHOT, 1e-4) + (np.arange(600) < 250) * SHOT, RAW_SHOT])
    stream = to_segy(shots, fldr=7 + np.arange(96) // 48, delrt=100)
    err = run("sfhushfx workers=1", stream).err
    found = re.search(
        r"1 of 2 panels.* gather 2 .fldr 8., traces (\d+) to 96 .* (\S+) to (\S+) s", err
    )
    assert abs(int(found[1]) - 69) <= 8 and float(found[2]) == pytest.approx(1.3, abs=0.07)
    assert float(found[3]) > 2 and "bottom=" in err
    assert "worse" not in run("sfhushfx workers=1 bottom=1.28", stream).err
    assert "worse" in run("sfhushfx workers=1 top=1", stream).err


@pytest.mark.parametrize(
    ("spares", "harms"),
    [
        ("amount=1,0 tamount=1.1,1.18", "amount=0,1 tamount=1.1,1.18"),
        ("amount=spares.rsf", "amount=harms.rsf"),
        ("amount=0.02", "amount=0.9"),
        ("band=100,110,125,125", "band=0,0,90,100"),
    ],
)
def test_the_check_judges_what_the_controls_subtract(monkeypatch, spares, harms):
    monkeypatch.setattr(FxDecon, "apply", lambda self, panel: erasing(panel))
    far = (np.arange(48) >= 20)[:, None] + np.zeros(600)
    saved("harms.rsf", far)
    saved("spares.rsf", 1 - far)
    assert "worse" not in run(f"sfhushfx workers=1 {spares}", RAW_SHOT).err
    assert "worse" in run(f"sfhushfx workers=1 {harms}", RAW_SHOT).err


def test_shuffled_traces_get_no_warning_where_next_to_nothing_is_subtracted():
    assert "share nothing" in run("sfhushfx workers=1 amount=0.9", recorded()[SHUFFLE]).err
    assert run("sfhushfx workers=1 amount=0", recorded()[SHUFFLE]).err == ""


@pytest.mark.parametrize("kind", ["even", "bursts", "growing"])
def test_a_good_result_gets_none(kind):
    clean = reflections(samples=256)
    level = {
        "even": 0.3,
        "bursts": 0.3 + 3 * ((SHUFFLE[:, None] < 4) & (abs(np.arange(256) - 90) < 20)),
        "growing": np.linspace(0.1, 1, 256),
    }[kind]
    data = noisy(clean, level)
    done = run("sfhushfx", data)
    assert snr(clean, done.data) > snr(clean, data) + 2
    assert done.err == ""


@pytest.mark.parametrize("pattern", ["bias", "grid", "false event"])
def test_a_result_with_something_invented_gets_a_warning(pattern):
    clean = gentle_stack()
    data = noisy(clean, clean.std()).astype("f4")
    traces, times = np.indices(clean.shape)
    added = {
        "bias": np.ones(clean.shape),
        "grid": (traces % 4 == 0) * 1.0 - (times % 4 == 0),
        "false event": np.sin(0.5 * (times - 3 * traces)),
    }[pattern]
    added *= clean.std() / np.sqrt(np.mean(added**2))
    panel = Panel(data, np.ones(data.shape, bool), 0.004)
    assert snr(clean, clean + added) < 0.1
    assert qc_flag(panel, clean + added) is QcFlag.INVENTED
    assert qc_flag(panel, clean + 0.1 * added) is None


def test_a_slightly_high_gain_is_not_an_invention():
    clean = gentle_stack()
    data = noisy(clean, 0.1 * clean.std()).astype("f4")
    assert qc_flag(Panel(data, np.ones(data.shape, bool), 0.004), 1.02 * clean) is None
