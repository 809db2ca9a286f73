"""A small prestack line whose shots differ in strength and static."""

from dataclasses import dataclass

import numpy as np

from helpers import noisy


@dataclass
class Line:
    """`clean` is (shots, channels, samples), and `headers` have a value for each trace."""

    clean: np.ndarray
    headers: dict
    statics: np.ndarray
    strengths: np.ndarray

    def recorded(self, sigma=0.5):
        return noisy(self.clean, sigma)


def line(shots=24, channels=16, samples=128, static=0.0, strength=0.0, first=50, seed=0):
    """Statics, in samples, and the logarithms of the strengths scatter by these amounts."""
    rng = np.random.default_rng(seed)
    shot, channel = np.indices((shots, channels))
    offset, sx = first + 20 * channel, 1000 + 20 * shot
    statics, strengths = rng.normal(0, static, shots), rng.lognormal(0, strength, shots)
    time, clean = 0.004 * (np.arange(samples) - statics[:, None, None]), 0
    for t0 in 0.004 * samples * np.linspace(0.15, 0.8, 6):
        arrival = np.hypot(t0 + rng.uniform(-4e-5, 4e-5) * (sx + offset / 2 - 1300), offset / 2200)
        phase = (np.pi * 25 * (time - arrival[..., None])) ** 2
        clean = clean + rng.choice([-3, 2, 3]) * (1 - 2 * phase) * np.exp(-phase)
    headers = {"fldr": 101 + shot, "tracf": 1 + channel, "offset": offset, "sx": sx}
    headers |= {"gx": sx + offset, "cdp": 1 + 2 * shot + channel, "trid": 1 + 0 * shot}
    headers = {key: values.ravel() for key, values in headers.items()}
    return Line((clean * strengths[:, None, None]).astype("f4"), headers, statics, strengths)
