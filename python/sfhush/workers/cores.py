"""How many cores a run may use."""

import os


def usable_cores() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return len(usable or ()) or os.cpu_count() or 1
