"""Copies a finished book into the docs: figures as JPEG, and tables between their markers."""

import re
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
_WIDEST = 1200
_TABLE = re.compile(r"(<!-- table (\w+)/([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def publish() -> None:
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    for page in pages:
        text = _TABLE.sub(
            lambda m: m[1] + (ROOT / f"book/{m[2]}/Fig/{m[3]}.md").read_text() + m[4],
            page.read_text(),
        )
        page.write_text(text)
        for link, flow, name in re.findall(r"\(([\w./]*figures/(\w+)/([\w-]+)\.jpg)\)", text):
            with Image.open(ROOT / f"book/{flow}/Fig/{name}.png") as figure:
                figure.thumbnail((_WIDEST, 2 * _WIDEST))
                (page.parent / link).parent.mkdir(parents=True, exist_ok=True)
                figure.convert("RGB").save(page.parent / link, quality=72, optimize=True)


if __name__ == "__main__":
    publish()
