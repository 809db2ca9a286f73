"""Finding the examples on the manual's pages."""

import re
import textwrap
from dataclasses import dataclass

from helpers import ROOT
from sfhush.programs import NAMES, load

PAGES = sorted({*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")})
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```|(?<=\n\n)((?:    [^\n]*\n)+)", re.DOTALL | re.MULTILINE)
_COMMAND = re.compile(
    r"[^\n]*<< ?'?(\w+)'?[^\n]*\n.*?\n\1$|(?:\\\n|[^\n])+", re.DOTALL | re.MULTILINE
)


@dataclass(frozen=True)
class Example:
    language: str
    text: str


def on_page(page):
    """Each shell command, and each block in another language. `text` blocks are not examples."""
    for language, fenced, indented in _BLOCK.findall(page.read_text()):
        if language in ("", "sh", "bash", "console"):
            yield from (Example("sh", command) for command in _commands(fenced or indented))
        elif language != "text":
            yield Example(language, fenced)


def _commands(block):
    """A block may also be a program's output, or a transcript with its commands after a $."""
    block = textwrap.dedent(block)
    if block.startswith("$ "):
        return re.findall(r"^\$ (.*)", block, re.MULTILINE)
    if not re.search(r"[<>|]|^(sf\w+|make|pip|python|pytest|scons|cd|curl|cmp|git) ", block, re.M):
        return []
    found = (match[0].replace("\\\n", " ") for match in _COMMAND.finditer(block))
    return [re.sub(r" +# .*", "", command) for command in found if not command.startswith("#")]


def everywhere():
    """The examples of each page, and of each program's help, in their order.

    The reference repeats the help, so it is left out.
    """
    found = {
        str(page.relative_to(ROOT)): list(on_page(page))
        for page in PAGES
        if page.name != "reference.md"
    }
    for program in map(load, NAMES):
        commands = [*program.examples.values(), f"{program.name} {program.usage}"]
        found[f"{program.name} --help"] = [Example("sh", text) for text in dict.fromkeys(commands)]
    return {place: examples for place, examples in found.items() if examples}
