"""sfhushdraw."""

import itertools
import math
from dataclasses import dataclass

from sfhush.cli.program import Call, Program
from sfhush.errors import HushError
from sfhush.programs.figures import Picture
from sfhush.settings import Settings, param

_WIDEST = 16  # inches, beyond which a page cannot show the labels


@dataclass(frozen=True, kw_only=True)
class Draw(Settings):
    network: str | None = param(
        None,
        "the network to draw; the last three are the CycleGAN's generators and discriminator",
        choices=("dip", "tae", "sim", "improved", "original", "critic"),
    )
    published: bool = param(False, "draw the network of published=y, not the default one")
    table: bool = param(False, "write the network's layers as a Markdown table instead")
    boxes: tuple[str, ...] = param((), "texts of a block diagram, row by row, with : between")
    columns: int = param(4, "boxes in a row", low=1, high=20)
    arrows: tuple[int, ...] = param(
        (), "pairs of box numbers, from 1; by default each to the next", low=1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if bool(self.network) == any(self.boxes):
            raise HushError("give network= or boxes=")
        if len(self.arrows) % 2 or not all(
            n <= len(self.boxes) and self.boxes[n - 1] for n in self.arrows
        ):
            raise HushError("arrows= must be pairs of numbers of boxes that have text")

    def links(self) -> list[tuple[int, int]]:
        if self.arrows:
            return [
                (a - 1, b - 1) for a, b in zip(self.arrows[::2], self.arrows[1::2], strict=True)
            ]
        return list(itertools.pairwise(number for number, text in enumerate(self.boxes) if text))


def draw(call: Call) -> None:
    if call.is_dry:
        return
    from sfhush.plotting.canvas import canvas
    from sfhush.plotting.diagrams import draw_blocks, draw_network
    from sfhush.plotting.labels import printable

    settings, picture = call[Draw], call[Picture]
    size = (2.2 * settings.columns, 0.4 + 1.15 * math.ceil(len(settings.boxes) / settings.columns))
    if settings.network:
        from sfhush.plotting.layers import paper_network
        from sfhush.plotting.tables import markdown_table

        layers = paper_network(settings.network, settings.published)
        size = (min(max(7, 0.5 * len(layers)), _WIDEST), 6)
        if settings.table:
            rows = [
                [
                    str(n),
                    ", ".join([layer.name, *layer.steps]),
                    " \u00d7 ".join(map(str, layer.shape)),
                    f"layer {layer.tied_to}" if layer.tied_to else "",
                ]
                for n, layer in enumerate(layers)
            ]
            call.outputs.stdout.write(
                markdown_table(
                    [["Layer", "Steps", "Convolution's output", "Weights of"], *rows]
                ).encode()
            )
            return
    with canvas(*size) as figure:
        axes = figure.add_subplot(title=printable(picture.title))
        if settings.network:
            draw_network(axes, layers)
        else:
            draw_blocks(axes, settings.boxes, settings.columns, settings.links())
        picture.write(call, figure)


PROGRAM = Program(
    "sfhushdraw",
    """Draw a network from its real layers, or a block diagram.

    The book's flows use it for the papers' architecture and workflow figures.
    """,
    "network=tae > tae.png",
    draw,
    (Draw,),
    (Picture,),
)
