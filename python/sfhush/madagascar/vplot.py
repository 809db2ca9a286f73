"""A figure's sections as a Vplot Result, for Madagascar's view, flip and lock."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from sfhush.madagascar.proj import project
from sfhush.madagascar.steps import Write, load
from sfhush.madagascar.titles import Label, files_of, in_par_file

_TITLE_SIZE, _TITLE_LETTERS = 10, 44  # sfgrey's usual size, and how many letters fit at it


def Sections(
    name: str, sources: Sequence[str], labels: Sequence[Label], look: Mapping[str, Any]
) -> None:
    """Draw each source with sfgrey at the first one's clip, and lay them out as sfhushplot does."""
    files = [source if "." in source else f"{source}.rsf" for source in sources]
    panels = [f"{name}-{number}" for number in range(1, len(files) + 1)]
    for panel, file, label in zip(panels, files, labels, strict=False):
        _Parameters(f"{panel}.par", file, files[0], label, look)
        project.Plot(panel, [file, f"{panel}.par"], _grey(look) + " par=${SOURCES[1]}")
    columns = min(look.get("columns", 4), len(panels))
    rows = math.ceil(len(panels) / columns)
    # As in SideBySideAniso, each panel is stretched to fill its cell.
    stretch = f"xscale={max(1, rows / columns):g} yscale={max(1, columns / rows):g}"
    layout = f"{project.vppen} {stretch} vpstyle=n gridnum={columns},{rows}"
    plots = f"${{SOURCES[:{len(panels)}]}}"
    project.Result(name, panels, f"{layout} {plots}", src_suffix=".vpl", stdin=0)


def _grey(look: Mapping[str, Any]) -> str:
    if look.get("kind") == "cube":
        return "byte gainpanel=all par=${SOURCES[1]} | grey3 flat=n"
    if look.get("sidebyside"):
        return "put par=${SOURCES[1]} | grey"
    colour = " allpos=y color=viridis" * (look.get("kind") == "map")
    return f"window squeeze=n n3=1 n4=1 | grey{colour}"


def _Parameters(target: str, file: str, first: str, label: Label, look: Mapping[str, Any]) -> None:
    """Write a par= file, which keeps the title from the shell."""

    def text() -> bytes:
        from sfhush.plotting.sections import clip_of

        title = in_par_file(label)
        size = min(_TITLE_SIZE, _TITLE_SIZE * _TITLE_LETTERS // max(len(title), 1))
        clip = look.get("clip") or clip_of(load(first)[1], look.get("pclip", 99))
        words = f'title="{title}" titlesz={size} wheretitle=t wherexlabel=b clip={clip:g}'
        if look.get("sidebyside"):
            traces = math.prod(axis.n for axis in load(file)[0][1:])
            words += f' n2={traces} o2=1 d2=1 n3=1 label2=Trace unit2=""'
        return f"{words}\n".encode()

    Write(target, [file, first, *files_of([label])], (label, dict(look)), text)
