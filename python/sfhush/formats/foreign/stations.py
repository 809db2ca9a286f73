"""SEG-2 and miniSEED, through ObsPy."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import MAX_SAMPLES, Axis
from sfhush.formats.foreign.kinds import SEG2, ForeignFormat
from sfhush.formats.foreign.recording import Recording
from sfhush.formats.objects.containers import contents_of, first_number, receiver_axis, seg2_unit
from sfhush.report import log

_NOTICEABLE_SHIFT = 0.05  # of a sample: a phase error of 9 degrees at Nyquist


def load(path: Path, kind: ForeignFormat) -> list[Any]:
    import obspy

    with path.open("rb") as file:  # ObsPy would take a name for a pattern or an address
        return list(obspy.read(file, format="SEG2" if kind is SEG2 else "MSEED"))


def to_recording(found: list[Any], name: str) -> Recording:
    traces = [t for t in found if len(t) and t.stats.sampling_rate and t.data.dtype.kind in "fi"]
    if not traces:
        raise HushError(f"{name} holds no sampled traces")
    if len(traces) < len(found):
        log.warning("leaving out %d logs or empty traces of %s", len(found) - len(traces), name)
    notes = {"starttime": str(min(trace.stats.starttime for trace in traces))}
    if "seg2" in traces[0].stats:
        return _shot(traces, name, notes)
    # A SEED identifier is network.station.location.channel.
    stations = list(dict.fromkeys(trace.id.rpartition(".")[0] for trace in traces))
    channels = list(dict.fromkeys(trace.stats.channel for trace in traces))
    ids = list(dict.fromkeys(trace.id for trace in traces))
    across = [Axis(len(ids), 1.0, 1.0, "Trace")]
    # Components are not neighbours, so each gets a section; but fibre may number its channels.
    if stations[1:] and channels[1:] and 2 * len(ids) > len(stations) * len(channels):
        ids = [f"{station}.{channel}" for channel in channels for station in stations]
        across = [Axis(len(stations), 1.0, 1.0, "Trace"), Axis(len(channels), 1.0, 1.0, "Channel")]
        notes["channels"] = " ".join(channels)
    log.info("the traces are %s", " ".join(ids))
    row_of = {code: row for row, code in enumerate(ids)}
    samples, time = _on_one_grid(traces, [row_of[trace.id] for trace in traces], len(ids), name)
    return Recording(samples, [time, *across], notes)


def _shot(traces: list[Any], name: str, notes: dict[str, str]) -> Recording:
    lengths = [len(trace) for trace in traces]
    if len(set(lengths[:-1])) == 1 and lengths[-1] < lengths[0]:  # ObsPy reads what is there
        raise HushError(
            f"{name} is truncated: its last trace has {lengths[-1]} samples of {lengths[0]}"
        )
    samples, time = _on_one_grid(traces, list(range(len(traces))), len(traces), name)
    headers = [trace.stats for trace in traces]
    factors = np.array([header.calib or 1.0 for header in headers])
    if np.ptp(factors):
        log.warning("the channels of %s differ in gain, and are scaled to that of the first", name)
        samples *= (factors / factors[0])[:, None]
    notes["descaling"] = f"{factors[0]:.9g}"
    keys = ("SOURCE_LOCATION", "RECEIVER_LOCATION")
    places = np.array([[first_number(h.seg2.get(key)) for key in keys] for h in headers], float)
    unit = seg2_unit(headers[0].seg2)
    across = receiver_axis(headers)
    if across.d is None:
        across = replace(across, d=1.0, o=1.0)
        if np.ptp(places[:, 1]) > 0:
            log.warning("the receivers of %s are not evenly spaced, so axis 2 counts them", name)
    if not np.isfinite(places).all():
        return Recording(samples, [time, across], notes)
    notes["shot"] = f"{places[0, 0]:g} {unit}".strip()
    factor = Axis(1, 1.0, unit=unit).in_metres_or_feet().d
    return Recording(samples, [time, across], notes, places * factor)


def _on_one_grid(traces: list[Any], rows: list[int], count: int, name: str) -> tuple[Array, Axis]:
    """Put each trace at its own time in its row, with zeros where nothing was recorded."""
    times = [contents_of(trace).sample_axes[0] for trace in traces]
    interval, intervals = times[0].d or 0.0, np.array([time.d for time in times])
    if np.any(abs(intervals / interval - 1) * [time.n for time in times] > 0.5):
        raise HushError(
            f"{name} mixes sample intervals from {intervals.min():g} to {intervals.max():g} s; "
            "select() or resample() its traces with ObsPy"
        )
    origin = min(trace.stats.starttime for trace in traces)
    starts = np.array([trace.stats.starttime - origin for trace in traces])
    starts += [time.o or 0.0 for time in times]
    exact = (starts - starts.min()) / interval
    firsts = np.rint(exact).astype(int)
    length = int(max(first + time.n for first, time in zip(firsts, times, strict=True)))
    if length > MAX_SAMPLES:
        raise HushError(
            f"{name} spans {length} samples, over the limit of {MAX_SAMPLES} a trace; "
            "trim() it with ObsPy"
        )
    samples, recorded = np.zeros((count, length), np.float32), np.zeros((count, length), bool)
    overlaps = 0
    for trace, row, first in zip(traces, rows, firsts, strict=True):
        place = row, slice(first, first + len(trace))
        values = trace.data.astype(np.float32)
        overlaps += int(np.count_nonzero(recorded[place] & (samples[place] != values)))
        samples[place], recorded[place] = values, True
    if missing := recorded.size - np.count_nonzero(recorded):
        log.warning("%s has gaps or traces of unequal span; %d samples are set to 0", name, missing)
    if overlaps:
        log.warning("%s records %d samples twice, differently; the later are kept", name, overlaps)
    if (shift := abs(exact - firsts).max()) > _NOTICEABLE_SHIFT:
        log.warning("traces of %s move by up to %.2f samples, onto one time axis", name, shift)
    return samples, replace(times[0], n=length, o=float(starts.min()))
