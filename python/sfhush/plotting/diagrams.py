"""Network architectures and block diagrams."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Rectangle

from sfhush.plotting.labels import printable

if TYPE_CHECKING:
    from sfhush.plotting.layers import Layer

Point = tuple[float, float]

_SKIP, _ADDED, _SHARED = "skip connection", "added", "shared weights"
_COLOURS = {_SKIP: "tab:orange", _ADDED: "tab:green", _SHARED: "tab:red"}


@dataclass(frozen=True)
class Link:
    """A connection between two layers in the row, perhaps through one that is not in it."""

    kind: str
    start: int
    end: int
    branch: "Layer | None" = None


def row_and_links(layers: Sequence["Layer"]) -> tuple[list["Layer"], list[Link]]:
    """The layers in series, and every connection but that from each to the next."""
    numbers = [number for number, layer in enumerate(layers) if not layer.is_branch]
    row, links = [layers[number] for number in numbers], []
    for end, layer in enumerate(row):
        tied = set() if layer.tied_to is None else {layer.tied_to}
        others = {_SKIP: layer.sources - {numbers[end - 1]}, _ADDED: layer.adds, _SHARED: tied}
        for kind, sources in others.items():
            for source in sorted(sources):
                branch = layers[source] if layers[source].is_branch else None
                start = numbers.index(max(branch.sources) if branch else source)
                links.append(Link(kind, start, end, branch))
    return row, links


def draw_network(axes: Axes, layers: Sequence["Layer"]) -> None:
    """A bar for each layer's output: taller for a larger image, wider for more channels."""
    row, links = row_and_links(layers)
    largest = max(layer.shape[1] for layer in row)
    tops = [1 + 0.14 * math.log2(layer.shape[1] / largest) for layer in row]
    for place, (layer, top) in enumerate(zip(row, tops, strict=True)):
        width = 0.14 + 0.06 * math.log2(layer.shape[0])
        colour = {"i": "0.75", "d": "#9c8fd0"}.get(layer.name[0], "#7fb2d9")
        axes.add_patch(
            Rectangle((place - width / 2, -top), width, 2 * top, fc=colour, ec="0.2", lw=0.7)
        )
        axes.text(place, -1.1, _described(layer), rotation=90, ha="center", va="top", size=8)
        if place:
            _arrow(axes, (place - 0.72, 0), (place - 0.26, 0), "0.2")
    for link in links:
        _draw_link(axes, link, tops)
    if links:
        used = [kind for kind in _COLOURS if any(link.kind == kind for link in links)]
        keys = [Line2D([], [], color=_COLOURS[kind], label=kind) for kind in used]
        axes.legend(handles=keys, loc="upper center", ncols=3, frameon=False)
    axes.set(xlim=(-0.6, len(row) - 0.4), ylim=(-4.0, 2.2 if links else 1.2))
    axes.axis("off")


def _described(layer: "Layer") -> str:
    return f"{layer.shape[0]} \u00d7 {layer.shape[1]}\u00b2: " + ", ".join(
        [layer.name, *layer.steps]
    )


def _draw_link(axes: Axes, link: Link, tops: Sequence[float]) -> None:
    """Draw a skip into a layer's input, or an addition from there to an output."""
    start, end = (link.start, tops[link.start]), (link.end, tops[link.end])
    ends: dict[str, tuple[Point, Point]] = {
        _SKIP: ((link.start + 0.1, start[1]), (link.end - 0.6, 0)),
        _ADDED: ((link.start + 0.56, 0), (link.end - 0.1, end[1])),
        _SHARED: (start, end),
    }
    (left, foot), tip = ends[link.kind]
    level = max(tops[link.start : link.end + 1]) + 0.1 + 0.7 * (link.end - link.start) / len(tops)
    colour = _COLOURS[link.kind]
    axes.plot([left, left, tip[0]], [foot, level, level], color=colour, lw=1.1)
    _arrow(axes, (tip[0], level), tip, colour)
    if link.branch:
        text = _described(link.branch) if link.kind == _SKIP else link.branch.name
        box = {"fc": "#e3eef7", "ec": "0.2", "lw": 0.7, "pad": 1.5}
        axes.text((left + tip[0]) / 2, level, text, ha="center", va="center", size=7, bbox=box)


def _arrow(axes: Axes, start: Point, end: Point, colour: str) -> None:
    axes.add_patch(
        FancyArrowPatch(
            start, end, arrowstyle="-|>", mutation_scale=8, shrinkA=0, shrinkB=0, color=colour
        )
    )


def draw_blocks(
    axes: Axes, boxes: Sequence[str], columns: int, arrows: Sequence[tuple[int, int]]
) -> None:
    """Draw a block diagram. Boxes fill a grid row by row, and an empty one leaves a gap."""
    rows = math.ceil(len(boxes) / columns)
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    axes.axis("off")
    patches = {}
    for number, text in enumerate(boxes):
        if text:
            y, x = divmod(number, columns)
            patches[number] = axes.add_patch(
                Rectangle((x - 0.38, y - 0.29), 0.76, 0.58, fc="#e3eef7", ec="0.2")
            )
            axes.text(x, y, textwrap.fill(printable(text), 22), ha="center", va="center")
    for start, end in arrows:
        ends = [divmod(number, columns)[::-1] for number in (start, end)]
        axes.add_patch(
            FancyArrowPatch(
                *ends,
                patchA=patches[start],
                patchB=patches[end],
                arrowstyle="-|>",
                mutation_scale=14,
                color="0.2",
            )
        )
