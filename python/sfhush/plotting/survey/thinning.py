"""How far each picture is thinned, so that all of them fit the page."""

from typing import NamedTuple

Shape = tuple[int, ...]

_MOST_TRACES = 2048
_SAMPLES_PER_TRACE = 3  # the shape that thinning aims at, since time is the more oversampled


class Thinning(NamedTuple):
    """Keeps one trace in `skip`, since means would wipe out dips, and averages `merge` samples."""

    skip: int
    merge: int

    def shape_of(self, shape: Shape) -> tuple[int, int]:
        return -(-shape[0] // self.skip), -(-shape[1] // self.merge)


def thin_to_fit(total: int, shapes: list[Shape], weights: list[int]) -> list[Thinning]:
    """Share `total` samples among pictures by weight. What one leaves goes to those after it."""
    thinnings, weight_left = {}, sum(weights)
    for k in sorted(range(len(shapes)), key=lambda k: shapes[k][0] * shapes[k][1] / weights[k]):
        thinnings[k] = _least_thinning(shapes[k], total * weights[k] // weight_left)
        traces, samples = thinnings[k].shape_of(shapes[k])
        total, weight_left = total - traces * samples, weight_left - weights[k]
    return [thinnings[k] for k in range(len(shapes))]


def _least_thinning(shape: Shape, most_samples: int) -> Thinning:
    skip, merge = -(-shape[0] // _MOST_TRACES), 1
    while True:
        traces, samples = Thinning(skip, merge).shape_of(shape)
        if traces * samples <= max(most_samples, 1):
            return Thinning(skip, merge)
        if samples > _SAMPLES_PER_TRACE * traces or traces == 1:
            merge += 1
        else:
            skip += 1
