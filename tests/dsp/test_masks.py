import numpy as np

from helpers import events, snr
from sfhush.dsp.masks import fill_dead_traces, live_samples


def test_only_runs_of_zeros_are_dead():
    trace = np.array([0, 1, 0, 1, 0, 0, 1, 0, 0, 0, 1, 0, 0])
    assert np.flatnonzero(~live_samples(trace)).tolist() == [0, 7, 8, 9, 11, 12]


def test_dead_traces_are_predicted():
    clean = events(40, 96)
    holed = clean * ~np.isin(np.arange(40), [5, 20, 21])[:, None]
    assert snr(clean, fill_dead_traces(holed, holed != 0)) > snr(clean, holed) + 22
