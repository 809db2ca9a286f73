"""Warning of what trace headers say about the samples, where the samples go on without them."""

import numpy as np

from sfhush.formats.base import Source, Traces
from sfhush.formats.segy.roles import Roles
from sfhush.formats.segy.source import SegySource
from sfhush.formats.segy.trace_keys import HEADER_BYTES, LARGEST_WEIGHT
from sfhush.report import log


def warn_of_lost_extensions(source: Source) -> None:
    """For an output that has only the standard 240 bytes of each header, or none."""
    if isinstance(source, SegySource) and source.layout.header_bytes > HEADER_BYTES:
        log.warning("the extended trace headers of %s are left out; SEG-Y keeps them", source.name)


def warn_of_lost_headers(source: Source, remedy: str) -> None:
    """From now on, warn once of each kind of header that changes what the samples mean."""
    if not isinstance(source, SegySource):
        return
    told: set[str] = set()

    def observe(block: Traces) -> None:
        headers = block.headers
        is_live = (block.samples != 0).any(1)
        is_data = Roles.by_codes(source, source.key(headers, "trid")).is_data(headers)
        shifts = source.start_times(headers) - (source.time.o or 0)
        is_shifted = abs(shifts) > 1e-3 * (source.time.d or 0)
        weights = abs(source.key(headers, "trwf"))
        losses = {
            "start at different times, and their delays (delrt)": is_shifted & is_data,
            "have weighting factors, and those (trwf)": (weights > 0) & (weights <= LARGEST_WEIGHT),
            "are dead or auxiliary, and their marks (trid)": ~is_data,
        }
        for what, traces in losses.items():
            if what not in told and np.any(traces & is_live):
                log.warning("traces of %s %s are lost; %s", source.name, what, remedy)
                told.add(what)

    source.observers.append(observe)
