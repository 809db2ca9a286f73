import numpy as np
import pytest

from helpers import noisy, snr
from sfhush.dsp.bandpass import bandpass

NOISE = noisy(np.zeros((12, 700)))
ONES = np.ones((1, 1), "f4")
BANDS = [(0, 0, 0.16, 0.24), (0.012, 0.024, 0.16, 0.24), (0.1, 0.1, 0.2, 0.2), (0.2, 0.3, 0.5, 0.6)]


@pytest.mark.parametrize("corners", BANDS)
def test_it_is_confined_in_time_and_in_frequency(corners):
    allowed = np.arange(700) > 20 * np.arange(12)[:, None]
    allowed[:, 400:403] = allowed[3] = allowed[4, 410:] = False
    result = bandpass(NOISE, corners, ONES, allowed)
    assert not result[~allowed].any()
    power, frequencies = abs(np.fft.rfft(result.astype(float), 8192)) ** 2, np.fft.rfftfreq(8192)
    outside = (frequencies < corners[0]) | (frequencies > corners[3])
    assert (power[:, outside].sum(1) <= 1e-6 * power.sum(1)).all()


@pytest.mark.parametrize("scale", [1, 1e-25, 1e25])
def test_away_from_the_ends_it_is_the_plain_trapezoid(scale):
    response = np.interp(np.fft.rfftfreq(4096), BANDS[1], [0, 1, 1, 0])
    plain = np.fft.irfft(np.fft.rfft(NOISE, 4096) * response)[:, 100:600]
    result = bandpass(scale * NOISE, BANDS[1], ONES, np.ones(NOISE.shape, bool)) / scale
    assert snr(plain, result[:, 100:600]) > 30
