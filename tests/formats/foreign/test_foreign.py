"""Fibre and near-surface files, through the real DASCore and ObsPy."""

import gzip
import importlib.util
import struct
from pathlib import Path

import numpy as np
import pytest
import segyio

from helpers import events, noisy, run, saved, to_segy

DATA = noisy(events(6, 50))
START = "2024-03-01T12:00:00"


def axes(done):
    assert done.status == 0, done.err
    return [float(done.keys[key]) for key in ("d1", "o1", "d2", "o2")]


def patch(data=DATA, first_sample=0, microseconds=500):
    dascore = pytest.importorskip("dascore")
    time = np.datetime64(START) + np.timedelta64(microseconds, "us") * (
        first_sample + np.arange(50)
    )
    coords = {"time": time, "distance": 100 + 2.5 * np.arange(len(data))}
    made = dascore.Patch(data=data.T, coords=coords, dims=("time", "distance"))
    return made.set_units(distance="m")


def hdf5(*patches):
    dascore = pytest.importorskip("dascore")
    dascore.write(dascore.spool(patches), "a.h5", "DASDAE")
    return Path("a.h5")


def two_patches(second_start):
    """Seconds long, since DASCore names a patch in the file by its whole seconds."""
    return hdf5(patch(DATA, 0, 100_000), patch(-DATA, second_start, 100_000))


def tdms():
    """One segment as a Silixa interrogator writes it, with the channels interleaved."""

    def text(value):
        return struct.pack("<I", len(value)) + value.encode()

    numbers = {
        "SamplingFrequency[Hz]": 2000, "SpatialResolution[m]": 2.5, "StartPosition[m]": 100,
        "MeasureLength[m]": 15, "Fibre Length Multiplier": 1,
    }  # fmt: skip
    properties = [text(key) + struct.pack("<Id", 10, value) for key, value in numbers.items()]
    properties += [text("GPSTimeStamp") + struct.pack("<IQq", 0x44, 0, 3_792_139_200)]
    properties += [text("SystemInfomation.Devices0.SerialNum") + struct.pack("<I", 32) + text("1")]
    meta = struct.pack("<I", 2 + len(DATA)) + text("/") + struct.pack("<iI", -1, len(properties))
    meta += b"".join(properties) + text("/'M'") + struct.pack("<iI", -1, 0)
    for channel in range(len(DATA)):
        meta += text(f"/'M'/'{channel}'") + struct.pack("<IIIQI", 20, 9, 1, 50, 0)
    body = DATA.T.astype("<f4").tobytes()
    return b"TDSm" + struct.pack("<IIQQ", 0x2E, 4713, len(meta + body), len(meta)) + meta + body


def seg2(receivers=None, factors=(1e-4,) * 6):
    def strings(**values):
        texts = [f"{key} {value}".encode() + b"\0" for key, value in values.items()]
        block = b"".join(struct.pack("<H", len(text) + 2) + text for text in texts) + bytes(2)
        return block + bytes(-len(block) % 4)

    notes = strings(ACQUISITION_DATE="01/MAR/2024", ACQUISITION_TIME="12:00:00", UNITS="METERS")
    blocks = []
    for trace, place, factor in zip(
        DATA, receivers or 10 + 0.5 * np.arange(6), factors, strict=True
    ):
        own = strings(
            SAMPLE_INTERVAL=0.00025, DELAY=-0.01, SOURCE_LOCATION=7.75, RECEIVER_LOCATION=place,
            DESCALING_FACTOR=factor,
        )  # fmt: skip
        start = struct.pack("<HHIIB", 0x4422, 32 + len(own), trace.nbytes, len(trace), 4)
        blocks.append(start.ljust(32, b"\0") + own + trace.astype("<f4").tobytes())
    head = struct.pack("<HHHHB2sB2s", 0x3A55, 1, 24, 6, 1, b"", 1, b"\n").ljust(32, b"\0")
    pointers = 56 + len(notes) + np.cumsum([0, *map(len, blocks[:-1])])
    return head + pointers.astype("<u4").tobytes() + notes + b"".join(blocks)


def miniseed(*parts):
    """Each part is a station, a channel, its first sample's number, its samples and their rate."""
    obspy = pytest.importorskip("obspy")
    stream = obspy.Stream()
    for station, channel, first, values, rate in parts:
        start = obspy.UTCDateTime(START) + first / rate
        stats = {"station": station, "channel": channel, "starttime": start, "sampling_rate": rate}
        stream += obspy.Trace(values.copy(), stats)
    stream.write("a[1].mseed", "MSEED", reclen=512)
    return Path("a[1].mseed")


def line_of_stations():
    return miniseed(*((f"S{9 - n}", "HHZ", 0, trace, 250) for n, trace in enumerate(DATA)))


FILES = {
    "HDF5": ("dascore", lambda: hdf5(patch()).read_bytes(), [0.0005, 0, 2.5, 100]),
    "TDMS": ("dascore", tdms, [0.0005, 0, 2.5, 100]),
    "SEG-2": ("obspy", seg2, [0.00025, -0.01, 0.5, 10]),
    "miniSEED": ("obspy", lambda: line_of_stations().read_bytes(), [0.004, 0, 1, 1]),
}


@pytest.mark.parametrize("kind", FILES)
def test_samples_interval_and_spacing(kind):
    package, make, expected = FILES[kind]
    pytest.importorskip(package)
    content = saved("record *", make()).read_bytes()
    for words, stdin in ((["input=record *"], b""), ([], gzip.compress(content))):
        done = run(["sfhushconvert", "format=rsf", *words], stdin, pipe=True)
        assert (axes(done), done.err) == (pytest.approx(expected), "")
        assert done.keys["starttime"].startswith(START)
        np.testing.assert_array_equal(done.data, DATA)
    assert run("sfhushconvert format=segy output=a.sgy", content).status == 0
    with segyio.open("a.sgy", ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], DATA)
        np.testing.assert_allclose(
            file.samples / 1000, expected[1] + expected[0] * np.arange(50), atol=1e-9
        )
        scalar, places = file.header[0][segyio.su.scalco], file.attributes(segyio.su.gx)[:]
        np.testing.assert_allclose(places / abs(scalar), expected[3] + expected[2] * np.arange(6))


@pytest.mark.parametrize("kind", FILES)
def test_errors_name_the_format_and_give_the_command(kind, monkeypatch):
    package, make, _ = FILES[kind]
    pytest.importorskip(package)
    content = saved("record", make()).read_bytes()
    done = run("sfhushfx input=record")
    assert done.failed(f"is {kind};", "sfhushconvert input=record format=rsf")
    assert "pip" not in done.err
    assert run(done.err.partition("run ")[2]).status == 0
    assert run("sfhushfx", content, pipe=True).failed(kind, "input=FILE")
    assert run("sfhushconvert", content[:400]).failed(kind, "damaged")
    assert run("sfhushconvert input=record output=record").failed("never written to")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    for program in ("sfhushconvert", "sfhushfx"):
        assert run(f"{program} input=record").failed(kind, f"pip install {package}")


def test_patches_that_follow_each_other_are_joined():
    done = run("sfhushconvert", two_patches(50))
    np.testing.assert_array_equal(done.data, np.hstack([DATA, -DATA]))


@pytest.mark.parametrize("first_sample", [20, 500], ids=["overlapping", "apart"])
def test_other_patches_become_gathers(first_sample):
    done = run("sfhushconvert", two_patches(first_sample))
    assert "2 separate records" in done.err
    np.testing.assert_array_equal(done.data, [DATA, -DATA])


def test_missing_samples_pass_only_when_named():
    data = DATA.copy()
    data[2] = np.nan
    path = hdf5(patch(data))
    assert run("sfhushconvert", path).failed("NaN at trace 3", "null=nan")
    np.testing.assert_array_equal(run("sfhushconvert null=nan", path).data, data)


def test_a_shot_keeps_its_spread_and_relative_gains():
    pytest.importorskip("obspy")
    receivers, factors = [10, 11, 12, 14, 18, 26.25], [2, 2, 2, 1, 1, 4]
    done = run("sfhushconvert format=segy output=a.sgy", seg2(receivers, factors))
    assert "differ in gain" in done.err
    assert "not evenly spaced" in done.err
    with segyio.open("a.sgy", ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], DATA * np.array(factors)[:, None] / 2)
        scale = -file.header[0][segyio.su.scalco]
        assert list(file.attributes(segyio.su.gx)[:] / scale) == receivers
        assert set(file.attributes(segyio.su.sx)[:] / scale) == {7.75}
        assert list(file.attributes(segyio.su.offset)[:]) == [2, 3, 4, 6, 10, 18]
    assert run("sfhushconvert", seg2()[:-40]).failed("truncated")


def test_gaps_and_late_starts_keep_their_times():
    a, b = DATA[:2]
    path = miniseed(
        ("A", "HHZ", 0, a[:20], 100), ("B", "HHZ", 5, b[5:], 100), ("A", "HHZ", 30, a[30:], 100)
    )
    expected = DATA[:2].copy()
    expected[0, 20:30] = expected[1, :5] = 0
    done = run("sfhushconvert", path)
    assert "15 samples are set to 0" in done.err
    np.testing.assert_array_equal(done.data, expected)


def test_each_component_gets_a_section():
    codes = [(station, f"HH{component}") for station in "ABC" for component in "ZN"]
    done = run(
        "sfhushconvert", miniseed(*((*c, 0, t, 100) for c, t in zip(codes, DATA, strict=True)))
    )
    assert done.keys["channels"] == "HHZ HHN"
    np.testing.assert_array_equal(done.data, [DATA[::2], DATA[1::2]])


def test_mixed_rates_are_refused():
    path = miniseed(("A", "HHZ", 0, DATA[0], 100), ("B", "HHZ", 0, DATA[1], 50))
    assert run("sfhushconvert", path).failed("0.01 to 0.02", "resample")


@pytest.mark.parametrize("start", [b"\x55\x3a\x01\x00", b"\0\0\0\0\0\0D\0"])
def test_su_that_starts_like_one_of_these(start):
    stream = start + to_segy(DATA, "<", head=False)[len(start) :]
    np.testing.assert_array_equal(run("sfhushconvert format=rsf", stream).data, DATA)


def test_records_in_other_units_are_converted_or_kept_apart():
    first, second = (patch(DATA, start, 100_000) for start in (0, 50))
    done = run("sfhushconvert", hdf5(first.set_units("1/s"), second.set_units("nm/m/s")))
    assert "converting" in done.err
    np.testing.assert_allclose(done.data, np.hstack([DATA, DATA * 1e-9]), 1e-6)
    Path("a.h5").unlink()
    done = run("sfhushconvert", hdf5(first.set_units("1/s"), second.set_units("rad")))
    assert "stay apart" in done.err
    np.testing.assert_array_equal(done.data, [DATA, DATA])


def test_equal_records_of_which_only_some_follow_each_other():
    records = [patch(k * DATA, start, 40_000) for k, start in enumerate((0, 50, 250), 1)]
    np.testing.assert_array_equal(
        run("sfhushconvert", hdf5(*records)).data, [DATA, 2 * DATA, 3 * DATA]
    )


@pytest.mark.parametrize("channels", [len(DATA), 4])
def test_the_next_record_on_other_channels(channels):
    moved = patch(-DATA[:channels], 50, 100_000).update_coords(distance_min=500)
    done = run("sfhushconvert", hdf5(patch(DATA, 0, 100_000), moved))
    assert ("end in zeros" in done.err) == (channels == 4)
    np.testing.assert_array_equal(done.data, [DATA, -DATA * (np.arange(6) < channels)[:, None]])
