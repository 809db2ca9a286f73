"""What a run decided by itself and what it doubts, told once at its end."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum

from sfhush.report import log


class Decision(Enum):
    """Each with the parameter that overrules it, in the order of the notice."""

    SENSORS = "denoised sensors apart (sensor=none)"
    SORTED = "sorted traces inside (sort=n)"
    CABLES = "ended panels where cables or lines end (cables=n)"
    DELAYS = "aligned traces by their delays (delays=n)"
    STALE_DELAYS = "ignored delays that the samples contradict (delays=y)"
    WEIGHTS = "honoured trace weights (weights=n)"
    STALE_WEIGHTS = "ignored trace weights that the samples contradict (weights=y)"
    CONSTANTS = "left constant traces or runs as they are (constants=n)"
    BIAS = "left a bias in place (keepbias=n)"


class Doubt(Enum):
    STRANGERS = (
        "neighbouring traces share nothing{where}, as in a shuffled file or in noise alone, so the "
        "result may be worse than the input; check the order of the traces and the gathers"
    )
    LOST_SIGNAL = (
        "what was removed follows the events{where}, so the result may be worse than the input; "
        "look at it with sfhushqc"
    )
    INVENTED = (
        "the result holds a pattern that the input does not{where}, so it may be worse than the "
        "input; look at it with sfhushqc"
    )


@dataclass
class Notice:
    """Counts are of traces, but for `panels` and `doubts`."""

    gathers: str | None = None
    cube: str | None = None
    decisions: set[Decision] = field(default_factory=set)
    traces: int = 0
    not_data: int = 0
    undone: int = 0
    panels: int = 0
    doubts: Counter[Doubt] = field(default_factory=Counter)
    first_doubted: dict[Doubt, int] = field(default_factory=dict)

    def doubt(self, doubt: Doubt, trace: int) -> None:
        self.doubts[doubt] += 1
        self.first_doubted.setdefault(doubt, trace)

    def tell(self, smallest: tuple[int, int]) -> None:
        """`smallest` is the method's: live traces, and samples."""
        parts = [self.gathers] if self.gathers else []
        if self.not_data:
            parts.append(f"copied {self._share(self.not_data)} as dead or auxiliary (roles=n)")
        parts += [decision.value for decision in Decision if decision in self.decisions]
        if self.undone:
            parts.append(
                f"left {self._share(self.undone)} undone, since a panel with fewer than "
                f"{smallest[0]} live traces or {smallest[1]} samples passes through (see group=)"
            )
        if self.cube:
            parts.append(f"this is a cube, on which {self.cube} would do better")
        if parts:
            log.warning("%s", "; ".join(parts))
        for doubt, count in self.doubts.items():
            first = self.first_doubted[doubt] + 1
            where = f" in {count} of {self.panels} panels, the first from trace {first}"
            log.warning("%s", doubt.value.format(where=where if self.panels > 1 else ""))

    def _share(self, count: int) -> str:
        return f"{count} of {self.traces} traces"
