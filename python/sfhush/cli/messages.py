"""Showing the package's log to the user, a line for each message."""

import contextlib
import logging
import os
from collections.abc import Iterator
from typing import TextIO

from sfhush.files import is_terminal
from sfhush.report import log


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
