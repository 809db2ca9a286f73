import numpy as np
import pytest

from helpers import noisy, snr
from sfhush.dsp.nmo import Warp, arrival_samples


@pytest.mark.parametrize("t0", [0, 0.3, -0.1])
@pytest.mark.parametrize("speeds", [(1500, 1500), (1000, 6000), (4000, 900)])
def test_the_denoisers_nmo_loses_nothing(t0, speeds):
    spectra = np.fft.rfft(noisy(np.zeros((20, 300))))
    data = np.fft.irfft(spectra * (np.fft.rfftfreq(300) < 0.3)).astype("f4")
    velocity = np.interp(np.arange(300), [100, 130], speeds)[None]
    warp = Warp(arrival_samples(np.linspace(0, 3000, 20), velocity, 0.004, t0), 0.25)
    assert snr(data, warp.inverse(warp.forward(data))) > 40
