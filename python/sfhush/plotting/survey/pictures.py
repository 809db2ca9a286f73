"""A picture as the page's scripts take it: samples, similarity and spectra, packed small."""

import base64
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sfhush.arrays import Array, rms
from sfhush.dsp.masks import live_samples
from sfhush.dsp.pooling import means_of
from sfhush.formats.base import Axis
from sfhush.formats.spectral_axes import frequency_axis, wavenumber_axis
from sfhush.plotting.comparison import Comparison, coarser
from sfhush.plotting.labels import axis_label, printable, time_label
from sfhush.plotting.survey.thinning import Thinning
from sfhush.quality.assessment import CELL, assess, band_width
from sfhush.quality.balance import agc_window, balancing_gains
from sfhush.quality.lost_signal import SignalLoss
from sfhush.quality.spectra import fk_spectrum

Json = dict[str, Any]

MU = 4095  # of the mu-law: a byte then spans 95 dB below a trace's peak, to within about 2%
DECIBELS = 40  # the range of an f-k spectrum
BYTES_PER_SAMPLE = 2
# All else in a picture: a similarity map, three f-k spectra, three curves, and 20 bytes a trace.
OTHER_BYTES = 100_000
_MAP_SHAPE, _FK_SHAPE = (100, 150), (96, 128)
_LARGEST = 1e30  # in units of the input's RMS; the page holds float32


@dataclass(frozen=True)
class PictureTask:
    """A picture to be encoded, on any core."""

    comparison: Comparison
    thinning: Thinning


def packed(values: Array, dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype).data).decode()


def encode_picture(task: PictureTask) -> Json:
    shown = task.comparison
    level = rms(shown.noisy) or 1.0
    noisy, removed = (
        np.clip(data / np.float64(level), -_LARGEST, _LARGEST).astype(np.float32)
        for data in (shown.noisy, shown.removed)
    )
    live = noisy != 0 if shown.is_map else live_samples(noisy)
    assessment = assess(noisy, removed, live, SignalLoss())
    similarity = assessment.similarity if assessment else means_of(0 * noisy, CELL)
    picture = _sections(replace(shown, noisy=noisy, removed=removed), similarity, task.thinning)
    if assessment and not shown.is_map:
        picture["spectra"] = encode_spectra(assessment.spectra, shown.down)
        picture["fk"] = _fk(noisy, removed, shown)
    return picture | {"level": level, "isMap": shown.is_map}


def _sections(shown: Comparison, similarity: Array, thinning: Thinning) -> Json:
    skip, merge = thinning
    noisy, removed = (
        data[::skip, ::merge] if shown.is_map else means_of(data[::skip], (1, merge))
        for data in (shown.noisy, shown.removed)
    )
    down = coarser(shown.down, merge, is_mean=not shown.is_map)
    across = _axis(coarser(shown.across, skip, False), axis_label(shown.across, "Trace"))
    if shown.positions is not None:
        across["values"] = shown.positions[::skip].tolist()
    notes = [shown.note]
    if skip * merge > 1:
        parts = [f"one trace in {skip}"] * (skip > 1)
        if merge > 1:
            parts.append(f"one row in {merge}" if shown.is_map else f"means of {merge} samples")
        notes.append(f"To keep the page small, this shows {', and '.join(parts)}.")
    pool = _cell_for(similarity.shape, _MAP_SHAPE)
    similarity = means_of(similarity, pool)
    return {
        "name": printable(shown.name),
        "note": " ".join(filter(None, notes)),
        "across": across,
        "down": _axis(down, axis_label(down, "Line") if shown.is_map else time_label(shown.down)),
        "output": _companded(noisy - removed),
        "removed": _companded(removed),
        "gains": packed(np.minimum(balancing_gains(noisy), _LARGEST), "<f4"),
        "agcWindow": agc_window(noisy.shape[1]),
        "regions": [
            [*np.divide(region.traces, skip), *np.divide(region.samples, merge)]
            for region in shown.regions
        ],
        "gate": [] if shown.gate is None else _gate(shown.gate[::skip], shown.noisy[::skip], merge),
        "similarity": {
            "values": packed(np.rint(255 * similarity.clip(0, 1)), "u1"),
            "columns": similarity.shape[0],
            "rows": similarity.shape[1],
            "cell": [CELL[0] * pool[0] / skip, CELL[1] * pool[1] / merge],
        },
    }


def _gate(gate: Array, traces: Array, merge: int) -> list[str]:
    """Pack the top and the bottom, in samples of the picture; NaN where there is no trace."""
    rows = np.where(traces.any(1, keepdims=True), (gate - (merge - 1) / 2) / merge, np.nan)
    return [packed(edge, "<f4") for edge in rows.T]


def _companded(data: Array) -> Json:
    peaks = abs(data).max(1, keepdims=True)
    codes = np.log1p(MU * (abs(data) / np.where(peaks, peaks, 1))) * (127 / math.log1p(MU))
    return {"codes": packed(np.copysign(np.rint(codes), data), "i1"), "peaks": packed(peaks, "<f4")}


def encode_spectra(power: Array, time: Axis) -> Json:
    """Pack the spectra of an `Assessment`, in dB."""
    frequency = coarser(frequency_axis(time), band_width(time.n))
    decibels = _below_input_peak(power)
    return {
        "frequency": _axis(frequency, axis_label(frequency, "")),
        "layers": [packed(layer, "<f4") for layer in decibels],
    }


def _fk(noisy: Array, removed: Array, shown: Comparison) -> Json:
    """Pack the f-k spectra of balanced traces; the loudest would spread over every wavenumber."""
    gains = balancing_gains(noisy)[:, None]
    cell = _cell_for((len(noisy), noisy.shape[1] // 2 + 1), _FK_SHAPE)
    layers = (noisy, noisy - removed, removed)
    power = np.array([means_of(fk_spectrum(gains * data) ** 2, cell) for data in layers])
    decibels = _below_input_peak(power)
    across = (
        shown.across
        if shown.across.unit and shown.across.d
        else Axis(shown.across.n, label="Trace")
    )
    wavenumber = coarser(wavenumber_axis(across), cell[0])
    frequency = coarser(frequency_axis(shown.down), cell[1])
    return {
        "wavenumber": _axis(wavenumber, axis_label(wavenumber, "")),
        "frequency": _axis(frequency, axis_label(frequency, "")),
        "layers": [packed(np.rint(255 * (1 + d / DECIBELS).clip(0, 1)), "u1") for d in decibels],
    }


def _below_input_peak(power: Array) -> Array:
    """Convert to dB below the peak of the first layer, which is the input."""
    return np.asarray(10 * np.log10(np.maximum(power / power[0].max(), 1e-12)))


def _cell_for(shape: tuple[int, ...], largest: tuple[int, int]) -> tuple[int, ...]:
    return tuple(-(-n // most) for n, most in zip(shape, largest, strict=True))


def _axis(axis: Axis, label: str) -> Json:
    return {"label": label, "n": axis.n, "o": axis.o, "d": axis.d}
