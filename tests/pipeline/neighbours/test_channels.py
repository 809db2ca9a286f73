"""Channels interleaved with nothing in trid, and the padding of cubes."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sfhush
from helpers import SHARED, events, needs_shared, noisy, run, segy_parts, snr, to_segy
from sfhush.pipeline.neighbours.channels import split_channels


def interleaved(count, traces=32):
    """The traces, and what denoising each channel alone gives."""
    parts = [noisy(np.roll(events(traces, 200), 23 * k, 1), 0.5, k) for k in range(count)]
    return (np.stack(x, 1).reshape(-1, 200) for x in (parts, [sfhush.fx(part) for part in parts]))


@pytest.mark.parametrize("count", [2, 3, 6])
@pytest.mark.parametrize("keys", ["", "tracf", "fldr", "fldr tracf", "gx"])
def test_channels_are_denoised_apart(count, keys):
    data, alone = interleaved(count)
    record, channel = np.divmod(np.arange(len(data)), count)
    headers = {key: 1 + (channel if key == "tracf" else record) for key in keys.split()}
    done = run("sfhushfx", to_segy(data, offset=25, **headers))
    assert "sensor=none" in done.err
    assert_array_equal(segy_parts(done.out, 200)[2], alone)


def test_channels_at_their_own_offsets():
    data, alone = interleaved(3)
    record, channel = np.indices((32, 3)).reshape(2, -1) + 1
    done = run("sfhushfx", to_segy(data, fldr=record, tracf=channel, offset=20 + 5 * channel))
    assert_array_equal(segy_parts(done.out, 200)[2], alone)


def test_the_samples_alone_show_them_in_rsf_and_arrays():
    data, alone = interleaved(3)
    assert_array_equal(run("sfhushfx", data).data, alone)
    assert_array_equal(sfhush.fx(data), alone)
    assert_array_equal(sfhush.fx(data, sensor="none"), run("sfhushfx sensor=none", data).data)
    assert snr(alone, sfhush.fx(data, sensor="none")) < 20


def test_a_record_may_lack_a_channel():
    data, _ = interleaved(2)
    kept = np.delete(np.arange(64), [21, 41])
    result = segy_parts(run("sfhushfx", to_segy(data[kept], tracf=1 + kept % 2)).out, 200)[2]
    assert_array_equal(result[kept % 2 == 0], sfhush.fx(data[::2]))


def test_a_long_line_in_tiles():
    data, alone = interleaved(2, 100)
    assert snr(alone, run("sfhushfx tile=64", data).data) > 15


@pytest.mark.parametrize("shape", [(16, 24), (24, 40), (48, 200)])
def test_one_channel_stays_whole(shape):
    for seed in range(30):
        data = noisy(events(*shape, dips=(seed / 5, -0.3)), seed % 5, seed)
        assert len(split_channels(data, np.arange(len(data)), None)) == 1


@needs_shared
@pytest.mark.parametrize("name", ["f3.sgy", "viking_small.segy", "field.rsf", "real/oz16.su"])
def test_field_records_stay_whole(name):
    data = sfhush.read(SHARED / "data" / name)
    for first in range(0, len(data) - 47, 17):
        assert len(split_channels(data, first + np.arange(48), None)) == 1


@pytest.mark.parametrize("words", ["dim=3", ""])
@pytest.mark.parametrize(("fill", "is_blank"), [(0, True), (-999.25, True), (0, False)])
def test_a_cube_padded_to_a_rectangle(words, fill, is_blank):
    iline, xline = np.indices((10, 14)).reshape(2, -1)
    live, data = iline + xline >= 4, noisy(np.tile(events(14, 40), (10, 1)))
    keys = {"iline": (100 + iline) * live, "xline": (300 + xline) * live, "delrt": 80 * live}
    stream = to_segy(np.where(live[:, None], data, fill), **keys)
    records = np.frombuffer(stream[3600:], "u1").reshape(140, -1).copy()
    records[~live, : 240 * is_blank] = 0
    done = run(f"sfhushfx {words}", stream[:3600] + records.tobytes())
    result = np.frombuffer(done.out[3600:], "u1").reshape(140, -1)
    tidy = run(f"sfhushfx {words}", stream[:3600] + records[live].tobytes())
    assert_array_equal(result[~live], records[~live])
    assert result[live].tobytes() == tidy.out[3600:]
