import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sfhush.dsp.tiling import inner_windows, overlapping_tiles


def test_inner_windows_sum_to_one():
    total = np.zeros((37, 5))
    for spans, weights in inner_windows(total.shape, (12, 8)):
        total[spans] += weights
    np.testing.assert_allclose(total, 1, rtol=1e-6)


@given(st.integers(1, 700), st.integers(32, 200), st.integers(1, 8))
def test_overlapping_tiles_are_equal_and_sum_to_one(length, longest, overlap):
    tiles, total = overlapping_tiles(length, longest, overlap), np.zeros(length)
    for span, taper in tiles:
        total[span] += taper
    np.testing.assert_allclose(total, 1, rtol=1e-6)
    (size,) = {span.stop - span.start for span, _ in tiles}
    assert size <= longest
    assert all(
        a.stop - b.start >= overlap for (a, _), (b, _) in zip(tiles, tiles[1:], strict=False)
    )
