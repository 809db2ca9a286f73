"""Messages and progress. Methods report here; the programs decide what the user sees."""

import contextlib
import logging
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum

from sfhush.arrays import Array

log = logging.getLogger("sfhush")
show_bars = threading.Event()


class Decision(Enum):
    """What a run may decide by itself, each with the parameter that overrules it."""

    SENSORS = "denoised sensors apart (sensor=none)"
    SORTED = "sorted traces inside (sort=n)"
    CABLES = "ended panels where cables or lines end (cables=n)"
    DELAYS = "aligned traces by their delays (delays=n)"
    STALE_DELAYS = "ignored delays that the samples contradict (delays=y)"
    WEIGHTS = "honoured trace weights (weights=n)"
    STALE_WEIGHTS = "ignored trace weights that the samples contradict (weights=y)"
    CONSTANTS = "left constant traces or runs as they are (constants=n)"
    BIAS = "left a bias in place (keepbias=n)"
    SHOTS_BY_CHANNELS = "took shots and channels for the two axes (see key=, or iline= and xline=)"
    SHOT_TERMS = "kept each shot's own strength and static (shots=n)"
    MISFIRES = "left shots with next to no signal as they are (shots=n)"


@dataclass
class Report:
    """What there is to tell the user of one tile, or of a whole run.

    A tile's report travels back from the worker with its result, and is added to the run's.
    """

    messages: list[tuple[int, str]] = field(default_factory=list)  # each with its logging level
    decisions: set[Decision] = field(default_factory=set)
    losses: list[Array] = field(default_factory=list)  # a curve for each fit
    panels: int = 0  # that were denoised
    flags: Counter[str] = field(default_factory=Counter)  # panels, by warning of the last check
    first_flagged: dict[str, int] = field(default_factory=dict)  # a trace's number, from zero
    worst_loss: tuple[float, str] = (0.0, "")  # of signal: its size, and where it is
    traces: int = 0
    not_data: int = 0  # dead and auxiliary traces
    undone: int = 0  # live traces in panels too small for the method
    gathers: str | None = None  # how the input was split, if that was guessed
    cube: str | None = None  # the parameters that would denoise it as the cube that it is

    def info(self, message: str) -> None:
        self.messages.append((logging.INFO, message))

    def warn(self, message: str) -> None:
        self.messages.append((logging.WARNING, message))

    def flag(self, warning: str, trace: int) -> None:
        """Count a panel that failed the last check. `{where}` in the warning is filled in later."""
        self.flags[warning] += 1
        self.first_flagged.setdefault(warning, trace)

    def log_messages(self) -> None:
        for level, message in self.messages:
            log.log(level, "%s", message)

    def add(self, tile: "Report") -> None:
        """Take in a tile's report, and log its messages unless they repeat the last tile's."""
        if tile.messages != self.messages:
            self.messages = list(tile.messages)
            self.log_messages()
        self.decisions |= tile.decisions
        self.losses += tile.losses
        self.panels += tile.panels
        self.undone += tile.undone
        self.flags += tile.flags
        self.worst_loss = max(self.worst_loss, tile.worst_loss, key=lambda loss: loss[0])
        self.first_flagged = tile.first_flagged | self.first_flagged


@contextlib.contextmanager
def counting(unit: str, total: int | None) -> Iterator[Callable[[int], object]]:
    """Give a function to call with each amount done. A bar shows if the work takes a while."""
    if not show_bars.is_set():
        yield lambda amount: None
        return
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # its thread would keep the workers from being processes
    with tqdm(total=total, unit=f" {unit}", delay=1, leave=False, dynamic_ncols=True) as bar:
        yield bar.update
