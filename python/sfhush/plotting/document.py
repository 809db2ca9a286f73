"""Setting a page of the manual as PDF: headings, text, commands, lists, tables and pictures."""

import io
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

import matplotlib
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

_MARGIN = 56  # points, like every length here
_WIDTH = A4[0] - 2 * _MARGIN - 12  # reportlab pads its frame by 6 on each side
_TALLEST_PICTURE = 0.6 * A4[1]
_CELL_PADDING = 3
# Matplotlib brings these, and they have the minus and Greek signs that PDF's own fonts lack.
_FACES = {
    "normal": "DejaVuSerif",
    "bold": "DejaVuSerif-Bold",
    "italic": "DejaVuSerif-Italic",
    "boldItalic": "DejaVuSerif-BoldItalic",
}
_MONO = "DejaVuSansMono"
_MARKS = {"strong": "b", "em": "i"}


def _style(font: str, size: float, **more: Any) -> ParagraphStyle:
    return ParagraphStyle(font, fontName=font, fontSize=size, leading=1.35 * size, **more)


_TEXT = _style(_FACES["normal"], 9.5, spaceAfter=7)
_CAPTION = _style(_FACES["normal"], 9.5, spaceAfter=7, keepWithNext=True)
_CELL = _style(_FACES["normal"], 7.5)
_COMMAND = _style(_MONO, 7.5, leftIndent=24, firstLineIndent=-12, spaceAfter=4)
_HEADING_SIZES = {"h1": 17, "h2": 13}


def to_pdf(markdown: str) -> bytes:
    """Set Markdown on A4 pages. Links keep only their text."""
    for font in (*_FACES.values(), _MONO):
        file = Path(matplotlib.get_data_path(), "fonts", "ttf", f"{font}.ttf")
        pdfmetrics.registerFont(TTFont(font, str(file)))
    pdfmetrics.registerFontFamily(_FACES["normal"], **_FACES)
    tree = SyntaxTreeNode(MarkdownIt().enable("table").parse(markdown))
    title = next((node.children[0].content for node in tree.children if node.tag == "h1"), "")
    buffer = io.BytesIO()
    margins = {f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
    document = platypus.SimpleDocTemplate(
        buffer, pagesize=A4, title=title, author="sfhush", invariant=True, **margins
    )
    blocks = [block for node in tree.children for block in _blocks(node)]
    document.build(blocks, onFirstPage=_number_page, onLaterPages=_number_page)
    return buffer.getvalue()


def _number_page(canvas: Any, document: Any) -> None:
    canvas.setFont(_FACES["normal"], 8)
    canvas.drawCentredString(A4[0] / 2, _MARGIN / 2, str(document.page))


def _blocks(node: SyntaxTreeNode) -> Iterator[Any]:
    if node.type == "heading":
        size = _HEADING_SIZES.get(node.tag, 10.5)
        style = _style(_FACES["bold"], size, spaceBefore=10, spaceAfter=6, keepWithNext=True)
        yield platypus.Paragraph(_marked(node), style)
    elif node.type in ("code_block", "fence"):
        yield from (platypus.Paragraph(escape(line), _COMMAND) for line in node.content.split("\n"))
    elif node.type == "table":
        yield _table([row.children for part in node.children for row in part.children])
    elif node.type.endswith("_list"):
        for number, item in enumerate(node.children, 1):
            bullet = f"{number}." if node.type == "ordered_list" else "\u2022"
            yield platypus.Paragraph(_marked(item), _TEXT, bulletText=bullet)
    elif pictures := [part for part in node.walk() if part.type == "image"]:
        yield from (_picture(str(picture.attrs["src"])) for picture in pictures)
    elif node.type != "html_block":
        text = _marked(node)
        is_caption = text.startswith(("<b>Figure", "<b>Table"))
        yield platypus.Paragraph(text, _CAPTION if is_caption else _TEXT)


def _marked(node: SyntaxTreeNode) -> str:
    """Give a node's text in reportlab's markup."""
    if node.type == "code_inline":
        return f'<font face="{_MONO}">{escape(node.content)}</font>'
    if not node.children:
        return " " if node.type.endswith("break") else escape(node.content)
    text = "".join(map(_marked, node.children))
    return f"<{mark}>{text}</{mark}>" if (mark := _MARKS.get(node.type)) else text


def _table(rows: list[list[SyntaxTreeNode]]) -> Any:
    cells = [[platypus.Paragraph(_marked(cell), _CELL) for cell in row] for row in rows]
    columns = list(zip(*cells, strict=True))
    # Each column gets its longest word, and then a share of the rest by what it still lacks.
    least = [max(cell.minWidth() for cell in column) + 2 * _CELL_PADDING + 1 for column in columns]
    lacking = [
        max(map(_unwrapped_width, column)) + 2 * _CELL_PADDING + 1 - width
        for column, width in zip(columns, least, strict=True)
    ]
    share = min(1, (_WIDTH - sum(least)) / (sum(lacking) or 1))
    rules = [
        ("LINEABOVE", (0, 0), (-1, 1), 0.5, "black"),
        ("LINEBELOW", (0, -1), (-1, -1), 0.5, "black"),
    ]
    padding = [(f"{side}PADDING", (0, 0), (-1, -1), _CELL_PADDING) for side in ("LEFT", "RIGHT")]
    return platypus.Table(
        cells,
        [width + share * more for width, more in zip(least, lacking, strict=True)],
        style=[*rules, *padding, ("VALIGN", (0, 0), (-1, -1), "TOP")],
        repeatRows=1,
        spaceAfter=10,
    )


def _unwrapped_width(cell: Any) -> float:
    cell.wrap(100 * _WIDTH, _WIDTH)
    return float(max(cell.getActualLineWidths0(), default=0))


def _picture(path: str) -> Any:
    picture = platypus.Image(path, _WIDTH, _TALLEST_PICTURE, kind="proportional")
    picture.spaceAfter = 12
    return picture
