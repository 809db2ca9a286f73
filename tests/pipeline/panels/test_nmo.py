import numpy as np
import pytest

import sfhush
from helpers import SHARED, from_rsf, needs_shared, noisy, run, saved, snr, to_rsf, to_segy

FIXTURES = SHARED / "madagascar/rsf"


@needs_shared
@pytest.mark.parametrize(
    ("source", "words", "expected", "decibels"),
    [
        ("nmo_in", "half=n", "nmo_out", 50),
        ("nmo_in", "", "nmo_out_half", 50),
        ("nmo_in", "offset=nmo_offset.rsf half=n str=0.7 mute=4", "nmo_out_offset", 50),
        ("nmo_out", "half=n inv=y", "inmo_out", 30),  # sfinmo is a damped fit, not an interpolation
    ],
)
def test_agrees_with_madagascar(source, words, expected, decibels, monkeypatch):
    monkeypatch.chdir(FIXTURES)
    ours = run(f"sfhushnmo velocity=nmo_vel.rsf {words}", FIXTURES / f"{source}.rsf").data
    theirs = from_rsf(FIXTURES / f"{expected}.rsf")
    # The splines are extended differently beyond the last sample.
    assert snr(theirs[..., :-2], ours[..., :-2]) > decibels
    assert snr(theirs, ours) > decibels - 10


def test_events_flatten_and_return():
    made = run("sfhushsynth n3=2 times=0.9,1.4 velocities=2000")
    flat = run("sfhushnmo vnmo=2000 half=n", made.out)
    assert np.all(flat.data[..., :300].argmax(-1) == 225)
    assert snr(made.data, run("sfhushnmo vnmo=2000 half=n inv=y", flat.out).data) > 40


def test_signal_above_the_stretch_mute_is_kept_and_noise_there_is_removed():
    clean = run("sfhushsynth n3=1 n2=80 d2=20 times=0.1,1 velocities=1800,2200")
    stream = run("sfhushnoise snr=10", clean.out).out
    muted = run("sfhushnmo tnmo=0.1,1 vnmo=1800,2200 half=n", to_rsf(np.ones((80, 500)), "d2=20"))
    lost = run("sfhushnmo tnmo=0.1,1 vnmo=1800,2200 half=n inv=y", muted.out).data == 0
    result = run("sfhushmssa tnmo=0.1,1 vnmo=1800,2200 half=n", stream).data
    assert np.sum(clean.data[lost] ** 2) > 0.05 * np.sum(clean.data**2)
    assert snr(clean.data[lost], result[lost]) > snr(clean.data[lost], from_rsf(stream)[lost]) + 3


def test_each_gather_has_its_own_velocities():
    gathers = np.stack([run(f"sfhushsynth n3=1 times=1 velocities={v}").data for v in (1800, 2600)])
    saved("v.rsf", np.outer([1800, 2600], np.ones(500)))
    stream = to_segy(
        gathers.reshape(80, 500), cdp=np.arange(80) // 40, offset=np.arange(80) % 40 * 40
    )
    assert np.all(run("sfhushnmo velocity=v.rsf format=rsf", stream).data.argmax(-1) == 250)


def test_faults_in_velocities_and_offsets():
    data = noisy(np.zeros((3, 8, 50)))
    saved("two.rsf", np.full((2, 50), 2000))
    saved("short.rsf", np.full(49, 2000))
    saved("zero.rsf", np.zeros(50))
    assert run("sfhushnmo velocity=two.rsf", data).failed("2 gathers")
    assert run("sfhushnmo velocity=short.rsf", data).failed("49", "50")
    assert run("sfhushnmo velocity=zero.rsf", data).failed("positive")
    assert run("sfhushnmo vnmo=2000 offset=short.rsf", data).failed("49 values")
    assert run("sfhushnmo tnmo=1,0 vnmo=2000,2100", data).failed("increase")
    assert run("sfhushnmo tnmo=0,1,2 vnmo=2000,2100", data).failed("3 values")
    assert run("sfhushnmo half=n", data).failed("velocity=")
    assert "unit" in run("sfhushfx vnmo=2", to_rsf(data, "d2=25")).err
    with pytest.raises(sfhush.HushError, match="offset"):
        sfhush.fx(data, dt=0.004, velocity=2000)


@pytest.mark.parametrize("kind", ["white", "band"])
@pytest.mark.parametrize("program", ["sfhushddtf patch=12", "sfhushmssa", "sfhush adapt=0"])
def test_stretched_noise_is_not_taken_for_signal(program, kind):
    clean = run("sfhushsynth n3=3")
    stream = run(f"sfhushnoise kind={kind}", clean.out).out
    nmo = "tnmo=0.6,1,1.4 vnmo=1800,2200,2600 half=n"
    plain, flat = (snr(clean.data, run(f"{program} group=3 {w}", stream).data) for w in ("", nmo))
    assert flat > plain + 1
