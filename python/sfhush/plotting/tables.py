"""Tables as text."""

import re
from collections.abc import Sequence


def markdown_table(rows: Sequence[Sequence[str]]) -> str:
    """Write a Markdown table whose first row is the heading."""
    lines = ["| " + " | ".join(map(_cell, row)) + " |" for row in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]]) + "\n"


def _cell(text: str) -> str:
    """Keep a text within its cell."""
    return re.sub(r"(?<!\\)\|", r"\\|", " ".join(text.splitlines()))
