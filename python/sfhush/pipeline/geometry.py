"""What the user says of how traces belong together, overruling what the headers suggest."""

from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from sfhush.formats.segy.trace_keys import locate
from sfhush.pipeline.panels.moveout import Moveout
from sfhush.settings import Section, Settings, param


@dataclass(frozen=True, kw_only=True)
class HeaderRules(Settings):
    section = Section.GATHERS

    roles: bool = param(True, "copy the traces that trid marks as dead or auxiliary")
    sensor: str = param(
        "trid", "trace header key whose values are denoised apart; none mixes all sensors"
    )
    sort: bool | None = param(
        None, "sort each gather by offset inside; by default where that makes neighbours more alike"
    )
    cables: bool = param(True, "end a panel where a cable or receiver line ends")
    delays: bool | None = param(
        None, "align traces by delrt; by default unless the samples contradict it"
    )
    weights: bool | None = param(
        None, "honour the weighting factor trwf; by default unless the samples contradict it"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sensor != "none":
            locate(self.sensor)


@dataclass(frozen=True)
class Domain:
    """What domain=, bin= and shots= say."""

    given: str | ArrayLike | None = None
    bin: float | None = None
    shots: bool | None = None

    @property
    def key(self) -> str | None:
        """The domain's name, unless Python has given its values."""
        return str(self.given) if isinstance(self.given, str | int) else None


@dataclass(frozen=True)
class Geometry:
    """How traces form gathers or a cube, and their moveout."""

    key: str | None = None
    cube_keys: tuple[str, str] = ("iline", "xline")
    moveout: Moveout | None = None
    rules: HeaderRules = field(default_factory=HeaderRules)
    domain: Domain = field(default_factory=Domain)
