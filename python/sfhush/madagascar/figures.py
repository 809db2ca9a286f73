"""The book's figures, as calls of sfhushplot and sfhushdraw."""

import string
from collections.abc import Iterable, Sequence
from typing import Any

from sfhush.madagascar import proj
from sfhush.madagascar.commands import assignment
from sfhush.madagascar.steps import Write
from sfhush.madagascar.titles import Label, files_of, in_par_file
from sfhush.madagascar.viewing import Viewable
from sfhush.madagascar.vplot import Sections


class _Plot(str):
    """A call of sfhushplot. Titles with numbers in them are left out of it, and kept in `late`."""

    late: dict[str, list[Label]]
    sections: list[Label]  # the title of each, or none for curves
    look: dict[str, Any]


def Result(name: str, sources: str | list[str] | None, flow: str) -> list[str]:
    """Draw a figure as PNG, and sections also as Vplot. It gives the PNG's path, for an alias."""
    picture = f"Fig/{name}.png"
    files = sources.split() if isinstance(sources, str) else list(sources or [])
    if isinstance(flow, _Plot) and flow.sections and proj.HAS_MADAGASCAR:
        Sections(name, files, flow.sections, flow.look)
    else:
        Viewable(name, picture)
    if isinstance(flow, _Plot) and flow.late:
        files.append(_Titles(f"{name}.par", flow.late))
        flow += f" par=${{SOURCES[{len(files) - 1}]}}"
    proj.Flow(picture, files or None, str(flow), suffix=".png")
    return [picture]


def _Titles(target: str, late: dict[str, list[Label]]) -> str:
    def text() -> bytes:
        joined = {key: ":".join(map(in_par_file, labels)) for key, labels in late.items()}
        return "".join(f'{key}="{value}"\n' for key, value in joined.items()).encode()

    Write(target, files_of(label for labels in late.values() for label in labels), late, text)
    return target


def Diagram(name: str, title: str, *rows: str, arrows: str = "") -> None:
    """A block diagram. Each row has : between its boxes; arrows are pairs of box numbers."""
    words = [assignment("title", title), assignment("boxes", *":".join(rows).split(":"))]
    words += [assignment("arrows", ",".join(arrows.replace(">", " ").split()))] * bool(arrows)
    Result(name, None, " ".join(["sfhushdraw", f"columns={rows[0].count(':') + 1}", *words]))


def panels(title: str, *labels: Label, **more: object) -> str:
    """A plot of all the sources at one clip, with the panels lettered."""
    plot = _plot(len(labels), title=title, names=_lettered(labels), **more)
    plot.sections, plot.look = _lettered(labels) or [title], more
    return plot


def graphs(title: str, curves: dict[Label, Sequence[Label]], **more: object) -> str:
    """A plot of the sources as curves: each panel's title, with the names of its curves."""
    names = [name for group in curves.values() for name in group]
    counts = ",".join(str(len(group)) for group in curves.values())
    titles = _lettered(curves) if len(curves) > 1 else list(curves)
    return _plot(len(names), title=title, titles=titles, curves=counts, names=names, **more)


def _lettered(labels: Iterable[Label]) -> list[Label]:
    pairs = zip(string.ascii_lowercase, labels, strict=False)
    return [f"({letter}) " + label for letter, label in pairs]


def _plot(sources: int, **values: Any) -> _Plot:
    lists = {
        key: value if isinstance(value, list) else [value]
        for key, value in values.items()
        if value not in ("", [], [""])
    }
    late = {key: items for key, items in lists.items() if files_of(items)}
    words = [assignment(key, *items) for key, items in lists.items() if key not in late]
    others = ":".join(f"${{SOURCES[{k}]}}" for k in range(1, sources))
    plot = _Plot(" ".join(["sfhushplot", *words, *[f'others="{others}"'] * bool(others)]))
    plot.late, plot.sections = late, []
    return plot
