"""The one-page check of a denoising run."""

import textwrap
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from sfhush.formats.spectral_axes import frequency_axis
from sfhush.pipeline.results.check import REMEDIES
from sfhush.plotting.comparison import Comparison
from sfhush.plotting.labels import printable
from sfhush.plotting.sections import clip_of, draw_curves, draw_section
from sfhush.quality.assessment import Assessment
from sfhush.quality.balance import agc_gains, balancing_gains
from sfhush.quality.spectra import mean_spectrum

_LOSS_COLOUR, _GATE_COLOUR = "#e0261c", "#ffb000"
_AGC_CLIP = 2.5  # times the RMS
_LINE = 52  # characters of the advice


@dataclass(frozen=True)
class Display:
    """How the page is drawn. `pclip` sets the clip if there is none; `band` is the denoiser's."""

    clip: float | None
    pclip: float
    is_balanced: bool
    band: tuple[float, ...] | None = None


def draw_page(
    figure: Figure, shown: Comparison, assessment: Assessment | None, display: Display
) -> None:
    """Draw the sections, and under them their similarity, spectra and scores."""
    noisy, time, across = shown.noisy, shown.down, shown.across
    layers = {"Input": noisy, "Output": noisy - shown.removed, "Removed": shown.removed}
    gains = balancing_gains(noisy)[:, None] if display.is_balanced else 1
    clip = display.clip or clip_of(gains * noisy, display.pclip)
    top, bottom = figure.subfigures(2, 1, height_ratios=(3, 2))  # type: ignore[misc]
    *sections, gained = top.subplots(1, 4, sharey=True)
    for axes, (name, data) in zip(sections, layers.items(), strict=True):
        image = draw_section(axes, gains * data, time, across, (-clip, clip), "gray")
        axes.set_title(name)
    quantity = "Amplitude over the input trace's RMS" if display.is_balanced else "Amplitude"
    top.colorbar(image, ax=sections, label=quantity, pad=0.01, aspect=35)
    under_agc = agc_gains(noisy) * shown.removed
    draw_section(gained, under_agc, time, across, (-_AGC_CLIP, _AGC_CLIP), "gray")
    gained.set_title("Removed, under the input's AGC")
    for axes in (*sections, gained):
        axes.label_outer()
        _draw_marks(axes, shown)

    left, middle, right = bottom.subplots(1, 3, width_ratios=(3, 3.6, 2.6))
    similar = assessment.similarity if assessment else np.zeros((1, 1))
    bottom.colorbar(draw_section(left, similar, time, across, (0, 1), "viridis"), ax=left, pad=0.02)
    left.set_title("Local similarity of output and removed")
    spectra = {name: mean_spectrum(data) for name, data in layers.items()}
    peak = spectra["Input"].max() or 1
    curves = [
        (name, frequency_axis(time), 20 * np.log10(np.maximum(s / peak, 1e-5)))
        for name, s in spectra.items()
    ]
    draw_curves(middle, curves, "Amplitude (dB below the input's peak)")
    limits = {"xlim": middle.get_xlim(), "ylim": (max(-70, middle.get_ylim()[0]), 3)}
    for corner in display.band or ():
        middle.axvline(corner, color=_GATE_COLOUR, ls="--")
    middle.set(title="Mean amplitude spectra", **limits)
    _write_scores(right, shown, assessment, clip)
    figure.suptitle(printable(shown.name), size=13)


def _draw_marks(axes: Axes, shown: Comparison) -> None:
    """Outline where signal was lost, and draw the gate."""
    times, places = shown.down.values(), shown.across.values()
    axes.autoscale(False)
    for region in shown.regions:
        (left, right), (top, bottom) = places[list(region.traces)], times[list(region.samples)]
        box = Rectangle((left, top), right - left, bottom - top, fill=False, lw=1.5)
        axes.add_patch(box).set_color(_LOSS_COLOUR)
    for edge in () if shown.gate is None else shown.gate.T:
        if np.isfinite(edge).any():
            axes.plot(places, times[0] + (shown.down.d or 1) * edge, color=_GATE_COLOUR, lw=1.3)


def _write_scores(
    axes: Axes, shown: Comparison, assessment: Assessment | None, clip: float
) -> None:
    axes.axis("off")
    rows = {"Clip": f"\u00b1{clip:.3g}", "Traces by samples": f"{shown.across.n} by {shown.down.n}"}
    if assessment:
        scores, is_measured = assessment.scores, assessment.loss.shows_events
        rows = {
            "Signal lost": f"{100 * scores.lost:.1f} %" if is_measured else "unknown",
            "Energy removed": f"{100 * scores.removed:.3g} %",
            "Removed under AGC": f"{100 * scores.agc:.3g} %",
            "Leakage": f"{scores.leakage:.3f}",
        } | rows
    for number, (name, value) in enumerate(rows.items()):
        axes.text(0.03, 0.97 - 0.09 * number, name, size=11)
        axes.text(0.97, 0.97 - 0.09 * number, value, size=11, ha="right", weight="bold")
    advice = "Not flagged. Even so, events in the removed panels are lost signal."
    if shown.regions:
        advice = f"Flagged: signal was lost, most in {shown.note}. Try {REMEDIES}."
    colour = _LOSS_COLOUR if shown.regions else "0.3"
    axes.text(0.03, 0.4, textwrap.fill(printable(advice, 999), _LINE), va="top", color=colour)
