"""sfhushplot."""

import itertools
import math
import textwrap
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from sfhush.cli.common import Nulls, Picking, Reading
from sfhush.cli.program import Call, Program
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Source
from sfhush.formats.rsf.source import RsfSource
from sfhush.programs.figures import Clipping, Picture
from sfhush.programs.picking import Section, pick
from sfhush.settings import Settings, param

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_CURVES = 50
_STYLES: dict[str, dict[str, Any]] = {
    "faint": {"color": "0.75"},
    "solid": {},
    "dashed": {"color": "black", "linestyle": "--"},
}
_LARGEST_CUBE = 2**27
_LETTERS_PER_INCH = 11  # of a title, over the width of its panel with the axis labels


@dataclass(frozen=True, kw_only=True)
class Plot(Settings):
    kind: str | None = param(
        None,
        "map is for values from zero up; by default section, or curves for one trace or a loss",
        choices=("section", "map", "curves", "cube"),
    )
    others: tuple[str, ...] = param(
        (), "more datasets, with : between; all share one clip", file="in"
    )
    names: tuple[str, ...] = param(
        (), "titles of the panels, or names of the curves, with : between"
    )
    columns: int = param(4, "most panels in a row", low=1)
    blanks: tuple[int, ...] = param(
        (), "places in the grid to leave empty, from 1", low=1, high=100
    )
    curves: tuple[int, ...] = param((), "how many of the curves go in each panel", low=1)
    titles: tuple[str, ...] = param((), "titles of the panels of curves, with : between")
    styles: tuple[str, ...] = param(
        (), "faint, solid or dashed for the curves of a panel, in turn, with : between"
    )
    box: tuple[float, ...] = param(
        (), "boxes to mark, each as first and last time, first and last position"
    )
    color: str | None = param(
        None, "a matplotlib colour map; gray by default, or viridis for a map"
    )
    square: bool = param(False, "draw a trace as wide as a sample is tall")
    bar: bool = param(True, "draw a scale bar")
    log: bool = param(False, "give curves a logarithmic axis")
    sidebyside: bool = param(False, "show all gathers next to each other, instead of one")
    label1: str | None = param(None, "label of axis 1")
    label2: str | None = param(None, "label of axis 2, or of the curves' values")
    width: float | None = param(None, "width of a panel, in inches", low=1, high=100)
    height: float | None = param(None, "height of a panel, in inches", low=1, high=100)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.box) % 4:
            raise HushError("box= needs four numbers for each box")
        if unknown := [style for style in self.styles if style not in _STYLES]:
            raise HushError(f"styles= has {unknown[0]!r}, which is none of {', '.join(_STYLES)}")


def plot(call: Call) -> None:
    settings = call[Plot]
    sources = [call.stdin(), *(call.open("others", path) for path in settings.others)]
    for source in sources:
        source.keep_stored_order()
    if call.is_dry:
        return
    from sfhush.plotting.canvas import canvas
    from sfhush.plotting.labels import printable

    if settings.kind == "cube":
        sections = [_cube(source) for source in sources]
    else:
        sections = [_take(call, source) for source in sources]
    is_curve = len(sections[0].data) == 1 or sections[0].across.label == "Curve"
    kind = settings.kind or ("curves" if is_curve else "section")
    count = max(1, len(settings.curves)) if kind == "curves" else len(sections)
    columns = min(settings.columns, count + len(settings.blanks))
    rows = math.ceil((count + len(settings.blanks)) / columns)
    size = ((7, 4.5), (4.3, 3.2))[count > 1] if kind == "curves" else ((7, 6), (3.6, 4))[count > 1]
    width = settings.width or size[0]
    with canvas(width * columns, (settings.height or size[1]) * rows) as figure:
        places = [k for k in range(1, rows * columns + 1) if k not in settings.blanks][:count]
        panels = [figure.add_subplot(rows, columns, place) for place in places]
        names = [printable(name) for name in settings.names]
        if kind == "curves":
            _curves(settings, panels, sections, names, sources)
            names = [printable(title) for title in settings.titles]
        else:
            _images(call, figure, panels, sections, kind, sources)
            names = names or [sections[0].name] * (count == 1)
        for axes, name in zip(panels, names, strict=False):
            axes.set_title(
                textwrap.fill(name, int(_LETTERS_PER_INCH * width), break_on_hyphens=False)
            )
        if call[Picture].title:
            figure.suptitle(printable(call[Picture].title))
        call[Picture].write(call, figure)


def _take(call: Call, source: Source) -> Section:
    settings = call[Plot]
    section = pick(source, call[Picking], settings.sidebyside)
    time = replace(section.time, label=settings.label1) if settings.label1 else section.time
    across = replace(section.across, label=settings.label2) if settings.label2 else section.across
    return replace(section, time=time, across=across)


def _cube(source: Source) -> Section:
    axes = source.axes()
    if len(axes) != 3 or math.prod(axis.n for axis in axes) > _LARGEST_CUBE:
        raise HushError(f"kind=cube needs RSF with three axes and at most {_LARGEST_CUBE} samples")
    return Section(source.read_all(), axes[0], axes[1])


def _images(
    call: Call,
    figure: "Figure",
    panels: list["Axes"],
    sections: list[Section],
    kind: str,
    sources: list[Source],
) -> None:
    import matplotlib

    from sfhush.plotting import sections as drawing

    settings = call[Plot]
    colours = settings.color or ("viridis" if kind == "map" else "gray")
    if colours not in matplotlib.colormaps:
        raise HushError(f"color={colours} is not a matplotlib colour map, such as gray or seismic")
    clip = call[Clipping].clip or drawing.clip_of(sections[0].data, call[Clipping].pclip)
    limits = (0.0 if kind == "map" else -clip, clip)
    for axes, section, source in zip(panels, sections, sources, strict=True):
        if kind == "cube":
            image = drawing.draw_cube(axes, section.data, source.axes(), limits, colours)
        else:
            image = drawing.draw_section(
                axes, section.data, section.time, section.across, limits, colours
            )
            drawing.draw_boxes(axes, settings.box)
            if settings.square:
                axes.set_box_aspect(section.time.n / section.across.n)
    if settings.bar:
        figure.colorbar(image, ax=panels, pad=0.01, aspect=30, fraction=0.04)


def _curves(
    settings: Plot,
    panels: list["Axes"],
    sections: list[Section],
    names: list[str],
    sources: list[Source],
) -> None:
    from sfhush.plotting.labels import axis_label
    from sfhush.plotting.sections import draw_curves

    traces = []
    for section, source in zip(sections, sources, strict=True):
        keys = source.header.values if isinstance(source, RsfSource) else {}
        values = Axis(1, label=settings.label2 or keys.get("label", ""), unit=keys.get("unit", ""))
        traces += [(axis_label(values, "Amplitude"), section.time, trace) for trace in section.data]
    if len(traces) > _MOST_CURVES:
        raise HushError(f"{len(traces)} curves are too many; pick some with first= and traces=")
    if settings.curves and sum(settings.curves) != len(traces):
        raise HushError(f"curves= must add up to the {len(traces)} curves given")
    named = zip(names + [""] * len(traces), traces, strict=False)
    alike: dict[tuple[str, Axis], Axes] = {}
    for axes, count in zip(panels, settings.curves or [len(traces)], strict=True):
        part = list(itertools.islice(named, count))
        quantity, along, _ = part[0][1]
        if (first := alike.setdefault((quantity, along), axes)) is not axes:
            axes.sharey(first)
        curves = [(name, *trace[1:]) for name, trace in part]
        draw_curves(axes, curves, quantity, settings.log, [_STYLES[s] for s in settings.styles])


PROGRAM = Program(
    "sfhushplot",
    """Draw sections or curves, as PNG or PDF.

    Time runs downwards, the clip is symmetric, and the axes carry the file's labels and units.
    Of several gathers it shows one, the first by default.
    """,
    "others=clean.rsf:removed.rsf names=Noisy:Clean:Removed < noisy.rsf > picture.png",
    plot,
    (Plot,),
    (Picture, Clipping, Picking, Nulls, Reading),
)
