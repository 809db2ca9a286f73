import numpy as np
import pytest

from sfhush.neural.hush.add_back.examples import record_example
from sfhush.synthetic.records import RECORDS, random_record
from sfhush.synthetic.wave_equation import propagate


def test_a_modelled_wave_travels_at_the_velocity_of_its_medium():
    record = propagate(np.full((110, 160), 0.3, "f4"), 0.01, (3, 30), samples=130)
    near, far = record[40], record[100]
    lag = np.correlate(far, near, "full").argmax() - (len(near) - 1)
    assert 4 * lag == pytest.approx(60 / 0.3, rel=0.04)


def test_a_longer_relaxation_time_absorbs_more():
    medium = np.full((110, 160), 0.3, "f4")
    weak, strong = (abs(propagate(medium, time, (3, 30), 130)[100]).max() for time in (0.01, 0.3))
    assert strong < 0.7 * weak


@pytest.mark.parametrize("kind", RECORDS)
def test_records_are_quiet_before_their_first_break(kind):
    shares = []
    for seed in range(3):
        signal, first_break, _ = random_record(np.random.default_rng(seed), (24, 500), kind)
        is_early = np.arange(500) < first_break[:, None] - 40
        shares.append(np.sum(signal[is_early] ** 2) / np.sum(signal**2))
        assert np.mean(signal**2) == pytest.approx(1, rel=1e-3)
    assert np.median(shares) < 0.01


def test_examples_are_seeded_and_at_unit_rms():
    for seed in range(8):
        (one, _), (other, _) = (record_example(np.random.default_rng(seed)) for _ in range(2))
        np.testing.assert_array_equal(one.noisy, other.noisy)
        assert 0.9 < np.sqrt(np.mean(one.noisy[one.live] ** 2)) < 1.3
        assert not one.noisy[~one.live].any()
