"""Opening a file of any format that sfhushconvert reads."""

import contextlib
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from sfhush.errors import HushError
from sfhush.formats.base import Overrides, Source
from sfhush.formats.detect import open_source
from sfhush.formats.foreign import fibre, stations
from sfhush.formats.foreign.kinds import foreign_format
from sfhush.formats.foreign.recording import RecordingSource
from sfhush.formats.stream import ByteStream
from sfhush.report import log

_READERS = {"dascore": fibre, "obspy": stations}
# ObsPy gives the first for every SEG-2 file, and the second for a delay, which we do apply.
_NEEDLESS_WARNINGS = "Many companies use|Non-zero value found in Trace's 'DELAY'"
_MOST_WARNINGS = 3


def open_any(stream: ByteStream, overrides: Overrides) -> Source:
    stream.decompress()
    kind = foreign_format(stream)
    if kind is None:
        return open_source(stream, overrides)
    if not kind.is_readable:
        raise kind.refusal(stream)
    reader = _READERS[kind.package]
    with _as_file(stream) as path, _warnings_logged(kind.package):
        try:
            loaded = reader.load(path, kind)
        except MemoryError:
            raise
        except Exception as error:  # their parsers raise anything at a damaged file
            raise HushError(
                f"{stream.name} is {kind.name}, but damaged or in a layout that {kind.package} "
                f"does not know ({type(error).__name__}: {error!s:.200})"
            ) from error
    recording = reader.to_recording(loaded, stream.name)
    if overrides.interval:
        time, *others = recording.axes
        time = replace(time, d=overrides.interval, unit="s")
        recording = replace(recording, axes=[time, *others])
    return RecordingSource(recording, stream.name)


@contextlib.contextmanager
def _as_file(stream: ByteStream) -> Iterator[Path]:
    """Give the stream as a named file, which the packages need; a pipe or gzip is copied."""
    if stream.path and not stream.is_compressed:
        yield stream.path
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "input")
        with path.open("wb") as copy:
            while chunk := stream.read(2**20):
                copy.write(chunk)
        yield path


@contextlib.contextmanager
def _warnings_logged(package: str) -> Iterator[None]:
    """Log a package's warnings, which may tell of skipped records."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        warnings.filterwarnings("ignore", _NEEDLESS_WARNINGS)
        yield
    for warning in caught[:_MOST_WARNINGS]:
        log.warning("%s says: %s", package, warning.message)
    if len(caught) > _MOST_WARNINGS:
        log.warning("%s gave %d more warnings", package, len(caught) - _MOST_WARNINGS)
