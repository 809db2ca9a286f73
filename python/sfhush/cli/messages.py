"""Showing the package's log to the user, a line for each message."""

import contextlib
import logging
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TextIO

from sfhush.files import is_terminal
from sfhush.report import log
from sfhush.settings import Section, Settings, param


class _Lines(logging.StreamHandler):  # type: ignore[type-arg]
    """Prints one line a message, and each warning once however many gathers raise it."""

    def __init__(self, name: str, stream: TextIO) -> None:
        super().__init__(stream)
        # A message replaces the progress bar. Older Windows consoles would print the escape.
        erase = "\r" if os.name == "nt" else "\r\x1b[K"
        self._prefix = (erase if is_terminal(stream) else "") + name
        self._warned: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno != logging.WARNING:
            return True
        is_new = record.getMessage() not in self._warned
        self._warned.add(record.getMessage())
        return is_new

    def format(self, record: logging.LogRecord) -> str:
        text = "".join(c if c.isprintable() else " " for c in record.getMessage())
        return f"{self._prefix}: {text}"


@contextlib.contextmanager
def messages_on(stream: TextIO, name: str) -> Iterator[None]:
    """Print messages on `stream`, after `name`. The log's level is restored on leaving."""
    handler, level = _Lines(name, stream), log.level
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@dataclass(frozen=True, kw_only=True)
class Verbosity(Settings):
    section = Section.MACHINE

    verb: bool = param(False, "log what was chosen, and why, on stderr")

    @contextlib.contextmanager
    def shown(self, name: str) -> Iterator[None]:
        """For a Python function: with verb, print the log on stderr; else leave logging alone."""
        with messages_on(sys.stderr, name) if self.verb else contextlib.nullcontext():
            if self.verb:
                log.setLevel(logging.INFO)
            yield
