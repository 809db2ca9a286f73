"""Reading and interpreting an RSF header."""

import math
import re
from dataclasses import dataclass

import numpy as np

from sfhush.errors import HushError
from sfhush.formats.base import MAX_SAMPLES, Axis
from sfhush.formats.rsf.assignments import decode_text, parse_assignments, spaced_keys
from sfhush.formats.stream import ByteStream
from sfhush.report import log

MARKER = b"\x0c\x0c\x04"
MAX_HEADER_BYTES = 2**24
MAX_AXES = 9
_MAX_VALUES = 2**46
_LARGEST_NUMBER = 1e30  # on an axis; in any unit, it stays within the 32-bit floats of Madagascar
_LAYOUT_KEY = re.compile(r"(n|d|o|label|unit)[1-9]|data_format|in")
TYPES = {
    "float": "f4",
    "int": "i4",
    "complex": "c8",
    "short": "i2",
    "uchar": "u1",
    "byte": "u1",
    "char": "i1",
    "double": "f8",
    "long": "i8",
}


@dataclass(frozen=True)
class RsfHeader:
    text: str
    values: dict[str, str]
    name: str

    @classmethod
    def read(cls, stream: ByteStream) -> "RsfHeader":
        """Read a header, leaving the stream at the first sample of a one-file dataset."""
        size = 4096
        while True:
            head = stream.peek(size)
            end = re.search(b"(?:^|\n)" + MARKER, head)
            if end or len(head) < size:
                break
            if size >= MAX_HEADER_BYTES:
                raise HushError(f"{stream.name} has an RSF header over the limit of 16 MiB")
            size *= 4
        text = decode_text(stream.read(end.end())[: -len(MARKER)] if end else stream.read(size))
        values = parse_assignments(text, f"the header of {stream.name}")
        for key, place in spaced_keys(text).items():
            if _LAYOUT_KEY.fullmatch(key) and text.find(f"{key}=", place) < 0:
                log.warning(
                    "%s has a space between %s and =, so that sets nothing", stream.name, key
                )
        return cls(text, values, stream.name)

    def axes(self) -> list[Axis]:
        """List the axes up to the last that has a length, and at least two."""
        if "n1" not in self.values:
            raise HushError(f"{self.name} is not RSF, SEG-Y or SU: it is text, but sets no n1=")
        last = max(k for k in range(1, MAX_AXES + 1) if f"n{k}" in self.values)
        axes = [self._axis(k) for k in range(1, max(last, 2) + 1)]
        if axes[0].n > MAX_SAMPLES:
            raise HushError(
                f"{self.name} has n1={axes[0].n}, over the limit of {MAX_SAMPLES} samples a trace"
            )
        if math.prod(axis.n for axis in axes) > _MAX_VALUES:
            lengths = " ".join(f"n{k}={axis.n}" for k, axis in enumerate(axes, 1))
            raise HushError(f"{self.name} has impossibly large axes: {lengths}")
        while len(axes) > 2 and axes[-1].n == 1:
            axes.pop()
        return axes

    def programs(self) -> list[str]:
        """List the programs that the history names, the latest last."""
        return re.findall(r"^[^\t\n]+\t([^\t\n]+)\t[^\t\n]*:\t", self.text, re.MULTILINE)

    def storage(self) -> tuple[str, np.dtype]:
        """The form (native, xdr or ascii) and the type of the samples."""
        text = self.values.get("data_format")
        if not text and self.values.get("esize") == "0":
            text = "ascii_float"
        if not text:
            raise HushError(f"{self.name} has no data_format= in its header")
        form, _, kind = text.rpartition("_")
        if form not in ("", "native", "xdr", "ascii") or kind not in TYPES:
            raise HushError(f"{self.name} has an unknown data_format={text[:40]}")
        return form or "native", np.dtype(TYPES[kind])

    def _axis(self, k: int) -> Axis:
        length = self.values.get(f"n{k}", "1")
        if not re.fullmatch(r"\+?0*[1-9]\d{0,29}(\.0*)?", length[:200], re.ASCII):
            raise HushError(f"{self.name} has n{k}={length[:40]}, not a positive whole number")
        n, d, o = int(length[:200].partition(".")[0]), self._number(f"d{k}"), self._number(f"o{k}")
        if max(abs(d or 0), abs(o or 0)) > _LARGEST_NUMBER or 0 < abs(d or 0) < 1 / _LARGEST_NUMBER:
            if n > 1:
                raise HushError(f"{self.name} has d{k}={d} and o{k}={o}, which no real axis has")
            d = o = None
        return Axis(
            n,
            d,
            o,
            self.values.get(f"label{k}", ""),
            self.values.get(f"unit{k}", ""),
        )

    def _number(self, key: str) -> float | None:
        text = self.values.get(key)
        if not text:
            return None
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise HushError(f"{self.name} has {key}={text[:40]}, which is not a number")
        return value
