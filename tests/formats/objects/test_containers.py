"""Masked arrays, tensors and the objects of xarray, ObsPy and DASCore, with the real packages."""

import sys

import numpy as np
import pytest

import sfhush
from helpers import events, noisy, shell, snr
from sfhush.formats.objects.containers import contents_of

CLEAN = events(40, 96)
NOISY = noisy(CLEAN)
PLAIN = sfhush.fx(NOISY)
BAND = sfhush.fx(NOISY, dt=0.004, fmax=50)
STEPS = np.arange(96)


@pytest.fixture
def xr():
    return pytest.importorskip("xarray")


@pytest.fixture
def stream():
    obspy = pytest.importorskip("obspy")
    return obspy.Stream(
        obspy.Trace(row.copy(), {"delta": 0.004, "station": f"S{k}", "distance": 10.0 + 5 * k})
        for k, row in enumerate(NOISY)
    )


@pytest.fixture
def patch():
    dascore = pytest.importorskip("dascore")
    time = np.datetime64("2021-03-04") + STEPS * np.timedelta64(4, "ms")
    coords = {"time": time, "distance": 2.5 * np.arange(40)}
    made = dascore.Patch(NOISY.T, coords=coords, dims=("time", "distance"), attrs={"tag": "well"})
    return made.set_units(distance="m")


@pytest.mark.parametrize("hidden", [1e30, np.nan, -999.25])
def test_masked_samples_are_muted_and_come_back(hidden):
    mask = np.zeros(NOISY.shape, bool)
    mask[7], mask[20:, :12] = True, True
    data = np.ma.array(np.where(mask, hidden, NOISY).astype("f4"), mask=mask, fill_value=-1)
    result = sfhush.fx(data)
    np.testing.assert_array_equal(result.mask, mask)
    np.testing.assert_array_equal(result.filled(0), sfhush.fx(NOISY * ~mask))
    np.testing.assert_array_equal(result.data[mask], data.data[mask])
    assert result.fill_value == -1
    assert not np.shares_memory(result.mask, data.mask)
    assert sfhush.snr(CLEAN, result) == pytest.approx(snr(CLEAN[~mask], result.compressed()))
    np.testing.assert_array_equal(sfhush.fx(list(data)).filled(0), result.filled(0))


def test_a_mask_hides_no_other_nan_and_may_be_empty():
    data = np.ma.array(NOISY.copy())
    np.testing.assert_array_equal(sfhush.fx(data), PLAIN)
    data[0, 0], data[3, 4] = np.ma.masked, np.nan
    with pytest.raises(sfhush.HushError, match="NaN at trace 4, sample 5"):
        sfhush.fx(data)


@pytest.mark.parametrize("name", ["float64", "float32", "float16", "bfloat16", "float8_e4m3fn"])
def test_tensors_of_any_float_type(name):
    import torch

    tensor = torch.from_numpy(NOISY).to(getattr(torch, name)).requires_grad_()
    result = sfhush.fx(tensor)
    assert type(result) is np.ndarray
    assert result.dtype == ("f8" if name == "float64" else "f4")
    np.testing.assert_allclose(result, sfhush.fx(tensor.detach().float().numpy()), atol=1e-4)
    back = sfhush.like(tensor, result)
    assert (back.dtype, back.device) == (tensor.dtype, tensor.device)
    assert snr(result, back.float().numpy()) > 25
    with pytest.raises(sfhush.HushError, match="cannot be read"):
        sfhush.fx(tensor.to("meta"))


@pytest.mark.parametrize(
    ("name", "values", "unit"),
    [
        ("time", 0.004 * STEPS, None),
        ("TWT", 4 * STEPS, "ms"),
        ("travel_time", STEPS * np.timedelta64(4, "ms"), None),
        ("time", np.datetime64("2020-01-01") + STEPS * np.timedelta64(4, "ms"), None),
    ],
)
def test_a_data_array_with_time_first(xr, name, values, unit):
    coords = {name: (name, values, {"units": unit} if unit else {}), "x": 3.0 * np.arange(40)}
    data = xr.DataArray(NOISY.T, coords, (name, "x"), "strain", {"gauge": 10})
    result = sfhush.fx(data, fmax=50)
    assert type(result) is np.ndarray
    np.testing.assert_allclose(result, BAND.T, atol=1e-5)
    xr.testing.assert_identical(sfhush.like(data, result), data.copy(data=result))
    assert sfhush.leakage(data, result) == pytest.approx(sfhush.leakage(NOISY, BAND), abs=1e-4)
    np.testing.assert_allclose(
        sfhush.local_similarity(result, data), sfhush.local_similarity(BAND, NOISY).T, atol=1e-3
    )


def test_the_coordinates_give_the_start_and_keywords_overrule_them(xr):
    data = xr.DataArray(NOISY, {"time": 0.5 + 0.002 * STEPS}, ("x", "time"))
    nmo = {"velocity": 2000, "offset": 10.0 * np.arange(40)}
    np.testing.assert_allclose(
        sfhush.fx(data, **nmo), sfhush.fx(NOISY, dt=0.002, t0=0.5, **nmo), atol=1e-3
    )
    np.testing.assert_array_equal(
        sfhush.fx(data, dt=0.004, t0=0, **nmo), sfhush.fx(NOISY, dt=0.004, **nmo)
    )


@pytest.mark.parametrize("values", [4.0 * STEPS, 0.004 * (STEPS + (STEPS > 50))])
def test_a_doubtful_interval_is_not_guessed(xr, values):
    data = xr.DataArray(NOISY, {"time": values}, ("x", "time"))
    np.testing.assert_array_equal(sfhush.fx(data), PLAIN)
    with pytest.raises(sfhush.HushError, match="dt="):
        sfhush.fx(data, fmax=50)


def test_without_a_name_time_is_last(xr, caplog):
    np.testing.assert_array_equal(sfhush.fx(xr.DataArray(NOISY)), PLAIN)
    lapse = xr.DataArray([NOISY, NOISY], dims=("time", "cdp", "twt"))
    np.testing.assert_array_equal(sfhush.fx(lapse)[1], PLAIN)
    assert not caplog.text
    np.testing.assert_array_equal(sfhush.fx(xr.DataArray(NOISY, dims=("a", "b"))), PLAIN)
    assert "taking the last, b" in caplog.text
    with pytest.raises(sfhush.HushError, match="one of its variables.*strain"):
        sfhush.fx(xr.Dataset({"strain": lapse}))


def test_a_stream(stream):
    stream[3].stats.mseed = {"encoding": "STEIM2"}
    result = sfhush.fx(stream, fmax=50)
    assert type(result) is np.ndarray
    back = sfhush.like(stream, result)
    np.testing.assert_array_equal([trace.data for trace in back], BAND)
    np.testing.assert_array_equal([trace.data for trace in stream], NOISY)
    assert back[5].stats == stream[5].stats
    assert "encoding" in stream[3].stats.mseed and "encoding" not in back[3].stats.mseed
    across = contents_of(stream).sample_axes[1]
    assert (across.o, across.d, across.unit) == (10, 5, "m")


def test_a_ragged_stream_is_told_the_remedy_which_works(stream):
    stream[2].data = stream[2].data[:80]
    with pytest.raises(sfhush.HushError, match=r"80 to 96 samples.*trim\(start, end, pad=True\)"):
        sfhush.fx(stream)
    stream.trim(stream[0].stats.starttime, stream[0].stats.endtime, pad=True)
    back = sfhush.like(stream, sfhush.fx(stream))
    assert [np.ma.isMA(trace.data) for trace in back] == [k == 2 for k in range(40)]
    assert back[2].data.count() == 80
    assert snr(CLEAN[3:], np.array(back[3:])) > snr(CLEAN, NOISY) + 4


def test_unlike_traces_in_a_stream_get_a_warning(stream, caplog):
    for number, trace in enumerate(stream):
        trace.stats.channel = "DP" + "ZN"[number % 2]
    stream[0].stats.delta = 0.002
    sfhush.fx(stream)
    assert "components N, Z" in caplog.text and "mixes sample intervals" in caplog.text


def test_a_patch(patch):
    result = sfhush.fx(patch, fmax=50)
    assert type(result) is np.ndarray
    back = sfhush.like(patch, result)
    np.testing.assert_allclose(back.data, BAND.T, atol=1e-5)
    assert (back.coords, back.attrs) == (patch.coords, patch.attrs)
    time, across = contents_of(patch).sample_axes
    assert (time.d, across.d, across.unit) == (pytest.approx(0.004), 2.5, "m")
    np.testing.assert_array_equal(sfhush.fx([patch, patch])[1], PLAIN.T)
    with pytest.raises(sfhush.HushError, match=r"\(40, 96\), and the original \(96, 40\)"):
        sfhush.like(patch, NOISY)


@pytest.mark.parametrize("data", [None, {"a": 1}, [[1.0, 2.0], [3.0]], ["a"], 1j * NOISY, iter([])])
def test_anything_else_is_told_what_to_pass(data):
    with pytest.raises(sfhush.HushError, match="pass an array"):
        sfhush.fx(data)
    with pytest.raises(sfhush.HushError, match="original"):
        sfhush.like(data, NOISY[:2])


def test_none_of_those_packages_is_imported():
    code = (
        "import sys, sfhush, numpy; x = numpy.ones((4, 9)); sfhush.like(x, sfhush.fx(x)); "
        "print(*sorted({'torch', 'xarray', 'obspy', 'dascore', 'numpy'} & set(sys.modules)))"
    )
    assert shell(f'{sys.executable} -c "{code}"').out == b"numpy\n"


def test_a_lone_masked_sample_is_no_zero():
    data = np.ma.array(NOISY + 50, mask=np.random.default_rng(0).random(NOISY.shape) < 0.02)
    kept = ~data.mask
    assert snr(CLEAN[kept], sfhush.fx(data)[kept] - 50) > snr(CLEAN, PLAIN) - 1
