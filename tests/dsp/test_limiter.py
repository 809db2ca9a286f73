import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import hostile_traces, loudest_window, noisy
from sfhush.dsp.limiter import MOST_RMS_RATIO, limited


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 300))
def test_no_window_is_louder_and_no_sample_grows_or_changes_sign(seed, samples):
    rng = np.random.default_rng(seed)
    data, signal = hostile_traces(rng, 4, samples), hostile_traces(rng, 4, samples)
    result = limited(signal, data)
    assert loudest_window(result, data) < MOST_RMS_RATIO * 1.0001
    assert np.all(abs(result) <= abs(signal) * 1.0001) and np.all(result * np.sign(signal) >= 0)
    assert np.all(abs(result) >= 0.9999 * np.minimum(abs(signal), abs(data)))


@pytest.mark.parametrize("gain", [0.3, 1.1])
def test_a_quieter_result_is_not_touched(gain):
    data = noisy(np.zeros((3, 200)))
    signal = gain * data
    assert limited(signal, data) is signal


def test_only_the_surroundings_of_an_invented_event_change():
    data = noisy(np.zeros((3, 600)))
    signal = 0.6 * np.roll(data, 1, 0)
    signal[1, 300:305] = 30
    changed = np.argwhere(limited(signal, data) != signal)
    assert set(changed[:, 0]) == {1} and 200 < changed[:, 1].min() < changed[:, 1].max() < 400
