"""sfhushlocsim."""

from dataclasses import dataclass

from sfhush.arrays import Array
from sfhush.cli.common import Gathering, Nulls, Reading, Writing
from sfhush.cli.program import Call, Program
from sfhush.dsp.similarity import on_madagascar_scale, similarity
from sfhush.formats.base import Traces
from sfhush.formats.sinks import open_sink
from sfhush.programs.pairs import map_pairs
from sfhush.settings import Settings, param


@dataclass(frozen=True, kw_only=True)
class LocalSimilarity(Settings):
    other: str | None = param(None, "the data to compare with", file="in")
    rect1: int = param(10, "smoothing radius in time, in samples", low=1)
    rect2: int = param(10, "smoothing radius across traces", low=1)
    niter: int = param(20, "conjugate-gradient iterations", low=1)
    raw: bool = param(
        False, "write the similarity s itself, not ((1 + s) / 2)^4 as sfsimilarity does"
    )

    def compare(self, one: Array, other: Array) -> Array:
        raw = similarity(one, other, (self.rect2, self.rect1), self.niter)
        return raw if self.raw else on_madagascar_scale(raw)


def local_similarity(call: Call) -> None:
    source, settings = call.stdin(), call[LocalSimilarity]
    other = call.open("other", settings.other)
    sink = open_sink(call.outputs, None, call[Writing].form, source)
    pairs = map_pairs(source, other, call[Gathering].key, settings.compare)
    for block, _, result in () if call.is_dry else pairs:
        sink.write(Traces(result, block.headers))
    sink.finish()


PROGRAM = Program(
    "sfhushlocsim",
    """Local similarity of two datasets (Fomel, 2007).

    It is 1 where one is a scaled copy of the other. Between a result and its removed noise,
    high values mark leaked signal.
    """,
    "other=removed.rsf < clean.rsf > similarity.rsf",
    local_similarity,
    (LocalSimilarity,),
    (Gathering, Writing, Nulls, Reading),
)
