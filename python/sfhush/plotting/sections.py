"""Drawing sections, cubes and curves on axes."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from sfhush.arrays import Array
from sfhush.formats.base import Axis
from sfhush.plotting.labels import axis_label, time_label


def clip_of(data: Array, percentile: float) -> float:
    """Find the clip at a percentile of the magnitudes, leaving out mutes."""
    magnitudes = abs(data[data != 0])
    return float(np.percentile(magnitudes, percentile)) if magnitudes.size else 1.0


def _edges(axis: Axis) -> tuple[float, float]:
    values, half = axis.values(), (axis.d or 1) / 2
    return values[0] - half, values[-1] + half


def draw_section(
    axes: Axes, data: Array, time: Axis, across: Axis, limits: tuple[float, float], colours: str
) -> AxesImage:
    """Draw a section as an image, with time running downwards."""
    top, bottom = _edges(time)
    image = axes.imshow(
        np.clip(data.T.astype(float), *limits),
        colours,
        vmin=limits[0],
        vmax=limits[1],
        aspect="auto",
        extent=(*_edges(across), bottom, top),
        interpolation="antialiased",
    )
    axes.set(xlabel=axis_label(across, "Trace"), ylabel=time_label(time))
    axes.xaxis.set_major_locator(
        MaxNLocator("auto", steps=[1, 2, 5, 10], integer=across.n > 1 and (across.d or 1) >= 1)
    )
    return image


def draw_boxes(axes: Axes, corners: Sequence[float]) -> None:
    """Outline boxes, each given by its first and last time, and first and last position."""
    for number, (top, bottom, left, right) in enumerate(np.reshape(corners, (-1, 4))):
        colour = ("gold", "red", "deepskyblue")[number % 3]
        axes.add_patch(
            Rectangle((left, top), right - left, bottom - top, fill=False, color=colour, lw=1.5)
        )


def draw_cube(
    axes: Axes, cube: Array, grid: Sequence[Axis], limits: tuple[float, float], colours: str
) -> AxesImage:
    """Draw the front inline, the top time slice and the last crossline."""
    depth = 0.4
    faces = (
        (cube[:, :, 0], Affine2D.from_values(1, 0, depth, -depth, 0, 0)),
        (cube[:, -1].T, Affine2D.from_values(depth, -depth, 0, 1, 1, 0)),
        (cube[0].T, Affine2D()),
    )
    for values, place in faces:
        image = axes.imshow(values, colours, vmin=limits[0], vmax=limits[1], extent=(0, 1, 1, 0))
        image.set_transform(place + axes.transData)
        axes.add_patch(
            Rectangle((0, 0), 1, 1, fill=False, lw=0.8, transform=place + axes.transData)
        )
    axes.set(
        xlim=(-0.01, 1 + depth + 0.2), ylim=(1.01, -depth - 0.01), aspect="auto", frame_on=False
    )
    for axis, drawn in ((grid[0], axes.yaxis), (grid[1], axes.xaxis)):
        places = np.unique(np.linspace(0, axis.n - 1, 5).round().astype(int))
        labels = [f"{value:.4g}" for value in axis.values()[places]]
        drawn.set_ticks((places + 0.5) / axis.n, labels)
    axes.set(xlabel=axis_label(grid[1], "Trace"), ylabel=time_label(grid[0]))
    first, last = grid[2].values()[[0, -1]]
    label = f"{axis_label(grid[2], 'Line')} {first:g} to {last:g}"
    axes.text(
        1.04 + depth / 2,
        1.04 - depth / 2,
        label,
        rotation=-45,
        transform_rotates_text=True,
        rotation_mode="anchor",
        ha="center",
        va="top",
    )
    return image


def draw_curves(
    axes: Axes,
    curves: Sequence[tuple[str, Axis, Array]],
    quantity: str,
    log: bool = False,
    styles: Sequence[dict[str, Any]] = (),
) -> None:
    """Draw named curves. `styles` are matplotlib's keywords for each in turn."""
    for (name, along, values), style in zip(curves, itertools.cycle(styles or [{}])):
        marker = "o" if along.n <= 16 else ""
        axes.plot(along.values(), values, marker=marker, lw=1, ms=3, label=name, **style)
    axes.set(xlabel=axis_label(curves[0][1], "Sample"), ylabel=quantity)
    if log:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    axes.margins(x=0.02)
    axes.grid(alpha=0.3)
    named = [(line, name) for line, (name, _, _) in zip(axes.lines, curves, strict=True) if name]
    if named and len(curves) > 1:
        axes.legend(*zip(*named, strict=True), fontsize=8)
