"""What is known about the noise in a section."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sfhush.arrays import Array
from sfhush.dsp.nmo import Warp


@dataclass(frozen=True)
class NoiseModel:
    """Gaussian noise that is independent from trace to trace.

    `spectrum` is its power from zero to Nyquist at even steps, with a mean of one.
    `level` is its standard deviation at each sample, and zero where the data are dead.
    """

    spectrum: Array
    level: Array

    def power(self, samples: int) -> Array:
        """The spectrum at the frequencies of a real transform of `samples` points."""
        known = np.linspace(0, 0.5, len(self.spectrum))
        return np.interp(np.fft.rfftfreq(samples), known, self.spectrum).astype(np.float32)

    def draw(self, rng: Generator) -> Array:
        """Draw a fresh realisation of the noise."""
        white = rng.standard_normal(self.level.shape, dtype=np.float32)
        samples = white.shape[-1]
        coloured = np.fft.irfft(np.fft.rfft(white) * np.sqrt(self.power(samples)), samples)
        return np.asarray(coloured * self.level)

    def stretched(self, warp: Warp) -> "NoiseModel":
        """Carry the noise through NMO, which crowds it into lower frequencies where it stretches.

        One spectrum must serve for every stretch, so it is their envelope.
        """
        level = warp.forward_nearest(self.level) / np.sqrt(warp.density)
        frequency = np.linspace(0, 0.5, len(self.spectrum))
        densities = np.quantile(warp.density[level > 0], np.linspace(0.1, 0.9, 9))
        spectra = [np.interp(frequency / d, frequency, self.spectrum) for d in densities]
        envelope = np.max(spectra, axis=0)
        return NoiseModel(envelope / envelope.mean(), level * np.float32(np.sqrt(envelope.mean())))
