"""Events that a paper's network has missed stay in the data."""

import numpy as np
import pytest

import sfhush
from helpers import events, noisy, run, snr
from sfhush.method import Panel
from sfhush.pipeline.results.guard import spare_missed_events

CLEAN = events(64, 128, dips=(0.0, 0.8, -0.8))
NOISY = noisy(CLEAN, 0.1)


@pytest.mark.parametrize(
    "command",
    [
        "sfhushdip maxiter=10",
        "sfhushdip niter=4 tnmo=0 vnmo=90000",
        "sfhushtae epochs=1 patches=8 batch=4 filters=8",
        "sfhushsim epochs=1 patches=8 batch=4 filters=4 patch=32",
        "sfhushgan model=m",
    ],
)
def test_a_network_that_has_learned_nothing_does_no_harm(command):
    if "model=" in command:
        sfhush.train_gan(NOISY, CLEAN, niter=2, filters=4, batch=2, threads=1, save="m")
    done = run(f"{command} threads=1", NOISY)
    assert snr(CLEAN, done.data) > snr(CLEAN, NOISY) - 1
    assert "missed some events" in done.err
    assert snr(CLEAN, run(f"{command} threads=1 guard=n", NOISY).data) < 10


def guarded(result):
    scale = NOISY.std()
    panel = Panel(np.float32(NOISY / scale), np.ones(NOISY.shape, bool))
    return spare_missed_events(result / scale, panel) * scale, panel.report.messages


def test_a_right_result_is_left_as_it_is():
    result, messages = guarded(CLEAN)
    assert snr(CLEAN, result) > 35
    assert not messages


def test_only_the_missed_part_is_spared():
    half = CLEAN.copy()
    half[32:] = 0
    result, _ = guarded(half)
    assert snr(CLEAN[:20], result[:20]) > 35
    assert snr(CLEAN[32:], result[32:]) > snr(CLEAN, NOISY) - 1
