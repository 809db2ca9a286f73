import re

import numpy as np
import pytest
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

import sfhush
from helpers import events, noisy, run, saved, snr, to_rsf, to_segy

CLEAN = events(64, 128)
NOISY = noisy(CLEAN, 0.5)


def scores(words, data, **options):
    done = run(f"sfhushscore {words}", data, **options)
    assert re.fullmatch(rb"\w+=\S+( \w+=\S+)+\n", done.out), done.err
    return {key: float(value) for key, value in re.findall(r"(\w+)=(\S+)", done.out.decode())}


@pytest.mark.parametrize("traces", [64, 4000])  # the second goes in tiles
def test_scores_against_scikit_image(traces):
    clean = np.resize(CLEAN, (traces, 128))
    data = noisy(clean, 0.5)
    saved("clean.sgy", to_segy(clean))
    expected = {
        "snr": snr(clean, data),
        "psnr": peak_signal_noise_ratio(clean, data, data_range=abs(clean).max()),
        "ssim": structural_similarity(
            clean.astype(float), data.astype(float), data_range=np.ptp(clean)
        ),
    }
    assert scores("clean=clean.sgy", data, pipe=True) == pytest.approx(expected, abs=1e-3)
    assert {name: getattr(sfhush, name)(clean, data) for name in expected} == pytest.approx(
        expected, abs=1e-3
    )
    assert scores("clean=clean.sgy peak=255", data)["psnr"] == pytest.approx(
        peak_signal_noise_ratio(clean, data, data_range=255), abs=1e-3
    )


def test_scores_of_a_copy_and_of_a_mismatch():
    saved("clean.rsf", CLEAN)
    assert scores("clean=clean.rsf", CLEAN) == {"snr": np.inf, "psnr": np.inf, "ssim": 1}
    assert run("sfhushscore clean=clean.rsf", CLEAN[:9]).failed("9 and 64")
    assert run("sfhushscore clean=clean.rsf", to_segy(CLEAN[:9]), pipe=True).failed(
        "number of traces"
    )
    assert run("sfhushscore clean=clean.rsf", CLEAN[:, :9]).failed("samples")
    assert run("sfhushscore peak=1", CLEAN).failed("clean=")


def test_leakage_rises_with_lost_signal():
    saved("noisy.rsf", NOISY)
    found = [scores("noisy=noisy.rsf", share * CLEAN) for share in (1, 0.8, 0.5)]
    assert found[0]["leakage"] < 0.06
    assert found[2]["leakage"] > 1.5 * found[1]["leakage"] > 6 * found[0]["leakage"]
    assert found[0]["removed"] == pytest.approx(0.2, abs=0.01)
    saved("out.rsf", 0.5 * CLEAN)
    assert scores("denoised=out.rsf", NOISY) == found[2]
    assert sfhush.leakage(NOISY, 0.5 * CLEAN) == pytest.approx(found[2]["leakage"], abs=1e-3)


def test_local_similarity_finds_where_data_agree():
    other = np.concatenate([1e-9 * NOISY[:32], 1e-9 * noisy(0 * CLEAN, seed=5)[32:]])
    saved("other.rsf", other)
    raw = run("sfhushlocsim other=other.rsf rect1=12 rect2=4 raw=y", NOISY).data
    assert raw[:20].mean() > 0.95
    assert raw[44:].mean() < 0.2
    np.testing.assert_allclose(
        sfhush.local_similarity(NOISY, other, rect1=12, rect2=4), ((1 + raw) / 2) ** 4, atol=1e-3
    )


def peak_of(done):
    index = np.unravel_index(done.data.argmax(), done.data.shape)[::-1]
    return [
        float(done.keys.get(f"o{k}")) + float(done.keys[f"d{k}"]) * i
        for k, i in enumerate(index, 1)
    ]


def test_spectra_have_the_right_axes():
    x, t = np.ogrid[:40, :250]
    wave = 3 * np.sin(2 * np.pi * (30 * t * 0.002 * 2 - 0.005 * 25 * x))
    stream = to_rsf(wave, 'd1=4 unit1="ms" d2=25 unit2="m" o1=500')
    mean, fk = run("sfhushspec", stream), run("sfhushspec kind=fk", stream)
    assert (mean.keys["label1"], mean.keys["unit1"], fk.keys["unit2"]) == ("Frequency", "Hz", "1/m")
    assert mean.data.shape == (1, 126)
    assert (peak_of(mean)[0], mean.data.max()) == pytest.approx((30, 3))
    assert peak_of(fk) == pytest.approx([30, 0.005])


def test_spectra_of_single_traces_and_of_each_section():
    data = noisy(np.zeros((3, 900, 100)))
    data[:, 5] = 0
    plain = abs(np.fft.rfft(data)) / 50
    np.testing.assert_allclose(run("sfhushspec kind=traces", data).data, plain, atol=1e-5)
    np.testing.assert_allclose(
        run("sfhushspec trace=800", data).data[:, 0], plain[:, 799], atol=1e-5
    )
    np.testing.assert_allclose(run("sfhushspec", data).data[:, 0], plain.sum(1) / 899, atol=1e-5)
    assert run("sfhushspec gather=2 norm=y db=y", data).data.max() == 0
    assert run("sfhushspec trace=901", data).failed("900")
