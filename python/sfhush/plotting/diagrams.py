"""Network architectures and block diagrams."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Rectangle

from sfhush.plotting.labels import printable

if TYPE_CHECKING:
    from sfhush.plotting.layers import Layer

_LINKS = {"skip connection": "tab:orange", "added": "tab:green", "shared weights": "tab:red"}


def draw_network(axes: Axes, layers: Sequence["Layer"]) -> None:
    """A bar for each layer's output: taller for a larger image, wider for more channels."""
    largest = max(layer.shape[1] for layer in layers)
    tops = [1 + 0.14 * math.log2(layer.shape[1] / largest) for layer in layers]
    used = set()
    for number, (layer, top) in enumerate(zip(layers, tops, strict=True)):
        width = 0.14 + 0.06 * math.log2(layer.shape[0])
        colour = {"i": "0.75", "d": "#9c8fd0"}.get(layer.name[0], "#7fb2d9")
        axes.add_patch(
            Rectangle((number - width / 2, -top), width, 2 * top, fc=colour, ec="0.2", lw=0.7)
        )
        text = f"{layer.shape[0]} \u00d7 {layer.shape[1]}\u00b2: " + ", ".join(
            [layer.name, *layer.steps]
        )
        axes.text(number, -1.1, text, rotation=90, ha="center", va="top", size=8)
        if number - 1 in layer.sources:
            axes.add_patch(
                FancyArrowPatch(
                    (number - 0.72, 0),
                    (number - 0.26, 0),
                    arrowstyle="-|>",
                    mutation_scale=8,
                    shrinkA=0,
                    shrinkB=0,
                    color="0.2",
                )
            )
        tied = [] if layer.tied_to is None else [layer.tied_to]
        for kind, sources in zip(
            _LINKS, (layer.sources - {number - 1}, layer.adds, tied), strict=True
        ):
            for source in sources:
                level = max(tops[source : number + 1]) + 0.1 + 0.7 * (number - source) / len(layers)
                shift = 0.08 * (kind == "added")
                axes.plot(
                    [source + shift, source + shift, number - shift],
                    [tops[source], level, level],
                    color=_LINKS[kind],
                    lw=1.1,
                )
                axes.annotate(
                    "",
                    (number - shift, top),
                    (number - shift, level),
                    arrowprops={
                        "arrowstyle": "-|>",
                        "color": _LINKS[kind],
                        "shrinkA": 0,
                        "shrinkB": 0,
                    },
                )
                used.add(kind)
    if used:
        keys = [
            Line2D([], [], color=colour, label=kind)
            for kind, colour in _LINKS.items()
            if kind in used
        ]
        axes.legend(handles=keys, loc="upper center", ncols=3, frameon=False)
    axes.set(xlim=(-0.6, len(layers) - 0.4), ylim=(-4.0, 2.2 if used else 1.2))
    axes.axis("off")


def draw_blocks(
    axes: Axes, boxes: Sequence[str], columns: int, arrows: Sequence[tuple[int, int]]
) -> None:
    """Boxes fill a grid row by row, and an empty one leaves a gap."""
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
