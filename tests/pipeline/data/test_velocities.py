"""Velocities on a time axis of their own."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sfhush
from helpers import events, run, saved, to_rsf

GATHER = to_rsf(events(12, 100), "d2=10")
TIMES, SPEEDS = [0.1, 0.2, 0.3], [1500, 1800, 2200]


def ramp(times):
    return 1500 + 2000 * times


@pytest.mark.parametrize(
    ("axis", "times"),
    [
        ("d1=0.008", 0.008 * np.arange(100)),
        ("d1=0.1", 0.1 * np.arange(5)),
        ("d1=8 o1=-16 unit1=ms", 0.008 * np.arange(-2, 60)),
        ("d1=1", 0.004 * np.arange(100)),
    ],
)
def test_they_are_resampled(axis, times):
    saved("v.rsf", to_rsf(ramp(times), axis))
    done = run("sfhushnmo velocity=v.rsf", GATHER)
    assert ("resampling" in done.err) == (axis != "d1=1")
    assert_allclose(done.data, run("sfhushnmo tnmo=0,1 vnmo=1500,3500", GATHER).data, atol=1e-4)


def test_an_object_tells_its_own_times():
    xarray = pytest.importorskip("xarray")
    times, data = 0.008 * np.arange(100), events(12, 100)
    keywords = {"dt": 0.004, "offset": 20 * np.arange(12)}
    result = sfhush.fx(data, velocity=xarray.DataArray(ramp(times), {"time": times}), **keywords)
    assert_allclose(result, sfhush.fx(data, velocity=ramp(times / 2), **keywords), atol=1e-2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (np.array([TIMES, SPEEDS]), "two columns"),
        (np.array([TIMES, SPEEDS]).T, "two columns"),
        (np.array([[400, 1500], [800, 1800], [1200, 2200]]), "two columns"),
        (np.array([0.004 * np.arange(1, 101), np.full(100, 1.5)]), "two columns"),
        (b"time velocity\n0.1 1500\n0.2 1800\n", "columns of numbers"),
        (to_rsf(np.full(100, 2000), "d1=4"), "unit1="),
        (to_rsf(np.full(100, 2000), "d1=10 unit1=m"), "depth"),
    ],
    ids=range(7),
)
def test_what_cannot_be_resampled_is_refused(content, cause):
    saved("v.rsf", content)
    assert run("sfhushfx velocity=v.rsf", GATHER).failed(cause)
