import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.linalg import hankel

import sfhush
from helpers import events, noisy, run, snr
from sfhush.classical import ddtf, fx, mssa, sifting
from sfhush.dsp.windows import LocalFourier

CLEAN = events(96, 192)
RNG = np.random.default_rng(0)
SLICES = (RNG.standard_normal((20, 3)) + 1j * RNG.standard_normal((20, 3))).astype("c8")


def band_limited(shape):
    noise = np.fft.irfft(np.fft.rfft(noisy(np.zeros(shape))) * (np.fft.rfftfreq(shape[-1]) < 0.17))
    return noise / noise.std()


@pytest.mark.parametrize(
    ("method", "white", "band"),
    [
        ("fx", 10.8, 8.6),
        ("mssa", 14.5, 10.9),
        ("ddtf", 16, 13.9),
        ("wavelet", 12.8, 10.9),
        ("emd", 5.9, 5.5),
    ],
)
def test_defaults_remove_white_and_band_limited_noise(method, white, band):
    """Each bound is about half a decibel under the method's score."""
    function = getattr(sfhush, method)
    assert snr(CLEAN, function(noisy(CLEAN))) > white
    assert snr(CLEAN, function(CLEAN + band_limited(CLEAN.shape))) > band


@pytest.mark.parametrize(
    ("method", "settings", "decibels"),
    [
        ("fx", {"eps": 1e-4, "n1w": 400}, 40),
        ("mssa", {}, 80),
        ("mssa", {"rank": 3, "n1w": 400}, 70),
        ("ddtf", {}, 80),
        ("wavelet", {}, 80),
        ("emd", {}, 80),
    ],
)
def test_noise_free_events_pass(method, settings, decibels):
    assert snr(CLEAN, getattr(sfhush, method)(CLEAN, **settings)) > decibels


def test_prediction_filter_against_least_squares():
    for column, trace in enumerate(SLICES.T):
        runs = hankel(trace[:17], trace[16:])
        before, after = runs[:, 2::-1], runs[:, 1:]
        taps = np.linalg.lstsq(
            np.vstack([before, after.conj()]), np.r_[runs[:, 3], runs[:, 0].conj()]
        )[0]
        forward, backward = before @ taps, after @ taps.conj()
        plain = np.r_[backward[:3], (backward[3:] + forward[:-3]) / 2, forward[-3:]]
        np.testing.assert_allclose(fx.predict_line(SLICES, 3, 0)[:, column], plain, atol=1e-3)


def test_plane_waves_are_predicted_in_three_dimensions():
    y, x = np.ogrid[:9, :11]
    waves = (np.exp(1j * (0.7 * x - 0.3 * y)) + np.exp(1j * (2.0 * y - x)))[..., None].astype("c8")
    np.testing.assert_allclose(fx.predict_plane(waves, 2, 0), waves, atol=1e-2)


@pytest.mark.parametrize("damping", [None, 3])
def test_rank_reduction_against_plain_svd(damping):
    data = noisy(events(13, 32))
    transform = LocalFourier(data.shape, (16,))
    spectra = transform.forward(data)
    for index in np.ndindex(spectra.shape[1:]):
        trace = spectra[:, *index]
        left, values, right = np.linalg.svd(hankel(trace[:7], trace[6:]))
        kept = values[:2] * (1 - (values[2] / values[:2]) ** damping if damping else 1)
        flipped = (left[:, :2] * kept @ right[:2])[::-1]
        trace[:] = [flipped.diagonal(k).mean() for k in range(-6, 7)]
    assert snr(transform.inverse(spectra), sfhush.mssa(data, rank=2, damping=damping, n1w=16)) > 70


def test_skipping_quiet_slices_changes_nothing(monkeypatch):
    fast = sfhush.mssa(noisy(CLEAN))
    monkeypatch.setattr(mssa, "_eigenvalue_bound", lambda gram: np.full(len(gram), np.inf))
    assert snr(sfhush.mssa(noisy(CLEAN)), fast) > 80


def test_the_learned_frame_is_tight_and_beats_cosines():
    data = noisy(CLEAN)
    assert snr(data, sfhush.ddtf(data, threshold=0, patch=7)) > 80
    assert (
        snr(CLEAN, sfhush.ddtf(data, patch=20))
        > snr(CLEAN, sfhush.ddtf(data, patch=20, niter=0)) + 0.8
    )
    filters = ddtf._nearest_orthogonal(RNG.standard_normal((9, 9)), np.eye(9))
    np.testing.assert_allclose(filters @ filters.T, np.eye(9), atol=1e-5)


def test_wavelets():
    data = noisy(CLEAN)
    assert snr(data, sfhush.wavelet(data, threshold=0, wavelet="sym4")) > 80
    assert snr(CLEAN, sfhush.wavelet(data)) > snr(CLEAN, sfhush.wavelet(data, spins=1)) + 3.5
    assert snr(sfhush.wavelet(data), sfhush.wavelet(1e6 * data, sigma=1e6) / 1e6) > 25
    assert run("sfhushwavelet wavelet=morl", data).failed("wavelet=morl")


def test_envelopes_against_scipy():
    rows = noisy(np.zeros((5, 60)))
    peaks = sifting._maxima(rows)
    for row, mask, ours in zip(rows, peaks, sifting.envelope(rows, peaks), strict=True):
        inner = np.flatnonzero(mask)
        heights = np.r_[max(row[0], row[inner[0]]), row[inner], max(row[-1], row[inner[-1]])]
        plain = CubicSpline(np.r_[0, inner, 59], heights, bc_type="natural")(np.arange(60))
        np.testing.assert_allclose(ours, plain, atol=1e-4)


def test_emd_separates_two_tones_on_a_single_trace():
    slow, fast = np.sin(np.arange(401) / 15), 0.5 * np.sin(np.arange(401) / 1.3)
    assert snr(slow[20:-20], sfhush.emd(slow + fast, domain="time", nimf=1)[20:-20]) > 45


@pytest.mark.parametrize(
    "row", [np.ones(9), np.arange(9.0), np.array([1.0, -1]), np.array([0, 1.0, 0])]
)
def test_a_trend_has_no_mode(row):
    assert not sifting.first_mode(row[None], 200).any()


def test_band_limits_are_in_hertz():
    tones = np.tile(
        np.sin(2 * np.pi * np.outer([20, 80], 0.004 * np.arange(300)))[:, None], (1, 12, 1)
    )
    assert snr(tones[0], run("sfhushfx fmax=50 eps=1e-4", tones.sum(0)).data) > 35


def test_orthogonalisation_wins_back_leaked_signal():
    harsh = {"mode": "soft", "threshold": 3.5}
    plain, mended = (
        snr(CLEAN, sfhush.wavelet(noisy(CLEAN, 0.7), ortho=ortho, **harsh))
        for ortho in (False, True)
    )
    assert mended > plain + 3.5
