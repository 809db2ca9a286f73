"""What the f-x methods share: frequency slices of overlapping time windows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.windows import LocalFourier, window_shares
from sfhush.errors import HushError
from sfhush.method import Method, Panel
from sfhush.noise.measure import panel_noise
from sfhush.noise.shrink import along
from sfhush.settings import param


@dataclass(frozen=True, kw_only=True)
class SliceMethod(Method):
    n1w: int = param(64, "length of the time windows, in samples", low=4)
    fmin: float = param(0.0, "lowest frequency to keep, in Hz", low=0)
    fmax: float | None = param(
        None, "highest frequency to keep, in Hz; Nyquist by default", above=0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fmax is not None and self.fmax <= self.fmin:
            raise HushError(f"fmax={self.fmax:g} must be above fmin={self.fmin:g}")

    def time_windows(self, data: Array) -> LocalFourier:
        return LocalFourier(data.shape, (min(self.n1w, 2 * data.shape[-1]),))

    def filter_slices(self, data: Array, process: Callable[[Array], Array]) -> Array:
        """Apply `process` to the frequency slices of overlapping time windows.

        `process` gets complex (*space, slices), one slice per time window and frequency.
        """
        transform = self.time_windows(data)
        spectra = transform.forward(data)
        result = process(spectra.reshape(*data.shape[:-1], -1)).reshape(spectra.shape)
        if self.fmin or self.fmax:
            result *= self._band(transform.time_size)
        return transform.inverse(result)

    def slice_noise(self, panel: Panel) -> Array:
        """The measured power of the noise in each cell of the slices."""
        samples = panel.data.shape[-1]
        noise = panel_noise(panel)
        windows = self.time_windows(panel.data)
        level = np.where(noise.level, noise.level, np.median(noise.level[noise.level > 0]))
        variance = along(window_shares(samples, windows.hops[0]), np.square(level), -1)
        power = variance[..., None] * noise.power(windows.time_size)
        return np.asarray(power.reshape(*panel.data.shape[:-1], -1))

    def _band(self, size: int) -> Array:
        if not self.dt:
            raise HushError(
                "fmin= and fmax= are in Hz, and the sample interval is unknown; give dt="
            )
        frequency = np.fft.rfftfreq(size, self.dt)
        inside = (frequency >= self.fmin) & (frequency <= (self.fmax or np.inf))
        if not inside.any():
            raise HushError(
                f"fmin= and fmax= leave no frequency: the windows hold 0 to {frequency[-1]:g} Hz "
                f"in steps of {frequency[1]:g}"
            )
        return np.asarray(inside)
