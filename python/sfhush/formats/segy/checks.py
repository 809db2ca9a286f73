"""Checking the traces of SEG-Y or SU against each other and the file's header, as they are read."""

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.segy.layout import EXTRA_COUNT_BYTE, Layout, get_field, is_revision_2
from sfhush.formats.segy.trace_keys import HEADER_BYTES, get_key
from sfhush.report import log


class RecordChecks:
    """Checks that the traces have one size, and are as many as declared."""

    def __init__(self, name: str, head: bytes, layout: Layout, first_header: Array) -> None:
        self._name, self._layout, self._last_header = name, layout, first_header
        self._lengths_are_kept = get_key(first_header, "ns", layout.order)[0] == layout.samples
        is_declared = head and is_revision_2(head, layout.order)
        self._declared = get_field(head, "traces", layout.order) if is_declared else 0
        self._extensions = layout.header_bytes // HEADER_BYTES - 1
        self._extensions_are_counted: bool | None = None

    def rewind(self) -> None:
        self._last_header = self._last_header[:0]

    def check_count(self, found: int) -> None:
        if self._declared not in (0, found):
            log.warning(
                "%s declares %d traces and holds %d; %s",
                *(self._name, self._declared, found),
                "it may be truncated" if found < self._declared else "reading them all",
            )
        self._declared = 0

    def misfit(self, whole: int, left_over: int) -> HushError:
        varying = "length or number of extension headers" if self._extensions else "length"
        return HushError(
            f"{self._name} is truncated, or its traces vary in {varying}: "
            f"with ns={self._layout.samples} and sample format {self._layout.code} it holds "
            f"{whole} whole traces and {left_over} bytes left over; if a header is wrong, give "
            "ns=, sampleformat= or endian="
        )

    def check_records(self, records: Array, first_trace: int) -> None:
        if len(records) and self._extensions:
            self._check_extensions(records, first_trace)
        if len(records) and self._lengths_are_kept:
            self._check_lengths(records[:, :HEADER_BYTES], first_trace)

    def _check_extensions(self, records: Array, first_trace: int) -> None:
        field = records[:, EXTRA_COUNT_BYTE : EXTRA_COUNT_BYTE + 2]
        counts = field.view(f"{self._layout.order}u2")[:, 0]
        if self._extensions_are_counted is None:  # another extension may have anything there
            self._extensions_are_counted = bool(counts[0] == self._extensions)
        odd = np.flatnonzero((counts != self._extensions) & (counts != 0))
        if self._extensions_are_counted and len(odd):
            raise HushError(
                f"{self._name} has a varying number of extension headers, which is not supported: "
                f"trace {first_trace + odd[0] + 1} has {counts[odd[0]]}, and the first has "
                f"{self._extensions}"
            )

    def _check_lengths(self, headers: Array, first_trace: int) -> None:
        """Refuse a trace length that shifts the next header. One that is only stale is common."""
        run, samples = np.concatenate([self._last_header, headers]), self._layout.samples
        self._last_header = headers[-1:].copy()
        lengths, intervals = (get_key(run, key, self._layout.order) for key in ("ns", "dt"))
        odd = (lengths[:-1] != samples) & (lengths[:-1] != 0)
        next_in_place = (lengths[1:] == samples) | (lengths[1:] == lengths[:-1])
        next_in_place |= (intervals[1:] == intervals[:-1]) & (intervals[1:] != 0)
        for index in np.flatnonzero(odd & ~next_in_place)[:1]:
            trace = first_trace + len(headers) - len(run) + index + 1
            raise HushError(
                f"{self._name} has traces of varying length, which is not supported: trace {trace} "
                f"has ns={lengths[index]}, and the first has ns={samples}"
            )


class Intervals:
    """Finds the traces whose dt differs from the `usual` one, unless dt= overrules all.

    That is the axis's, in header units, if any of the first traces has it; else the first trace's.
    """

    def __init__(self, name: str, of_axis: float, is_overruled: bool = False) -> None:
        self._name, self._of_axis, self._is_overruled = name, round(of_axis), is_overruled
        self.usual, self._is_told = 0, False

    def own(self, intervals: Array) -> Array:
        """Keep the intervals that differ, and give 0 for the rest."""
        if not self.usual and len(known := intervals[intervals != 0]):
            self.usual = self._of_axis if self._of_axis in known.tolist() else int(known[0])
        return np.where(self._is_overruled | (intervals == self.usual), 0, intervals)

    def check(self, intervals: Array) -> None:
        if not self._is_told and (own := self.own(intervals)).any():
            log.warning(
                "the traces of %s differ in sample interval (dt is %d, and %d); trace headers "
                "keep their own, but axes, frequencies and NMO take one for all",
                *(self._name, self.usual, own[own != 0][0]),
            )
            self._is_told = True
