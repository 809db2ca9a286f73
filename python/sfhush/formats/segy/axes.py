"""The axes that the headers of SEG-Y or SU give."""

from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Axis
from sfhush.formats.segy import su_header
from sfhush.formats.segy.delays import get_delays, header_scale, is_radar
from sfhush.formats.segy.layout import TEXT_BYTES, Layout, get_field, is_revision_2
from sfhush.formats.segy.trace_keys import get_key
from sfhush.report import log

# SEG-Y's binary header cannot say that the data are in depth, so our text header does.
DEPTH_STATEMENT = "VERTICAL AXIS: DEPTH"
MEASUREMENT_SYSTEMS = {"m": 1, "ft": 2}
_DEPTH_TRACE = 25  # the trace identification code of revision 2


def length_unit(head: bytes, order: str) -> str:
    """Read the unit of length from the binary header; empty if there is none."""
    code = get_field(head, "units", order) if head else 0
    return next((unit for unit, known in MEASUREMENT_SYSTEMS.items() if known == code), "")


def segy_vertical(head: bytes, first: Array, layout: Layout, name: str, d: float | None) -> Axis:
    """Make SEG-Y's vertical axis, from the `first` trace header and the user's interval `d`."""
    order, axis = layout.order, Axis(layout.samples, label="Time", unit="s")
    is_stated = DEPTH_STATEMENT.encode("cp037") in head[:TEXT_BYTES]
    if is_stated or get_key(first, "trid", order)[0] == _DEPTH_TRACE:
        axis = replace(axis, label="Depth", unit=length_unit(head, order))
    in_trace, in_binary = int(get_key(first, "dt", order)[0]), get_field(head, "interval", order)
    if is_revision_2(head, order):
        exact = get_field(head, "long interval", order)
        in_binary = exact if 1e-9 < exact < 1e12 else in_binary
    axis = replace(axis, d=(in_binary or in_trace) / (1000 * header_scale(axis)) or None)
    if not d and in_binary and in_trace and abs(in_binary - in_trace) >= 1 and not is_radar(axis):
        log.warning(
            "%s has a sample interval of %g us in its binary header and %d us in its first "
            "trace; using the former (dt= overrides)",
            *(name, in_binary, in_trace),
        )
    axis = replace(axis, d=d or axis.d)
    return replace(axis, o=float(segy_start_times(first, order, axis)[0]))


def segy_start_times(headers: Array, order: str, vertical: Axis) -> Array:
    """Read the delays in the axis's unit. Radar's are in ns only beside an interval in ps."""
    scales = header_scale(vertical, is_radar(vertical)), header_scale(vertical)
    return get_delays(headers, order) / np.where(get_key(headers, "dt", order), *scales)


def su_vertical(first: Array, layout: Layout, name: str, d: float | None) -> Axis:
    """Make SU's vertical axis. d1 is exact, but many of SU's programs change dt alone."""
    order, axis = layout.order, Axis(layout.samples, label="Time", unit="s")
    if get_key(first, "trid", order)[0] == su_header.DEPTH_TRACE:
        axis = replace(axis, label="Depth", unit="")
    whole = int(get_key(first, "dt", order)[0])
    exact = max(0.0, float(su_header.shortest_decimals(su_header.axis_floats(first, order)[0])[0]))
    scale = 1000 * header_scale(axis)
    if not d and exact and whole and abs(exact * scale - whole) >= 1 and not axis.is_depth:
        log.warning(
            "%s has a sample interval of %d us in dt and %g in d1; using the former "
            "(dt= overrides)",
            *(name, whole, exact),
        )
        exact = 0
    axis = replace(axis, d=d or exact or whole / scale or None)
    return replace(axis, o=float(su_header.start_times(first, order, axis)[0]))


def su_across(first: Array, order: str) -> Axis | None:
    """Make SU's axis 2 from d2 and f2, if they are set; its length is not known here."""
    _, _, step, start = map(
        float, su_header.shortest_decimals(su_header.axis_floats(first, order)[0])
    )
    return Axis(0, step, start) if step else None
