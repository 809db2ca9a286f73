"""Writing SEG-Y and SU: with the input's own headers, or with new ones."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Format, Traces
from sfhush.formats.segy import samples, su_header
from sfhush.formats.segy.axes import DEPTH_STATEMENT, MEASUREMENT_SYSTEMS
from sfhush.formats.segy.delays import header_scale, is_radar, set_delays
from sfhush.formats.segy.layout import ORDER_MARK, Layout, with_fields
from sfhush.formats.segy.new_headers import Survey
from sfhush.formats.segy.source import SegySource
from sfhush.formats.segy.trace_keys import get_key, set_key
from sfhush.report import log

_SHORT = 2**16 - 1
_UNIT_NAMES = {"m": "METRES", "ft": "FEET"}
_BYTES_IN_USE = """\
TRACE HEADER BYTES:
  INLINE 189-192, CROSSLINE 193-196, CDP 21-24, FIELD RECORD 9-12
  CDP X 181-184, CDP Y 185-188, THEIR SCALAR 71-72, OFFSET 37-40
  FIRST SAMPLE 109-110, ITS SCALAR 215-216""".splitlines()
# Given the raw headers of a block and the number of its first trace, returns big-endian SEG-Y
# headers and the start of each trace, in the unit of the vertical axis. A dt of 0 is the axis's.
HeaderMaker = Callable[[Array, int], tuple[Array, Array]]


class SegySink:
    def __init__(
        self,
        stream: BinaryIO,
        head: bytes,
        layout: Layout,
        make_headers: Callable[[Array, int], Array] = lambda headers, first: headers,
        trailer: Callable[[], bytes] = bytes,
    ) -> None:
        self._stream, self._head, self._layout = stream, layout.stored_head(head), layout
        self._make_headers, self._trailer = make_headers, trailer
        self._written = 0

    def write(self, traces: Traces) -> None:
        headers = self._make_headers(traces.headers, self._written)
        code, order = self._layout.code, self._layout.sample_order
        values = samples.encode(traces.samples, code, order, traces.kept, traces.stored)
        self.write_records(np.hstack([headers, values]))

    def write_records(self, records: Array) -> None:
        self._stream.write(self._head)
        self._stream.write(np.ascontiguousarray(self._layout.swapped(records)).data)
        self._head = b""
        self._written += len(records)

    def finish(self) -> None:
        self._stream.write(self._head + self._trailer())


def sink_like(stream: BinaryIO, source: SegySource) -> SegySink:
    """Write like the source: every header byte is kept, but for the sample format code."""
    head, layout = source.head, source.layout
    if source.float_type is np.float64:
        log.warning(
            "the input's integer samples (format %d) are written as 64-bit IEEE floats (6), since "
            "32 bits lack the precision for their bias",
            layout.code,
        )
        layout = replace(layout, code=samples.DOUBLE)
    elif layout.code not in (samples.IBM, samples.IEEE, samples.DOUBLE):
        log.warning(
            "the input's integer samples (format %d) are written as IEEE float (5)", layout.code
        )
        layout = replace(layout, code=samples.IEEE)
    head = head and with_fields(head, layout.order, {"format": layout.code})
    return SegySink(stream, head, layout, trailer=lambda: source.trailer)


def new_sink(
    stream: BinaryIO,
    form: Format,
    axes: list[Axis],
    make: HeaderMaker,
    survey: Survey | None = None,
) -> SegySink:
    """Big-endian IEEE SEG-Y, or SU in this machine's byte order.

    Only SU uses a second of the `axes`. `survey` describes headers that were made from axes.
    """
    order = "<" if form == "su" and sys.byteorder == "little" else ">"
    vertical, across = axes[0].in_seconds().in_metres_or_feet(), (*axes, Axis(1))[1]
    as_radar = form == "segy" and is_radar(vertical)  # SU has floats for its axis
    units = 1000 * header_scale(vertical, as_radar)
    interval = (vertical.d or 0) * units
    short_interval = round(interval) if 0 <= interval <= _SHORT else 0
    short_length = vertical.n if vertical.n <= _SHORT else 0
    _warn_of_interval(vertical, short_interval, form)
    if form == "su" and not short_length:
        raise HushError(
            f"SU holds at most {_SHORT} samples a trace, not {vertical.n}; use format=segy"
        )

    def make_headers(raw: Array, first: int) -> Array:
        headers, starts = make(raw, first)
        set_key(headers, "ns", ">", short_length)
        own = get_key(headers, "dt", ">")
        set_key(headers, "dt", ">", np.where(own, own, short_interval))
        if form == "su":
            return su_header.from_standard(
                headers,
                starts,
                np.where(own, own / units, vertical.d or 0),
                [vertical, across],
                order,
            )
        set_delays(headers, starts * header_scale(vertical, as_radar))
        return headers

    unit = survey.unit if survey else vertical.unit
    fields: dict[str, float] = {
        "interval": short_interval,
        "samples": short_length,
        "format": samples.IEEE,
        "units": MEASUREMENT_SYSTEMS.get(unit, 0),
        "revision": 1,
        "fixed length": 1,
        **(survey.binary_fields() if survey else {}),
    }
    if as_radar:  # revision 2's own field stays true, in microseconds
        interval /= 1e6
    if abs(short_interval - interval) > 1e-5 * interval or not short_length:
        fields |= {"revision": 2, "long samples": vertical.n, "long interval": interval}
        fields |= {"order mark": ORDER_MARK}
    text = _text_header(vertical, unit, survey.text_lines() if survey else [], fields["revision"])
    head = with_fields(text + bytes(400), ">", fields) if form == "segy" else b""
    return SegySink(stream, head, Layout(order, samples.IEEE, vertical.n), make_headers)


def _warn_of_interval(vertical: Axis, short_interval: int, form: Format) -> None:
    if (vertical.d or 0) <= 0:
        log.warning("the sample interval is unknown, so the headers hold 0; dt= sets it")
    elif form == "segy" and is_radar(vertical):
        log.warning(
            "as radar software expects, the headers hold the sample interval in picoseconds (%d) "
            "and delays in nanoseconds",
            short_interval,
        )
    elif vertical.unit not in ("s", "") and not vertical.is_depth:
        log.warning("taking the unknown unit %s for seconds; dt= sets the interval", vertical.unit)
    elif not short_interval and form == "segy":
        log.warning(
            "a sample interval of %g %s does not fit the two-byte headers, so only revision 2 "
            "holds it; if it is wrong, give dt= in seconds",
            *(vertical.d, vertical.unit or "s"),
        )


def _text_header(vertical: Axis, length_unit: str, geometry: list[str], revision: float) -> bytes:
    unit = vertical.unit.upper() if vertical.metres or vertical.unit == "s" else ""
    lines = [
        "WRITTEN BY SFHUSH",
        f"{vertical.n} SAMPLES A TRACE, IEEE FLOAT",
        f"FIRST SAMPLE AT {vertical.o or 0:g} {unit}".strip()
        + f", INTERVAL {vertical.d or 0:g} {unit}",
    ]
    if vertical.is_depth:
        lines.append(f"{DEPTH_STATEMENT}, WITH ITS UNIT IN PLACE OF MILLISECONDS")
    if is_radar(vertical):
        lines.append("RADAR: TWO-BYTE INTERVALS ARE IN PICOSECONDS, AND DELAYS IN NANOSECONDS")
    if length_unit in _UNIT_NAMES:
        lines.append(f"LENGTHS ARE IN {_UNIT_NAMES[length_unit]}")
    lines += ["", *geometry, *_BYTES_IN_USE]
    ending = ["SEG Y REV1" if revision == 1 else "SEG-Y_REV2.0", "END TEXTUAL HEADER"]
    lines += [""] * (38 - len(lines)) + ending
    return "".join(f"C{n:2} {line:76.76}" for n, line in enumerate(lines, 1)).encode("cp037")
