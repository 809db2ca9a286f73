"""The report takes a field file's traces as the denoisers do."""

import numpy as np
import pytest

from helpers import noisy, run, saved, snr, to_segy
from reports import report, shots

CLEAN = shots(6).sum(1)
CLEAN, NOISY = CLEAN.reshape(-1, 128), noisy(CLEAN, 0.5).reshape(-1, 128)
CHANNEL = np.arange(len(CLEAN)) % 32
KEYS = {"fldr": 7 + np.arange(len(CLEAN)) // 32, "offset": 100 + 25 * CHANNEL}


def checked(noisy, denoised, *words, **keys):
    return report(*(to_segy(data, **(KEYS | keys)) for data in (noisy, denoised)), *words)


def assert_same_scores(one, other, tolerance=1e-4):
    for name in ("lost", "leakage", "removed"):
        np.testing.assert_allclose(one.curve(name), other.curve(name), atol=tolerance)
    assert "not data" not in one.verdict


@pytest.mark.parametrize(
    ("filling", "code", "words"),
    [
        (1e30, 1, []),
        (-999.25, 1, []),
        (np.nan, 1, ["null=nan"]),
        (np.inf, 2, []),
        (NOISY[0], 2, []),
    ],
)
def test_nulls_and_dead_traces_count_for_nothing(filling, code, words):
    is_bad = CHANNEL[:, None] == 9
    spoilt, muted = ([np.where(is_bad, x, data) for data in (NOISY, CLEAN)] for x in (filling, 0))
    made = checked(*spoilt, *words, trid=np.where(CHANNEL == 9, code, 1))
    assert_same_scores(made, checked(*muted))
    assert not made.layer("fldr 7", "output")[9].any()


def test_auxiliary_traces_are_left_out_and_must_come_back_as_they_were():
    is_sweep = CHANNEL == 0
    sweeps = [np.where(is_sweep[:, None], 1e4 * NOISY[::-1], data) for data in (NOISY, CLEAN)]
    made = checked(*sweeps, trid=np.where(is_sweep, 6, 1))
    without = {key: values[~is_sweep] for key, values in KEYS.items()}
    assert_same_scores(made, checked(NOISY[~is_sweep], CLEAN[~is_sweep], **without))
    assert b"6 traces, dead or auxiliary" in made.page
    erased = checked(sweeps[0], CLEAN, trid=np.where(is_sweep, 6, 1))
    assert "In 6 traces the output changed what is not data" in erased.verdict
    assert "In 192 traces" in checked(NOISY * (np.arange(128) > 9), CLEAN + 1).verdict


def test_bias_weights_and_order_spoil_no_score():
    plain = checked(NOISY, CLEAN)
    assert_same_scores(checked(NOISY + 500, CLEAN + 500), plain, 0.01)
    powers = 4 * (CHANNEL % 3)
    gains = 2.0 ** powers[:, None]
    assert_same_scores(checked(gains * NOISY, gains * CLEAN, trwf=powers), plain)
    order = np.lexsort([np.random.default_rng(0).random(len(CLEAN)), KEYS["fldr"]])
    assert_same_scores(checked(NOISY[order], CLEAN[order], offset=KEYS["offset"][order]), plain)


def test_sensors_stand_side_by_side_on_their_own_offsets():
    noisy, clean = (np.stack([data, -data[::-1]], 1).reshape(-1, 128) for data in (NOISY, CLEAN))
    keys = {key: values.repeat(2) for key, values in KEYS.items()}
    made = checked(noisy, clean, **keys, trid=np.resize([11, 12], len(noisy)), delrt=200)
    assert snr(np.vstack([CLEAN[:32], -CLEAN[::-1][:32]]), made.layer("fldr 7", "output")) > 30
    assert made.pictures["fldr 7"]["across"]["values"] == 2 * KEYS["offset"][:32].tolist()
    assert made.pictures["fldr 7"]["down"]["o"] == 0.2


def test_a_dead_gather_is_a_gap_in_the_curves():
    made = checked(NOISY, CLEAN, "key=fldr", trid=np.where(KEYS["fldr"] == 9, 2, 1))
    assert np.isnan(made.curve("lost")).tolist() == [k == 2 for k in range(6)]
    assert "1 gather held no data" in made.verdict


def test_nan_in_the_output_is_an_error():
    saved("out.sgy", to_segy(np.where(np.arange(192)[:, None] == 40, np.nan, CLEAN), **KEYS))
    done = run("sfhushqc denoised=out.sgy format=html", to_segy(NOISY, **KEYS))
    assert done.failed("denoised= has NaN", "at trace 41")
