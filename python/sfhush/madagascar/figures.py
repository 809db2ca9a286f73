"""The book's figures, as calls of sfhushplot and sfhushdraw."""

import string
from collections.abc import Iterable, Sequence

from sfhush.madagascar import proj
from sfhush.madagascar.commands import assignment


def Result(name: str, sources: str | list[str] | None, flow: str) -> list[str]:
    """Draw a figure, and give its path, for an alias."""
    proj.Result(name, sources, flow, suffix=".png")
    return [f"Fig/{name}.png"]


def Diagram(name: str, title: str, *rows: str, arrows: str = "") -> None:
    """A block diagram. Each row has : between its boxes; arrows are pairs of box numbers."""
    words = [assignment("title", title), assignment("boxes", *":".join(rows).split(":"))]
    words += [assignment("arrows", ",".join(arrows.replace(">", " ").split()))] * bool(arrows)
    Result(name, None, " ".join(["hushdraw", f"columns={rows[0].count(':') + 1}", *words]))


def panels(title: str, *labels: str, **more: object) -> str:
    """A plot of all the sources at one clip, with the panels lettered."""
    return _plot(len(labels), title=title, names=_lettered(labels), **more)


def graphs(title: str, curves: dict[str, Sequence[str]], **more: object) -> str:
    """A plot of the sources as curves: each panel's title, with the names of its curves."""
    names = [name for group in curves.values() for name in group]
    counts = ",".join(str(len(group)) for group in curves.values())
    titles = _lettered(curves) if len(curves) > 1 else list(curves)
    return _plot(len(names), title=title, titles=titles, curves=counts, names=names, **more)


def _lettered(labels: Iterable[str]) -> list[str]:
    pairs = zip(string.ascii_lowercase, labels, strict=False)
    return [f"({letter}) {label}" for letter, label in pairs]


def _plot(sources: int, **values: object) -> str:
    words = [
        assignment(key, *(value if isinstance(value, list) else [value]))
        for key, value in values.items()
        if value not in ("", [], [""])
    ]
    others = ":".join(f"${{SOURCES[{k}]}}" for k in range(1, sources))
    return " ".join(["hushplot", *words, *[f'others="{others}"'] * bool(others)])
