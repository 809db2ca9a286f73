"""The parameters of every program that draws."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sfhush.cli.program import Call
from sfhush.errors import HushError
from sfhush.settings import Settings, param

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PIXELS = 10**8


@dataclass(frozen=True, kw_only=True)
class Picture(Settings):
    format: str = param("png", "format of the picture", choices=("png", "pdf"))
    title: str = param("", "title above the picture")
    dpi: float = param(110.0, "dots per inch", low=20, high=1200)

    def write(self, call: Call, figure: "Figure") -> None:
        from sfhush.plotting.canvas import encode

        stream = call.outputs.open(None, self.format)
        if figure.get_size_inches().prod() * self.dpi**2 > _MOST_PIXELS:
            raise HushError(
                "the picture would have over 100 million pixels; lower dpi= or its size"
            )
        stream.write(encode(figure, self.format, self.dpi))


@dataclass(frozen=True, kw_only=True)
class Clipping(Settings):
    clip: float | None = param(
        None, "amplitude of black and white; by default set by pclip=", above=0
    )
    pclip: float = param(
        99.0, "percentile of the live magnitudes of stdin to clip at", above=0, high=100
    )
