"""What a method is told of whether its panel is a gather."""

import contextlib

import numpy as np
import pytest

from helpers import SHARED, events, needs_shared, noisy, saved, to_rsf, to_segy
from sfhush.formats.detect import open_source
from sfhush.formats.stream import ByteStream
from sfhush.method import OffersCubes
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.run import Run
from sfhush.workers.execution import Execution

DATA, EACH = noisy(events(32, 64), 0.1), np.arange(1, 33)
STACKED = [(3228, "h", 4)]
INPUTS = {
    "shot": (to_segy(DATA, fldr=1, cdp=EACH, offset=25 * EACH), True),
    "split spread": (to_segy(DATA, cdp=EACH, offset=25 * abs(EACH - 16)), True),
    "shot without offsets": (to_segy(DATA, sx=100, gx=25 * EACH), True),
    "shots without geometry": (to_segy(DATA, fldr=(EACH + 15) // 16, tracf=(EACH - 1) % 16), True),
    "receiver": (to_segy(DATA, gx=100, sx=25 * EACH, cdp=EACH), True),
    "CMP": (to_segy(DATA, cdp=7, offset=50 * EACH), True),
    "stack": (to_segy(DATA, cdp=EACH), False),
    "stack with stale offsets": (to_segy(DATA, cdp=EACH, offset=100 + 25 * (EACH % 4)), False),
    "stack with rising fold": (to_segy(DATA, cdp=EACH, offset=np.maximum(9 - EACH, 1)), False),
    "declared stack": (to_segy(DATA, binary=STACKED, cdp=EACH, offset=EACH), False),
    "inline": (to_segy(DATA, iline=5, xline=EACH), False),
    "blank headers": (to_segy(DATA), None),
    "offset axis": (to_rsf(DATA, 'label2="Half-offset"'), True),
    "axis of shots": (to_rsf(DATA.reshape(2, 16, -1), 'label2="Trace" label3="Shot"'), True),
    "midpoint axis": (to_rsf(DATA, 'label2="Midpoint"'), False),
    "no labels": (to_rsf(DATA), None),
}


def told(path, dim=2):
    seen = set()

    class Listening(OffersCubes):
        def apply(self, panel):
            seen.add(panel.is_prestack)
            return panel.data

    with contextlib.closing(ByteStream.open(path)) as stream:
        source = open_source(stream)
        list(Run(Listening(dim=dim), source, Geometry(), Execution(workers=1)))
    return seen


@pytest.mark.parametrize("name", INPUTS)
def test_headers_and_axes_tell(name):
    stream, expected = INPUTS[name]
    assert told(saved("in", stream)) == {expected}


def test_a_cube_is_a_stack():
    assert told(saved("in", DATA.reshape(4, 8, -1)), dim=3) == {False}


@needs_shared
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("viking_small.segy", True),
        ("real/gom_cdp_nmo.su", True),
        ("elfgath.rsf", True),
        ("volve10r12-full-twt-arb.sgy", False),
        ("f3.sgy", False),
    ],
)
def test_field_files(name, expected):
    assert told(SHARED / "data" / name) == {expected}
