"""Which traces are neighbours."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sfhush
from helpers import run, saved, snr, to_segy
from surveys import OFFSETS, alone, denoised, recorded, reflections

SHOT = recorded()
SPLIT = 20 * np.arange(32) - 290
SHUFFLE = np.random.default_rng(0).permutation(32)
ORDERS = {
    "by trace": np.arange(96).reshape(3, 32).T.ravel(),
    "by block": np.arange(96),
    "by fours": np.arange(96).reshape(3, 8, 4).swapaxes(0, 1).ravel(),
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("key", ["trid", "sx"])
def test_sensors_are_denoised_apart(order, key):
    parts = [recorded(seed=k) * 1000**k for k in range(3)]
    order, codes = ORDERS[order], np.repeat([11, 12, 13], 32)
    headers = {key: codes[order], "fldr": 1, "offset": np.tile(OFFSETS, 3)[order]}
    values, err = denoised(np.vstack(parts)[order], f"sensor={key} key=fldr", **headers)
    assert_array_equal(values, alone(*parts)[order])
    assert "sensors apart" in err


def test_components_without_codes_are_known_by_their_shared_receiver():
    parts, order = [recorded(seed=k) for k in range(3)], ORDERS["by trace"]
    data, offset = np.vstack(parts)[order], np.repeat(OFFSETS, 3)
    assert_array_equal(denoised(data, offset=offset)[0], alone(*parts)[order])
    assert_array_equal(
        denoised(data, "sensor=none", offset=offset)[0], sfhush.fx(data, sensor="none")
    )
    rounded = recorded(np.arange(96) * 5)
    assert_array_equal(denoised(rounded, offset=offset)[0], alone(rounded))


def test_a_dead_trace_leaves_a_gap_in_its_own_sensor_only():
    parts, order = [recorded(seed=k) for k in range(3)], ORDERS["by trace"]
    parts[1][10] = 0
    trid = np.repeat([11, 12, 13], 32)
    trid[42] = 2
    values, _ = denoised(np.vstack(parts)[order], trid=trid[order])
    assert_array_equal(values, alone(*parts)[order])


def test_grouped_gathers_keep_their_sensors_apart_and_are_sorted_each():
    gathers = np.array([[recorded(seed=2 * k + s) for s in range(2)] for k in range(2)])
    gather, trace, sensor = np.unravel_index(np.arange(128), (2, 32, 2))
    place = gather, sensor, SHUFFLE[trace]
    headers = {"cdp": 1 + gather, "trid": 11 + sensor, "offset": OFFSETS[place[2]]}
    expected = [alone(gathers[:, s].reshape(64, -1)).reshape(2, 32, -1) for s in range(2)]
    assert_array_equal(
        denoised(gathers[place], "group=2", **headers)[0], np.stack(expected, 1)[place]
    )


@pytest.mark.parametrize(
    ("offsets", "order", "more"),
    [
        (OFFSETS, SHUFFLE, {}),
        (SPLIT, SHUFFLE, {}),
        (OFFSETS, np.r_[:9, 20, 10:20, 9, 21:32], {}),
        (OFFSETS, np.r_[0:32:2, 1:32:2], {"cdp": 5, "fldr": np.arange(32)}),
    ],
    ids=["one side", "split spread", "two swapped", "a CMP from two sail lines"],
)
def test_traces_are_sorted_inside(offsets, order, more):
    gather = recorded(offsets)
    values, err = denoised(gather[order], pipe=True, offset=offsets[order], **more)
    assert_array_equal(values, alone(gather)[order])
    assert "sort=n" in err
    kept, _ = denoised(gather[order], "sort=n cables=n", offset=offsets[order], **more)
    assert_array_equal(kept, alone(gather[order]))


def test_unsigned_offsets_are_helped_by_the_receivers_places():
    gather = np.vstack([recorded(SPLIT[:15]), recorded(1.5 * SPLIT[15:])])
    values, _ = denoised(gather[SHUFFLE], offset=abs(SPLIT)[SHUFFLE], gx=SPLIT[SHUFFLE])
    assert_array_equal(values, alone(gather)[SHUFFLE])


def test_a_dead_trace_is_sorted_into_its_place():
    gather = SHOT * (np.arange(32) != 12)[:, None]
    values, _ = denoised(gather[SHUFFLE], offset=OFFSETS[SHUFFLE], trid=1 + (SHUFFLE == 12))
    assert_array_equal(values, alone(gather)[SHUFFLE])


@pytest.mark.parametrize(
    ("offsets", "headers"),
    [
        (SPLIT, {"offset": SPLIT}),
        (SPLIT, {"offset": abs(SPLIT)}),
        (SPLIT, {"offset": abs(SPLIT + 150 * (SPLIT > 0)), "gx": SPLIT + 150 * (SPLIT > 0)}),
        (SPLIT, {"offset": abs(SPLIT + 150 * (SPLIT > 0))}),
        (OFFSETS, {"offset": -OFFSETS}),
        (OFFSETS, {"offset": OFFSETS * (-1) ** SHUFFLE, "gx": 9 * SHUFFLE}),
        (OFFSETS, {"offset": OFFSETS * (np.arange(32) != 20)}),
        (OFFSETS, {"offset": SHUFFLE, "cdp": np.arange(32)}),
        (OFFSETS, {"offset": 900 - abs(SPLIT), "cdp": np.arange(32)}),
        (OFFSETS, {"gx": np.arange(32) % 11 * 25, "cdp": np.arange(32)}),
    ],
    ids=[
        "signed", "unsigned", "a gap at the source", "the same without places", "falling",
        "by distance", "one header wrong", "a stack with junk", "a stack with mean offsets",
        "a stack with stale receivers",
    ],
)  # fmt: skip
def test_a_gather_that_is_in_order_is_left_so(offsets, headers):
    values, err = denoised(recorded(offsets), **headers)
    assert_array_equal(values, alone(recorded(offsets)))
    assert err == ""


def spread(kind):
    """Three lines of 32 receivers: their places relative to the source."""
    line, along = np.repeat([0, 1, 2], 32), np.tile(OFFSETS if kind == "marine" else SPLIT, 3)
    along = np.where((line == 1) & (kind == "snake"), 40 - along, along)
    return along, 40 + 100 * line


@pytest.mark.parametrize("words", ["", "tile=32"])
@pytest.mark.parametrize(
    ("kind", "known"),
    [
        ("marine", "offset"), ("marine", "offset gx gy"), ("marine", "tracf"), ("land", "offset"),
        ("land", "gx gy"), ("snake", "offset gx gy"),
    ],
)  # fmt: skip
def test_panels_end_with_their_cable_or_line(kind, known, words):
    x, y = spread(kind)
    shot = recorded(np.hypot(x, y))
    headers = {"offset": np.hypot(x, y), "gx": x, "gy": y, "tracf": np.arange(96) % 32}
    headers = {key: headers[key] for key in known.split()}
    values, err = denoised(shot, words, **headers)
    assert_array_equal(values, alone(*np.split(shot, 3)))
    assert "cables=n" in err
    assert_array_equal(denoised(shot, "cables=n", **headers)[0], alone(shot))


def test_a_gather_wider_than_a_tile_is_sorted_whole():
    offsets = 50 + 4 * np.arange(150)
    order, gather = np.random.default_rng(0).permutation(150), recorded(offsets)
    values, _ = denoised(gather[order], "tile=32", offset=offsets[order])
    assert_array_equal(values, alone(gather, words="tile=32")[order])


def test_a_long_line_of_two_sensors_has_no_seams():
    offsets = 50 + 3 * np.arange(200)
    parts = [recorded(offsets, k) for k in range(2)]
    values, _ = denoised(
        np.stack(parts, 1).reshape(400, -1), "tile=32", trid=11 + np.arange(400) % 2
    )
    assert snr(alone(parts[1], words="tile=32"), values[1::2]) > 50


def test_gathers_of_low_fold_become_offset_sections():
    cdp, offset = np.arange(120) // 4, np.tile([100, 300, 500, 700], 30)
    clean, data = (make(offset, start=0.001 * cdp) for make in (reflections, recorded))
    values, err = denoised(data, cdp=cdp, offset=offset)
    assert snr(clean, values) > snr(clean, data) + 3
    assert "key=cdp" in err


def test_memory_does_not_grow_with_a_line_of_two_sensors():
    peaks = []
    for count in (4096, 12288):
        data = np.random.default_rng(0).standard_normal((count, 128))
        source = saved("in.sgy", to_segy(data, trid=11 + np.arange(count) % 2))
        tracemalloc.start()
        assert run("sfhushfx workers=1 tile=256 lenf=1", source, to="/dev/null").status == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize("first", [44, 47, 70])
def test_long_blocks_of_sensors_are_done_up_to_their_edge(first):
    parts = [recorded(50 + 9 * np.arange(count), count) for count in (first, 40)]
    values, err = denoised(np.vstack(parts), "tile=32", trid=np.repeat([11, 12], [first, 40]))
    assert_array_equal(values[first:], alone(parts[1]))
    assert "undone" not in err
