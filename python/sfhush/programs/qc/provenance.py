"""What the report records of the files and of the run that checked them."""

import contextlib
import logging
import os
from collections.abc import Iterable, Iterator

from sfhush.cli.program import Call
from sfhush.formats.base import Source
from sfhush.formats.rsf.source import RsfSource
from sfhush.formats.segy.layout import TEXT_BYTES
from sfhush.formats.segy.source import SegySource
from sfhush.pipeline.controls.settings import Controls
from sfhush.plotting.survey.summary import Survey, counted
from sfhush.programs.qc.pairing import Pairing
from sfhush.programs.qc.settings import Check, Page
from sfhush.report import Decision, log
from sfhush.version import __version__

_FORMAT_NAMES = {"rsf": "RSF", "segy": "SEG-Y", "su": "SU"}
_DECISIONS = {
    Decision.SENSORS: "sensors side by side",
    Decision.SORTED: "sorted within each gather",
    Decision.CABLES: "cables or lines side by side",
    Decision.WEIGHTS: "weights taken off",
    Decision.CONSTANTS: "constant traces and runs left out",
    Decision.BIAS: "a bias taken off",
}
_CARD = 80  # characters a line of SEG-Y's text header
_MOST_WARNINGS = 20


def provenance(
    call: Call, pairing: Pairing, decisions: set[Decision], warnings: Iterable[str]
) -> Survey:
    source, denoised = pairing.source, call[Check].denoised or ""
    time = source.time
    interval = f", {time.d:g} {time.unit or 's'} apart" if time.d else ""
    facts = [
        ("Input", ", ".join(filter(None, [_file_name(source), _FORMAT_NAMES[source.format]]))),
        *([("Output", denoised)] if denoised else []),
        ("Size", f"{counted(source.position, 'trace')} of {counted(time.n, 'sample')}{interval}"),
        *_arrangement(pairing, decisions),
        *([("Controls", words)] if (words := _controls(call[Controls])) else []),
        *(("Notice", warning) for warning in warnings),
        ("Made by", f"sfhushqc {__version__}"),
    ]
    title = call[Page].title or f"Check of {os.path.basename(denoised)}"
    return Survey(title, time, pairing.names.label, pairing.names.unit, facts, _header_text(source))


def _arrangement(pairing: Pairing, decisions: set[Decision]) -> Iterator[tuple[str, str]]:
    report = pairing.sections.report
    if pairing.names.key or report.gathers:
        yield "Gathers", report.gathers or f"by {pairing.names.key}"
    if report.not_data:
        yield "Left out", f"{counted(report.not_data, 'trace')}, dead or auxiliary"
    if told := [text for key, text in _DECISIONS.items() if key in decisions | report.decisions]:
        yield "Traces", "; ".join(told)


def _controls(controls: Controls) -> str:
    """Write top= and its kin as they were given."""
    return " ".join(
        f"{key}={','.join(f'{x:g}' for x in value) if isinstance(value, tuple) else value}"
        for key, value in vars(controls).items()
        if value is not None
    )


def _file_name(source: Source) -> str:
    """The name of the file on stdin, on systems that tell it."""
    with contextlib.suppress(OSError, ValueError, AttributeError):
        path = os.readlink(f"/proc/self/fd/{source.stream.file.fileno()}")
        return os.path.basename(path) if os.path.isfile(path) else ""
    return ""


def _header_text(source: Source) -> str:
    if isinstance(source, RsfSource):
        return source.header.text
    raw = source.head[:TEXT_BYTES] if isinstance(source, SegySource) else b""
    readings = (raw.replace(b"\0", " ".encode(code)).decode(code) for code in ("cp037", "latin-1"))
    text = max(
        readings, key=lambda text: sum(c == " " or c.isascii() and c.isalnum() for c in text)
    )
    cards = (text[start : start + _CARD].rstrip() for start in range(0, len(text), _CARD))
    return "\n".join(cards).strip() or "The input has no text header."


class _WarningRecorder(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if len(self.messages) < _MOST_WARNINGS and record.getMessage() not in self.messages:
            self.messages.append(record.getMessage())


@contextlib.contextmanager
def recording_warnings() -> Iterator[list[str]]:
    """Collect the warnings for the page, since whoever is mailed it does not see stderr."""
    recorder = _WarningRecorder()
    log.addHandler(recorder)
    try:
        yield recorder.messages
    finally:
        log.removeHandler(recorder)
