"""What every denoiser promises. A new one joins by its entry in `programs.DENOISERS`."""

import os
from pathlib import Path

import numpy as np
import pytest

import sfhush
from helpers import events, from_rsf, noisy, run, saved, segy_parts, snr, to_rsf, to_segy
from sfhush.programs import DENOISERS

CLEAN = events(32, 64)
NOISY = noisy(CLEAN, 0.7)
# Short training: these tests are about the plumbing, and each method's own are about quality.
QUICK = {
    "sfhush": {"adapt": 2, "passes": 1},
    "sfhushdip": {"niter": 4},
    "sfhushtae": {"epochs": 1, "patches": 8, "batch": 4, "filters": 8},
    "sfhushsim": {"epochs": 1, "patches": 8, "batch": 4, "filters": 4, "patch": 32},
    "sfhushddtf": {"patch": 8, "niter": 3},
}
GUARDED = ("sfhushdip", "sfhushtae", "sfhushsim", "sfhushgan")
NETWORKS = ("sfhush", *GUARDED)


@pytest.fixture(scope="session")
def gan_model(tmp_path_factory):
    path = tmp_path_factory.mktemp("gan") / "gan.safetensors"
    sfhush.train_gan(NOISY, CLEAN, niter=2, filters=4, batch=2, threads=1, save=str(path))
    return path


class Denoiser:
    def __init__(self, name, settings):
        self.name, self.settings = name, settings
        self.function = getattr(sfhush, name.removeprefix("sfhush") or "denoise")

    def __call__(self, data, words="", **options):
        own = [f"{key}={value}" for key, value in self.settings.items()]
        return run([self.name, *own, *words.split()], data, **options)


@pytest.fixture(params=[*DENOISERS, *(f"{name}+guard" for name in GUARDED)])
def denoiser(request):
    name, _, guard = request.param.partition("+")
    settings = {"threads": 1, **QUICK.get(name, {})}
    if name in NETWORKS:
        settings["bf16"] = False  # its rounding would hide the differences looked for here
    if name in GUARDED:
        # Both ways, since the guard hides much of a barely trained result.
        settings["guard"] = bool(guard)
    if name == "sfhushgan":
        settings["model"] = request.getfixturevalue("gan_model")
    return Denoiser(name, settings)


@pytest.mark.parametrize("denoiser", DENOISERS, indirect=True)  # the guard would rightly warn
def test_program_and_function_agree_and_repeat(denoiser):
    done = denoiser(NOISY)
    assert done.err == ""
    assert not np.allclose(done.data, NOISY, atol=0.1)
    np.testing.assert_array_equal(done.data, denoiser(NOISY, pipe=True).data)
    np.testing.assert_array_equal(done.data, denoiser.function(NOISY, **denoiser.settings))


def test_output_plus_noise_is_the_input_and_headers_are_intact(denoiser):
    stream = to_segy(NOISY, cdp=np.arange(32), sx=-77, delrt=40)
    source = saved("in.sgy", stream)
    outputs = denoiser(source, "noise=n.sgy").out, Path("n.sgy").read_bytes()
    (*headers, clean), (*noise_headers, noise) = (segy_parts(output, 64) for output in outputs)
    assert headers == noise_headers == list(segy_parts(stream, 64)[:2])
    np.testing.assert_allclose(clean + noise, NOISY, atol=1e-6)
    assert source.read_bytes() == stream


@pytest.mark.parametrize(
    ("scale", "decibels"), [(2.0**-66, 100), (2.0**66, 100), (1e-20, 60), (1e20, 60)]
)
def test_units_do_not_matter(denoiser, scale, decibels):
    """Only a power of two scales without rounding, which training amplifies."""
    scaled = denoiser(NOISY * np.float32(scale)).data / scale
    assert snr(denoiser(NOISY).data, scaled) > decibels


@pytest.mark.parametrize(
    "shape", [(1, 1), (1, 50), (50, 1), (2, 3), (3, 4), (6, 8), (7, 33), (2, 1, 9, 11)]
)
def test_any_shape(denoiser, shape):
    data = noisy(np.ones(shape))
    done = denoiser(data)
    assert done.data.shape == shape
    assert np.isfinite(done.data).all()
    if min(shape[-2:]) < 3:
        assert "passes through" in done.err
        np.testing.assert_array_equal(done.data, data)


def test_mutes_and_dead_traces_stay_zero(denoiser):
    data = NOISY * (np.arange(64) >= np.arange(32)[:, None])
    data[[0, 9, 10, 20]] = 0
    result = denoiser(np.stack([data, 0 * data]), "ortho=y").data
    assert not result[0][data == 0].any()
    assert result[0][data != 0].any()
    assert not result[1].any()
    assert not denoiser(0 * data).data.any()


@pytest.mark.parametrize("background", [0, 1])
def test_constant_data_and_a_lone_spike_pass(denoiser, background):
    data = np.full_like(NOISY, background)
    data[16, 30] = 1
    np.testing.assert_array_equal(denoiser(data).data, data)


def test_a_huge_spike_is_not_amplified(denoiser):
    data = NOISY.copy()
    data[16, 30] = 1e30
    assert abs(denoiser(data).data).max() < 1.01e30


@pytest.mark.parametrize(("value", "name"), [(np.nan, "NaN"), (-np.inf, "Inf")])
def test_bad_samples_are_located_and_nothing_is_left(denoiser, value, name):
    data = NOISY.copy()
    data[4, 6] = value
    done = denoiser(data, "noise=n.rsf")
    assert done.failed(name, "trace 5, sample 7")
    assert done.out == b""
    assert not os.listdir()
    with pytest.raises(sfhush.HushError, match="trace 5, sample 7"):
        denoiser.function(data, **denoiser.settings)


@pytest.mark.parametrize("denoiser", DENOISERS, indirect=True)
def test_a_domain_is_as_if_the_file_were_sorted_so(denoiser):
    stored = NOISY.reshape(2, 16, 64)
    result = denoiser(stored.swapaxes(0, 1), "domain=offset shots=n").data
    sorted_so = denoiser(to_rsf(stored, "label2=Offset")).data  # prestack too
    np.testing.assert_allclose(result.swapaxes(0, 1), sorted_so, atol=1e-5)


def test_group_puts_gathers_side_by_side(denoiser):
    grouped = denoiser(NOISY.reshape(4, 8, 64), "group=4").data
    np.testing.assert_array_equal(grouped.reshape(32, 64), denoiser(NOISY).data)


def test_nmo_from_every_source_of_offsets(denoiser):
    offsets, speeds = 10.0 * np.arange(32), np.linspace(1500, 2130, 64).astype("f4")
    expected = denoiser.function(
        NOISY, dt=0.004, velocity=speeds, offset=offsets, **denoiser.settings
    )
    assert snr(expected, denoiser(NOISY).data) < 60
    saved("v.rsf", speeds)
    saved("x.rsf", offsets)
    for data, words in [
        (to_rsf(NOISY, "d2=5"), "tnmo=0,0.252 vnmo=1500,2130"),
        (NOISY, "velocity=v.rsf offset=x.rsf half=n"),
        (to_segy(NOISY, offset=offsets), "velocity=v.rsf format=rsf"),
    ]:
        assert snr(expected, denoiser(data, words).data) > 100


def test_workers_do_not_change_the_result(denoiser):
    gathers = noisy(np.tile(CLEAN, (3, 1, 1)))
    np.testing.assert_array_equal(
        denoiser(gathers, "workers=1").data, denoiser(gathers, "workers=3").data
    )


def test_dry_run(denoiser):
    assert denoiser(NOISY, "--dryrun=y noise=n.rsf").keys["n2"] == "32"
    assert not os.listdir()


def test_losses_can_be_written(denoiser):
    done = denoiser(NOISY, "curve=c.rsf")
    if denoiser.name in NETWORKS[:4]:
        assert from_rsf(Path("c.rsf")).shape[0] == 1
        assert from_rsf(Path("c.rsf")).min() > 0
    else:
        assert "unknown parameter curve=" in done.err


@pytest.mark.parametrize("denoiser", DENOISERS, indirect=True)
def test_the_controls_hold_in_the_program_and_the_function(denoiser):
    result = denoiser(NOISY, "top=0.04 bottom=0.2 taper=0 amount=0.5").data
    whole = denoiser.function(NOISY, dt=0.004, top=0.04, bottom=0.2, taper=0, **denoiser.settings)
    np.testing.assert_allclose(result, (NOISY + whole) / 2, atol=1e-6)
    assert np.flatnonzero((result != NOISY).any(0)).tolist() == list(range(10, 51))
