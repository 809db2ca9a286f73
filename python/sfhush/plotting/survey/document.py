"""One HTML file from the page's files and a survey. This is where text is made to stay text."""

import base64
import hashlib
import html
import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from string import Template

from sfhush.plotting.labels import printable
from sfhush.plotting.survey.pictures import Json
from sfhush.plotting.survey.summary import Survey, figures, verdict
from sfhush.quality.statistics import Statistics

_SCRIPTS = ("data", "frame", "zoom", "images", "spectra", "viewer", "curves", "main")
_LONGEST_HEADER, _LONGEST_TEXT = 40_000, 2000  # characters


@dataclass(frozen=True)
class Result:
    """One denoised version of the input. In a preview, it has a `command` and its time."""

    command: str
    estimate: str
    stats: Statistics
    contents: Json


def document(survey: Survey, results: Sequence[Result]) -> bytes:
    stats, is_preview = results[0].stats, bool(results[0].command)
    contents, *others = (
        each.contents | {"verdict": verdict(survey, each.stats)} for each in results
    )
    style = _page_file("style.css")
    script = "\n".join(['"use strict";', *(_page_file(f"{name}.js") for name in _SCRIPTS)])
    words, is_alarming = verdict(survey, stats)
    header = survey.header[:_LONGEST_HEADER] + "\n\u2026" * (len(survey.header) > _LONGEST_HEADER)
    data = json.dumps(contents | {"others": others}, separators=(",", ":"), allow_nan=False)
    page = Template(_page_file("page.html")).substitute(
        # The browser may run our script and style, and nothing else; nor may it fetch anything.
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}",
        style=style,
        script=script,
        title=_text(survey.title),
        tone="alarm" if is_alarming else "calm",
        verdict=_text(words),
        kind="preview" if is_preview else "check",
        figures=_settings_table(survey, results) if is_preview else _figures(survey, stats),
        facts="".join(_term(*pair) for pair in survey.facts),
        header="\n".join(_text(line.expandtabs(2)) for line in header.splitlines()),
        # Inside a script element, only "<" can start markup.
        survey=data.replace("<", r"\u003c"),
    )
    return page.encode()


def _figures(survey: Survey, stats: Statistics) -> str:
    terms = "".join(f"<div>{_term(*pair)}</div>" for pair in figures(survey, stats))
    return f'<dl id="figures">{terms}</dl>'


def _settings_table(survey: Survey, results: Sequence[Result]) -> str:
    """A row for each command, with its time and its figures but for the count of gathers."""
    rows = [
        {"Settings": each.command, "The whole run, about": each.estimate}
        | dict(figures(survey, each.stats)[1:])
        for each in results
    ]
    head = "".join(f"<th>{_text(name)}</th>" for name in rows[0])
    cells = ("".join(f"<td>{_text(value)}</td>" for value in row.values()) for row in rows)
    body = "".join(f"<tr>{row}</tr>" for row in cells)
    return f'<table><thead><tr>{head}</tr></thead><tbody id="settings">{body}</tbody></table>'


def _page_file(name: str) -> str:
    return (resources.files(__package__) / "page" / name).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _text(text: str) -> str:
    return html.escape(printable(text, _LONGEST_TEXT))


def _term(name: str, value: str) -> str:
    return f"<dt>{_text(name)}</dt><dd>{_text(value)}</dd>"
