"""Copies what the book has built into the docs: figures as JPEG, and tables between their markers.

    python tools/publish.py [--book FOLDER] [FLOW ...]

Whatever has not been built stays as it is in the docs, and is listed.
"""

import argparse
import re
from collections.abc import Collection
from pathlib import Path

from PIL import Image

from sfhush.madagascar.pages import FIGURE, TABLE

ROOT = Path(__file__).resolve().parents[1]
_WIDEST = 1200


def publish(root: Path, book: Path, flows: Collection[str] = ()) -> list[str]:
    """From the named flows, or from all. It gives the results that were wanted and not found."""
    missing = []

    def built(flow: str, name: str) -> Path | None:
        path = book / flow / "Fig" / name
        if flows and flow not in flows:
            return None
        if not path.exists():
            missing.append(f"{flow}/{name}")
            return None
        return path

    def table(match: re.Match[str]) -> str:
        path = built(match[1], f"{match[2]}.md")
        rows = path.read_text() if path else match[3]
        return f"<!-- table {match[1]}/{match[2]} -->\n{rows}<!-- end -->"

    for page in [root / "README.md", *sorted(root.glob("docs/**/*.md"))]:
        text = TABLE.sub(table, page.read_text())
        page.write_text(text)
        for link, flow, name in FIGURE.findall(text):
            if path := built(flow, f"{name}.png"):
                _save_jpeg(path, page.parent / link)
    return missing


def _save_jpeg(source: Path, target: Path) -> None:
    with Image.open(source) as figure:
        figure.thumbnail((_WIDEST, 2 * _WIDEST))
        target.parent.mkdir(parents=True, exist_ok=True)
        figure.convert("RGB").save(target, quality=72, optimize=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--book", type=Path, default=ROOT / "book", help="where it was built")
    parser.add_argument("flows", nargs="*", help="such as compare; all by default")
    arguments = parser.parse_args()
    if left := publish(ROOT, arguments.book, arguments.flows):
        print("not built, so left as they were:", *dict.fromkeys(left))
