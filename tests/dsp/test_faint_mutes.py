import numpy as np
import pytest

from helpers import events, noisy
from sfhush.dsp.faint_mutes import without_faint_mutes

DATA = noisy(np.zeros((40, 300)))
TIME, TRACE = np.arange(300), np.arange(40)[:, None]
EVERYWHERE = np.ones(DATA.shape, bool)


@pytest.mark.parametrize("faint", [1e-6, 1e-20, 1e-38])
@pytest.mark.parametrize(
    "live",
    [TIME > 2 + 5 * TRACE, TIME < 297 - TRACE, abs(TIME - 150 - 0 * TRACE) > 20],
    ids=["top", "bottom", "surgical"],
)
def test_a_mute_is_found_whatever_it_holds(live, faint):
    data = np.where(live, DATA, faint * DATA[::-1]).astype("f4")
    np.testing.assert_array_equal(without_faint_mutes(data, EVERYWHERE), live)


def test_the_silence_between_modelled_events_is_no_mute():
    data = events(40, 300)
    assert without_faint_mutes(data, data != 0)[data != 0].all()


def test_a_trace_of_underflowed_values_is_dead():
    data = DATA * np.where(TRACE == 7, 1e-38, 1).astype("f4")
    assert np.flatnonzero(~without_faint_mutes(data, EVERYWHERE).all(1)).tolist() == [7]


@pytest.mark.parametrize(
    "gain",
    [
        np.where(TIME < 100, 1e-3, 1),
        10.0 ** (-TRACE / 5),
        np.where((TRACE == 3) & (TIME == 50), 1e25, 1),
        np.where(TRACE == 3, 1e10, 1),
    ],
    ids=["before a first break", "160 dB along the spread", "a spike", "a loud channel"],
)
def test_quiet_data_are_no_mute(gain):
    assert without_faint_mutes((DATA * gain).astype("f4"), EVERYWHERE).all()
