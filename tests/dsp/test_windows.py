import numpy as np
import pytest

from helpers import noisy
from sfhush.dsp.windows import LocalFourier, sine_taper


@pytest.mark.parametrize(
    ("shape", "sizes"),
    [((5,), (8,)), ((3, 700), (600,)), ((33, 70), (16, 32)), ((2, 9, 7, 30), (4, 6, 16))],
)
def test_local_fourier_inverts(shape, sizes):
    data, transform = noisy(np.zeros(shape)), LocalFourier(shape, sizes)
    np.testing.assert_allclose(transform.inverse(transform.forward(data)), data, atol=1e-4)


def test_local_fourier_is_a_tapered_fft():
    data = noisy(np.zeros((40, 90)))
    plain = np.fft.rfft2(data[8:24, 32:64] * np.outer(sine_taper(16), sine_taper(32)))
    np.testing.assert_allclose(
        LocalFourier(data.shape, (16, 32)).forward(data)[2, :, 3], plain, atol=1e-3
    )
