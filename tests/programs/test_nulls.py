"""null= in the programs that are not denoisers."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sfhush
from helpers import events, noisy, run, saved, to_rsf
from sfhush.formats.objects.array_source import ArraySource
from sfhush.functions.training import training_panels

CLEAN = events(16, 64)
DATA, MISSING = noisy(CLEAN), np.arange(64) >= 50
pytestmark = pytest.mark.parametrize("null", ["nan", "-inf", "-999.25"])


def padded(data, null):
    return np.where(MISSING, np.float32(null), data)


def test_scores_leave_nulls_out(null):
    saved("short.rsf", CLEAN[:, :50])
    wanted = run("sfhushscore clean=short.rsf", DATA[:, :50]).out
    for clean, data in ((padded(CLEAN, null), DATA), (CLEAN * ~MISSING, padded(DATA, null))):
        saved("clean.rsf", clean)
        assert run(f"sfhushscore clean=clean.rsf null={null}", data).out == wanted


def test_nmo_moves_them_with_the_data(null):
    words = "sfhushnmo vnmo=2000 str=0 half=n"
    result = run(f"{words} null={null}", to_rsf(padded(DATA, null), "d2=15")).data
    zeroed = run(words, to_rsf(DATA * ~MISSING, "d2=15")).data
    arrivals = np.hypot(np.arange(64), 15 * np.arange(16)[:, None] / 2000 / 0.004)
    assert_array_equal(result[arrivals < 49.4], zeroed[arrivals < 49.4])
    assert_array_equal(result[(arrivals > 49.6) & (arrivals < 63)], np.float32(null))


def test_windows_and_added_noise_keep_them(null):
    assert_array_equal(
        run(f"sfhushwindow null={null}", padded(DATA, null)).data, padded(DATA, null)
    )
    result = run(f"sfhushnoise snr=6 null={null}", padded(CLEAN, null)).data
    assert_array_equal(result[:, 50:], np.float32(null))
    assert sfhush.snr(CLEAN[:, :50], result[:, :50]) == pytest.approx(6, abs=1e-3)


@pytest.mark.parametrize("words", ["sfhushspec", "sfhushlocsim other=other.rsf"])
def test_other_programs_take_them_for_zeros(null, words):
    saved("other.rsf", CLEAN * ~MISSING)
    result = run(f"{words} null={null}", padded(DATA, null)).data
    assert_array_equal(result, run(words, DATA * ~MISSING).data)


def test_training_does_not_see_them(null):
    (panel,) = training_panels(ArraySource(padded(DATA, null), "x"), float(null))
    assert_array_equal(panel.data, training_panels(ArraySource(DATA * ~MISSING, "x"), None)[0].data)
    saved("clean.rsf", padded(CLEAN, null))
    words = f"sfhushgantrain null={null} clean=clean.rsf niter=1 filters=2 batch=1 threads=1"
    assert run(words, padded(DATA, null)).status == 0
