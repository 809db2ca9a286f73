"""Writing RSF."""

import getpass
import re
import socket
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from sfhush.formats.base import Axis, Traces
from sfhush.formats.outputs import Outputs
from sfhush.formats.rsf.assignments import encode_text, quote
from sfhush.formats.rsf.header import MARKER, MAX_AXES, TYPES, RsfHeader
from sfhush.formats.rsf.source import RsfSource
from sfhush.formats.rsf.transposing import Transposer
from sfhush.formats.segy.samples import to_float32
from sfhush.version import __version__

_FLOAT = np.dtype(np.float32)


class RsfSink:
    """Writes RSF, the header as late as it can, so that a failure leaves nothing valid."""

    def __init__(
        self,
        outputs: Outputs,
        path: str | None,
        axes: list[Axis],
        parent: RsfHeader | None = None,
        dtype: np.dtype = _FLOAT,
        keys: dict[str, str] | None = None,
    ) -> None:
        self._header = self._data = outputs.open(path, "rsf")
        binary = outputs.binary_for(self._header, path)
        if binary:
            self._data = outputs.open(binary)
        self._dtype = dtype
        history = (parent.text.rstrip() + "\n\n" if parent else "") + _history_line(outputs.program)
        self._unwritten = encode_text(history) + new_header(axes, keys, dtype, binary, parent)

    def write(self, traces: Traces) -> None:
        values = traces.samples
        if self._dtype == _FLOAT:
            values = to_float32(values, traces.kept)
        if self._data is self._header:
            self._write_header()
        self._data.write(np.ascontiguousarray(values, self._dtype).data)

    def finish(self) -> None:
        self._data.flush()
        self._write_header()

    def _write_header(self) -> None:
        self._header.write(self._unwritten)
        self._unwritten = b""


class TransposedSink:
    """Writes traces back in the layout of an RSF source whose time is not on axis 1."""

    def __init__(self, outputs: Outputs, path: str | None, source: RsfSource) -> None:
        self._sink = RsfSink(outputs, path, source.stored_axes, source.header)
        self._transposer = Transposer(source.traces_per_time, source.time.n, outputs.scratch)

    def write(self, traces: Traces) -> None:
        for values in self._transposer.add(to_float32(traces.samples, traces.kept)):
            self._sink.write(replace(Traces.bare(values), kept=np.ones(values.shape, bool)))

    def finish(self) -> None:
        self._sink.finish()


def new_header(
    axes: Sequence[Axis],
    keys: dict[str, str] | None = None,
    dtype: np.dtype = _FLOAT,
    binary: str | None = None,
    parent: RsfHeader | None = None,
) -> bytes:
    """Describe native samples that lie in the file `binary`, or else follow the header."""
    kind = next(name for name, code in TYPES.items() if code == dtype.str[1:])
    lines = _axis_lines(axes, parent)
    lines += [f"{key}={quote(value)}" for key, value in (keys or {}).items()]
    lines += [
        f'data_format="native_{kind}"',
        f"esize={dtype.itemsize}",
        f'in="{binary or "stdin"}"',
    ]
    return encode_text("".join(f"\t{line}\n" for line in lines)) + (
        b"" if binary else b"\n" + MARKER
    )


def _axis_lines(axes: Sequence[Axis], parent: RsfHeader | None) -> list[str]:
    """Assign every length, and whatever differs from the parent's axes."""
    old = parent.axes() if parent else []
    lines = []
    for k, axis in enumerate(axes, 1):
        before = old[k - 1] if k <= len(old) else None
        if parent and axis == before and axis.n == 1 and k == len(axes):
            continue
        lines.append(f"n{k}={axis.n}")
        for key in ("d", "o", "label", "unit"):
            value = getattr(axis, key)
            inherited = parent is not None and f"{key}{k}" in parent.values
            if value is None or (before and value == getattr(before, key)):
                continue
            if not isinstance(value, str):
                lines.append(f"{key}{k}={value:.12g}")
            elif value or inherited:
                lines.append(f"{key}{k}={quote(value)}")
    dropped = range(len(axes) + 1, min(len(old), MAX_AXES) + 1)
    return lines + [f"n{k}=1" for k in dropped]


def _history_line(program: str) -> str:
    try:
        user = getpass.getuser()
    except (KeyError, OSError, ImportError):  # a user with no name, on POSIX or on Windows
        user = "user"
    fields = (
        f"sfhush-{__version__}",
        program,
        f"{Path.cwd().name}:",
        f"{user}@{socket.gethostname()}",
    )
    # History is parsed like the rest, so it must hold no assignment or quote.
    return "\t".join(re.sub(r'[="\x00-\x1f]', "_", f) for f in (*fields, time.ctime())) + "\n\n"
