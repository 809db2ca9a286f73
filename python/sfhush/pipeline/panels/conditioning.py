"""From a tile of the input to the panel that a method sees, and back."""

from dataclasses import replace

import numpy as np

from sfhush.arrays import Array, Mask, rms
from sfhush.dsp.bias import trace_bias
from sfhush.dsp.delays import Alignment
from sfhush.dsp.faint_mutes import without_faint_mutes
from sfhush.dsp.limiter import limited
from sfhush.dsp.masks import fill_dead_traces, live_box, live_samples
from sfhush.dsp.nmo import Warp, arrival_samples
from sfhush.dsp.runs import is_null, without_constants
from sfhush.method import Method, Panel
from sfhush.pipeline.data.header_values import delays_fit, weights_fit
from sfhush.pipeline.panels.moveout import units_warning, velocities_at
from sfhush.pipeline.tiles.tile import Tile
from sfhush.report import Decision, Report


class Conditioning:
    """Makes a tile into a `panel`, which is None where there is nothing to work on.

    Samples that are not data are masked, bias, weights and the shots' strengths are taken off, and
    the traces are aligned and corrected for moveout. `restore` undoes each step.
    """

    def __init__(self, tile: Tile, method: Method) -> None:
        self.report = Report()
        self.panel: Panel | None = None
        self._tile, self._method = tile, method
        data, live = self._masked(tile.samples)
        used = np.asarray(live.any(-1))
        if not used.any():
            return
        if np.count_nonzero(used) < method.smallest[0] or data.shape[-1] < method.smallest[1]:
            self.report.undone = int(np.count_nonzero(used & tile.own))
            return
        self._box = live_box(live)
        self._live = live = live[self._box]
        data, unit = self._weighted(self._unbiased(data[self._box]))
        data = self._evened(data)
        self._scale = rms(data) / float(np.sqrt(live.mean()))
        if not data.dtype.type(self._scale):
            return
        data = (data / data.dtype.type(self._scale)).astype(np.float32, copy=False)
        panel = Panel(data, live, self._scale * unit, self.report, is_prestack=tile.is_prestack)
        panel = self._flattened(*self._aligned(panel, used[self._box]))
        if method.needs_gaps_filled:
            panel = replace(panel, data=fill_dead_traces(panel.data, panel.live))
        self.panel = panel

    def restore(self, signal: Array) -> Array:
        if self.panel and self.panel.warp:
            # Mutes keep the ringing that interpolation gave them, which the inverse needs.
            signal = self.panel.warp.inverse(np.where(self.panel.live, signal, self.panel.data))
        if self._alignment and self.panel:
            # Only what was removed is moved back, so that what was kept is never interpolated.
            aligned = self.panel.recorded or self.panel
            removed = self._alignment.inverse((aligned.data - signal) * aligned.live)
            signal = self._unaligned - removed
        result = self._tile.samples.copy()
        inside, scale = result[self._box], self._scale * self._gains
        with np.errstate(over="ignore"):  # refused when written
            np.multiply(signal, scale, out=inside, where=self._live, dtype=result.dtype)
            if self._bias is not None:
                np.add(inside, self._bias, out=inside, where=self._live)
        return result

    def no_louder(self, result: Array) -> Array:
        """A restored result, limited to the input's loudness both without a bias and with it."""
        inside, live = result[self._box], self._live
        for bias in (0,) if self._bias is None else (self._bias, 0):
            signal, data = (
                np.where(live, x[self._box] - bias, 0) for x in (result, self._tile.samples)
            )
            if (quieter := limited(signal, data)) is not signal:
                np.copyto(inside, quieter + bias, where=quieter != signal)
        return result

    def true_amplitudes(self, removed: Array) -> tuple[Array, Array, Mask]:
        """The tile and what was removed from it, less bias and weights; and where it is live."""
        samples = self._tile.samples
        noisy, taken = np.zeros((2, *samples.shape), removed.dtype)
        live = np.zeros(samples.shape, bool)
        if self.panel:
            box, bias = self._box, 0 if self._bias is None else self._bias
            live[box] = self._live
            for result, values in ((noisy, samples[box] - bias), (taken, removed[box])):
                np.divide(
                    values, self._gains, out=result[box], where=self._live, dtype=result.dtype
                )
        return noisy, taken, live

    def _masked(self, samples: Array) -> tuple[Array, Mask]:
        """The samples with zeros for whatever is not data, and where they are live."""
        if self._method.null is None:
            live = live_samples(samples)
        else:
            nulls = is_null(samples, self._method.null)
            samples = np.where(nulls, 0, samples)
            live = live_samples(samples) & ~nulls
        if self._method.constants and (fewer := without_constants(samples, live)) is not live:
            if (live & ~fewer).any():
                self.report.decisions.add(Decision.CONSTANTS)
            samples, live = np.where(fewer, samples, 0), fewer
        if (fewer := without_faint_mutes(samples, live)) is not live:
            samples, live = np.where(fewer, samples, 0), fewer
        return samples, live

    def _unbiased(self, data: Array) -> Array:
        bias = trace_bias(data, self._live) if self._method.keepbias else None
        self._bias = None if bias is None else bias[..., None].astype(data.dtype)
        if self._bias is None:
            return data
        self.report.decisions.add(Decision.BIAS)
        return np.asarray((data - self._bias) * self._live)

    def _weighted(self, data: Array) -> tuple[Array, float]:
        """The data without their weights, and the unit in which those are true amplitudes."""
        self._gains: Array | float = 1.0
        if not (weights := self._tile.weights):
            return data, 1.0
        powers = weights.values[self._box]
        if not (weights.is_trusted or weights_fit(data, powers)):
            self.report.decisions.add(Decision.STALE_WEIGHTS)
            return data, 1.0
        self.report.decisions.add(Decision.WEIGHTS)
        self._gains = 2.0 ** (powers - powers.min())[..., None]
        return np.divide(data, self._gains, dtype=data.dtype), 2.0 ** -int(powers.min())

    def _evened(self, data: Array) -> Array:
        """The data without the strength of each trace's shot."""
        if self._tile.strengths is None:
            return data
        strengths = self._tile.strengths[self._box][..., None]
        self._gains = self._gains * strengths
        return np.divide(data, strengths, dtype=data.dtype)

    def _aligned(self, panel: Panel, used: Mask) -> tuple[Panel, float]:
        """The panel aligned by delays and shot statics, and the time of its first sample."""
        self._alignment: Alignment | None = None
        delays, t0 = self._header_delays(panel, used)
        if self._tile.statics is not None:
            delays = delays - self._tile.statics[self._box]
            first = float(delays[used].min())
            delays, t0 = np.where(used, delays - first, 0), t0 + first * (self._method.dt or 0)
        if not delays.any():
            return panel, t0
        self._alignment, self._unaligned = Alignment(delays, panel.data.shape[-1]), panel.data
        data, live = self._alignment.forward(panel.data), self._alignment.forward_mask(panel.live)
        return replace(panel, data=data, live=live), t0

    def _header_delays(self, panel: Panel, used: Mask) -> tuple[Array, float]:
        """Each trace's delay after the earliest, in samples, and the time at which that starts."""
        headers, t0, dt = self._tile.delays, self._method.t0, self._method.dt
        if not headers or not dt:
            return np.zeros(used.shape), t0
        seconds = headers.values[self._box]
        first = float(seconds[used].min())
        delays = np.where(used, seconds - first, 0) / dt
        if not delays.any():
            return delays, t0 + first
        # NMO needs true times, even where a delay that follows the events made them look flatter.
        if headers.is_trusted or self._tile.offset is not None or delays_fit(panel.data, delays):
            self.report.decisions.add(Decision.DELAYS)
            return delays, t0 + first
        self.report.decisions.add(Decision.STALE_DELAYS)
        return np.zeros(used.shape), t0

    def _flattened(self, panel: Panel, t0: float) -> Panel:
        tile, dt = self._tile, self._method.dt
        if tile.offset is None or tile.velocity is None or tile.times is None or not dt:
            return panel
        times = t0 + dt * np.arange(panel.data.shape[-1])
        velocity = velocities_at(times, tile.velocity[self._box], tile.times)
        arrivals = arrival_samples(tile.offset[self._box], velocity, dt, t0)
        if warning := units_warning(arrivals):
            panel.report.warn(warning)
        warp = Warp(arrivals, self._method.stretch)
        data, live = warp.forward(panel.data), warp.forward_nearest(panel.live)
        recorded = Panel(panel.data, panel.live, panel.scale, is_prestack=panel.is_prestack)
        return replace(panel, data=data, live=live, recorded=recorded, warp=warp)
