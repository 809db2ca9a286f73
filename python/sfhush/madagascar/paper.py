"""`scons pdf`: a flow's pages of the manual, with the figures and tables that it has built."""

import re
from pathlib import Path
from typing import Any

from sfhush.madagascar.pages import FIGURE, TABLE
from sfhush.madagascar.proj import project
from sfhush.madagascar.scales import SCALE

_OTHER_SCALE = (
    f"**The figures and tables are from `scale={SCALE}`. The text is of the default scale.**\n\n"
)
_NOT_BUILT = "*Not built here, so taken from the manual.*"


def Paper(*pages: str) -> None:
    """Make `scons pdf` write paper.pdf from the pages. Call it after the flow's last result."""
    texts = {Path(page): Path(page).read_text("utf-8") for page in pages if Path(page).exists()}
    wanted = {
        f"Fig/{match['name']}.{suffix}"
        for text in texts.values()
        for pattern, suffix in ((TABLE, "md"), (FIGURE, "png"))
        for match in pattern.finditer(text)
    }
    built = sorted(file for file in wanted if project.File(file).has_builder())

    def write(target: list[Any], source: object, env: object) -> None:
        from sfhush.plotting.document import to_pdf

        body = "\n".join(_with_results(text, page.parent, built) for page, text in texts.items())
        Path(str(target[0])).write_bytes(to_pdf(_OTHER_SCALE * (SCALE != "default") + body))

    writing = project.Action(write, "writing paper.pdf")
    writing.get_presig = lambda *_: SCALE.encode()
    project.Alias("pdf", project.Command("paper.pdf", [*pages, *built], writing))


def _with_results(text: str, folder: Path, built: list[str]) -> str:
    def table(match: re.Match[str]) -> str:
        file = f"Fig/{match['name']}.md"
        return Path(file).read_text("utf-8") if file in built else f"{match['rows']}\n{_NOT_BUILT}"

    def figure(match: re.Match[str]) -> str:
        file = f"Fig/{match['name']}.png"
        return f"({file})" if file in built else f"({folder / match['link']})\n\n{_NOT_BUILT}"

    return FIGURE.sub(figure, TABLE.sub(table, text))
