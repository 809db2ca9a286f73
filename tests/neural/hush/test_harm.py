"""The first cases of each kind in benchmarks/harm.py, and the hardest of the rest."""

import pytest

import harm
from harm_cases import FAMILIES, NOISE_FREE

# These go in with so little noise that there is next to nothing to gain, and most to lose.
HARDEST = {"raw shots with 80 dB of range": range(36), "gathers after NMO": (1, 2, 3, 19)}


@pytest.mark.parametrize("family", [family for family in FAMILIES if family not in HARDEST])
def test_nothing_comes_out_worse_than_it_went_in(family):
    for number in range(6):
        assert min(harm.gains(family, number)) > 0, number


@pytest.mark.parametrize("family", HARDEST)
def test_the_hardest_cases_are_not_harmed(family):
    for number in HARDEST[family]:
        assert min(harm.gains(family, number)) > -harm.HARMFUL_LOSS, number


@pytest.mark.parametrize(
    ("family", "number", "loss"),
    [("gathers after NMO", 0, 0.7), ("8 to 24 traces", 15, 1.4), ("8 to 24 traces", 27, 1.7)],
)
def test_the_misses_that_the_benchmarks_count_get_no_worse(family, number, loss):
    assert min(harm.gains(family, number)) > -loss - 0.4  # room for another processor's rounding


@pytest.mark.parametrize("kind", NOISE_FREE)
def test_noise_free_data_come_back(kind):
    assert harm.noise_free_snr(kind, 0) > 40


def test_amplitudes_along_offset_are_kept_through_a_reversal():
    assert harm.amplitude_error(0) < 0.05


def test_noise_alone_yields_no_events():
    assert max(harm.share_left_of_noise(number) for number in range(3)) < 0.05
