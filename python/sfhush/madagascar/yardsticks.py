"""What the book measures the denoisers against, where no program gives it."""

import itertools
import math

import numpy as np

from sfhush.arrays import Array, energy
from sfhush.dsp.windows import LocalFourier
from sfhush.neural.sim.replacement import training_label
from sfhush.noise.shrink import squared

_ORACLE_WINDOWS = (16, 32, 64)  # sides, in traces and samples
_BLUR_WIDTHS = np.arange(0.5, 3.01, 0.25)  # deviations, in traces and samples
_SPECTRUM_SMOOTHING = 3  # cells: enough that no single draw of the noise shows


def oracle(noisy: Array, clean: Array) -> Array:
    """The Wiener filter for white noise that knows the clean data's local f-k spectra.

    Each cell is multiplied by S / (S + N), with S the clean power there and N the noise's. Of
    several window sizes, the best counts. It is no denoiser: it shows how much the data allow.
    """
    variance = np.full(noisy.shape[-2:], np.var(noisy - clean))

    def filtered(side: int) -> Array:
        transform = LocalFourier(noisy.shape, (side, side))
        signal = squared(transform.forward(clean))
        gain = signal / (signal + transform.power_of(variance))
        return transform.inverse(transform.forward(noisy) * gain)

    return min(map(filtered, _ORACLE_WINDOWS), key=lambda result: energy(result - clean))


def bm3d(noisy: Array, noise: Array) -> Array:
    """BM3D (Makinen et al., 2020), told the noise's f-k spectrum. It is an optional package."""
    vars(np).setdefault("trapz", np.trapezoid)  # bm3d 4.0 uses this name, which numpy 2.4 dropped
    import bm3d
    from scipy.ndimage import uniform_filter

    scale = float(np.ptp(noisy))  # its thresholds are made for images that span 0 to 1
    power = uniform_filter(abs(np.fft.fft2(noise / scale)) ** 2, _SPECTRUM_SMOOTHING, mode="wrap")
    profile = bm3d.BM3DProfile()
    profile.num_threads = 1  # with more, its result varies between runs
    return np.asarray(scale * bm3d.bm3d(noisy / scale, power.clip(0), profile))


def blurred(noisy: Array, clean: Array) -> Array:
    """A Gaussian blur, with the width on each axis that does best against the clean data."""
    from scipy.ndimage import gaussian_filter

    results = (gaussian_filter(noisy, pair) for pair in itertools.product(_BLUR_WIDTHS, repeat=2))
    return np.asarray(min(results, key=lambda result: energy(result - clean)))


def min_max_scaled(values: Array, clean: Array) -> Array:
    """The values on the scale that takes the clean data from 0 to 1, as images are scored."""
    return np.asarray((values - clean.min()) / np.ptp(clean))


def lines_at_random(cubes: Array, shares: tuple[float, float]) -> Array:
    """The lines between two shares of a fixed random order, so that other shares give others."""
    lines = cubes.reshape(-1, *cubes.shape[-2:])
    first, last = (round(share * len(lines)) for share in shares)
    return lines[np.random.default_rng(0).permutation(len(lines))[first:last]]


def nearest_lines(noisy: Array, examples: Array) -> Array:
    """For each noisy line, the clean example that differs least from it."""
    size = math.prod(noisy.shape[-2:])
    known = examples.reshape(-1, size).astype(float)
    distances = np.square(known).sum(1) - 2 * noisy.reshape(-1, size) @ known.T
    return known[distances.argmin(1)].reshape(noisy.shape)


def similarity_label(noisy: Array) -> Array:
    """What sfhushsim trains its network to give."""
    return training_label(noisy, noisy != 0, seed=0)
