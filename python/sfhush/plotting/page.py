"""The one-page check of a denoising run."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from sfhush.arrays import Array
from sfhush.dsp.masks import live_samples
from sfhush.dsp.runs import data_samples
from sfhush.formats.base import Axis
from sfhush.formats.spectral_axes import frequency_axis
from sfhush.plotting.labels import printable
from sfhush.plotting.sections import clip_of, draw_curves, draw_section
from sfhush.quality.balance import balancing_gains
from sfhush.quality.scores import Leakage, leakage_map
from sfhush.quality.spectra import mean_spectrum


@dataclass(frozen=True)
class Display:
    """How the three sections are shown. `pclip` sets the clip if there is none."""

    title: str
    clip: float | None
    pclip: float
    is_balanced: bool


def draw_page(
    figure: Figure, noisy: Array, denoised: Array, time: Axis, across: Axis, display: Display
) -> Leakage:
    is_data = data_samples(noisy)
    if (live_samples(noisy) & ~is_data).any():  # null values would set the clip and every score
        noisy, denoised = np.where(is_data, noisy, 0), np.where(is_data, denoised, 0)
    panels = {"Input": noisy, "Output": denoised, "Removed": noisy - denoised}
    gains = balancing_gains(noisy)[:, None] if display.is_balanced else 1
    clip = display.clip or clip_of(gains * noisy, display.pclip)
    similar = leakage_map(noisy, denoised)
    scores = Leakage().add(noisy, denoised, similar)
    top, bottom = figure.subfigures(2, 1, height_ratios=(3, 2))  # type: ignore[misc]
    sections = top.subplots(1, 3, sharey=True)
    for axes, (name, data) in zip(sections, panels.items(), strict=True):
        image = draw_section(axes, gains * data, time, across, (-clip, clip), "gray")
        axes.set_title(name)
        axes.label_outer()
    quantity = "Amplitude over the input trace's RMS" if display.is_balanced else "Amplitude"
    top.colorbar(image, ax=sections, label=quantity, pad=0.01, aspect=35)

    left, middle, right = bottom.subplots(1, 3, width_ratios=(3, 3.6, 2.2))
    bottom.colorbar(draw_section(left, similar, time, across, (0, 1), "viridis"), ax=left, pad=0.02)
    left.set_title("Local similarity of output and removed")
    spectra = {name: mean_spectrum(data) for name, data in panels.items()}
    peak = spectra["Input"].max() or 1
    curves = [
        (name, frequency_axis(time), 20 * np.log10(np.maximum(s / peak, 1e-5)))
        for name, s in spectra.items()
    ]
    draw_curves(middle, curves, "Amplitude (dB below the input's peak)")
    middle.set(title="Mean amplitude spectra", ylim=(max(-70, middle.get_ylim()[0]), 3))

    right.axis("off")
    rows = {
        "Energy removed": f"{100 * scores.removed:.3g} %",
        "Leakage": f"{scores.leakage:.3f}",
        "Similarity above 0.5": f"{100 * np.sum(similar > 0.5) / max(scores.samples, 1):.1f} %",
        "Clip": f"\u00b1{clip:.3g}",
        "Traces by samples": f"{across.n} by {time.n}",
    }
    for number, (name, value) in enumerate(rows.items()):
        right.text(0.03, 0.92 - 0.11 * number, name, size=11)
        right.text(0.97, 0.92 - 0.11 * number, value, size=11, ha="right", weight="bold")
    advice = (
        "Leakage is the mean local similarity.\nEvents in the removed panel, or bright\n"
        "bands in the map, are lost signal."
    )
    right.text(0.03, 0.3, advice, va="top", color="0.3")
    figure.suptitle(printable(display.title), size=13)
    return scores
