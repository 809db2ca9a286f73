"""Notices and progress. Methods report here; the programs decide what the user sees."""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator

log = logging.getLogger("sfhush")
show_bars = threading.Event()


@contextlib.contextmanager
def counting(unit: str, total: int | None) -> Iterator[Callable[[int], object]]:
    """Gives a function to call with each amount done. A bar shows if the work takes a while."""
    if not show_bars.is_set():
        yield lambda amount: None
        return
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # its thread would keep the workers from being processes
    with tqdm(total=total, unit=f" {unit}", delay=1, leave=False, dynamic_ncols=True) as bar:
        yield bar.update
