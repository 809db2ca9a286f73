import numpy as np
from scipy.ndimage import convolve1d

from helpers import events, noisy
from sfhush.dsp.similarity import smooth_ratio

CLEAN = events(64, 128)
NOISY = noisy(CLEAN, 0.5)


def test_smooth_ratio_against_a_direct_solve():
    top, bottom = NOISY[:9, 25:39], noisy(CLEAN, seed=1)[:9, 25:39]
    across, along = (
        convolve1d(np.eye(n), np.bartlett(2 * r + 1) / r, mode="reflect")
        for n, r in ((9, 3), (14, 4))
    )
    shaper, size = np.kron(across, along), np.mean(bottom**2)
    system = np.eye(126) + shaper @ np.diag(bottom.ravel() ** 2 / size - 1) @ shaper
    plain = shaper @ np.linalg.solve(system, shaper @ (bottom * top).ravel() / size)
    np.testing.assert_allclose(smooth_ratio(top, bottom, (3, 4), 100).ravel(), plain, atol=1e-3)
