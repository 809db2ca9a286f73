"""The book's figures, as calls of sfhushplot and sfhushdraw."""

import string
from collections.abc import Iterable, Sequence

from sfhush.madagascar import proj


def Result(name: str, sources: str | list[str] | None, flow: str) -> list[str]:
    """Draw a figure, and give its path, for an alias."""
    proj.Result(name, sources, flow, suffix=".png")
    return [f"Fig/{name}.png"]


def Diagram(name: str, title: str, *rows: str, arrows: str = "") -> None:
    """A block diagram. Each row has : between its boxes; arrows are pairs of box numbers."""
    flow = f'hushdraw title="{title}" columns={rows[0].count(":") + 1} boxes="{":".join(rows)}"'
    Result(
        name, None, flow + f" arrows={','.join(arrows.replace('>', ' ').split())}" * bool(arrows)
    )


def panels(title: str, *labels: str, **more: object) -> str:
    """A plot of all the sources at one clip, with the panels lettered."""
    return _plot(len(labels), title=title, names=_lettered(labels), **more)


def graphs(title: str, curves: dict[str, Sequence[str]], **more: object) -> str:
    """A plot of the sources as curves: each panel's title, with the names of its curves."""
    names = [name for group in curves.values() for name in group]
    counts = ",".join(str(len(group)) for group in curves.values())
    titles = _lettered(curves) if len(curves) > 1 else ":".join(curves)
    return _plot(
        len(names), title=title, titles=titles, curves=counts, names=":".join(names), **more
    )


def _lettered(labels: Iterable[str]) -> str:
    pairs = zip(string.ascii_lowercase, labels, strict=False)
    return ":".join(f"({letter}) {label}" for letter, label in pairs)


def _plot(sources: int, **words: object) -> str:
    words["others"] = ":".join(f"${{SOURCES[{k}]}}" for k in range(1, sources))
    given = (f'{name}="{value}"' for name, value in words.items() if value != "")
    return " ".join(["hushplot", *given])
