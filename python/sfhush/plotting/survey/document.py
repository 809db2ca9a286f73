"""One HTML file from the page's files and a survey. This is where text is made to stay text."""

import base64
import hashlib
import html
import json
from importlib import resources
from string import Template

from sfhush.plotting.labels import printable
from sfhush.plotting.survey.pictures import Json
from sfhush.plotting.survey.summary import Survey, figures, verdict
from sfhush.quality.statistics import Statistics

_SCRIPTS = ("data", "frame", "zoom", "images", "spectra", "viewer", "curves", "main")
_LONGEST_HEADER, _LONGEST_TEXT = 40_000, 2000  # characters


def document(survey: Survey, stats: Statistics, contents: Json) -> bytes:
    style = _page_file("style.css")
    script = "\n".join(['"use strict";', *(_page_file(f"{name}.js") for name in _SCRIPTS)])
    words, is_alarming = verdict(survey, stats)
    header = survey.header[:_LONGEST_HEADER] + "\n\u2026" * (len(survey.header) > _LONGEST_HEADER)
    page = Template(_page_file("page.html")).substitute(
        # The browser may run our script and style, and nothing else; nor may it fetch anything.
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}",
        style=style,
        script=script,
        title=_text(survey.title),
        tone="alarm" if is_alarming else "calm",
        verdict=_text(words),
        figures="".join(f"<div>{_term(*pair)}</div>" for pair in figures(survey, stats)),
        facts="".join(_term(*pair) for pair in survey.facts),
        header="\n".join(_text(line.expandtabs(2)) for line in header.splitlines()),
        # Inside a script element, only "<" can start markup.
        survey=json.dumps(contents, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
    )
    return page.encode()


def _page_file(name: str) -> str:
    return (resources.files(__package__) / "page" / name).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _text(text: str) -> str:
    return html.escape(printable(text, _LONGEST_TEXT))


def _term(name: str, value: str) -> str:
    return f"<dt>{_text(name)}</dt><dd>{_text(value)}</dd>"
