import numpy as np
import pytest

from lines import line
from sfhush.dsp.shot_terms import correlate, shot_terms


def estimated(shots):
    triples = (shots[first : first + 3].swapaxes(0, 1) for first in range(len(shots) - 2))
    return shot_terms(np.array([correlate(triple, 12) for triple in triples]))


def roughness(values):
    """The scatter from shot to shot. A smooth error does no harm, since it is put back."""
    return np.diff(values, 2).std() / 6**0.5


@pytest.mark.parametrize(("static", "strength"), [(1.5, 0.25), (0, 0)])
def test_terms_are_found_in_noise(static, strength):
    made = line(static=static, strength=strength)
    statics, strengths = estimated(made.recorded())
    assert roughness(statics - made.statics) < 0.06
    assert roughness(np.log(strengths / made.strengths)) < 0.03


def test_a_noisier_shot_is_not_taken_for_a_stronger_one():
    made = line(channels=32, strength=0.25)
    shots = made.recorded(0.3)
    shots[::3] = made.recorded(1.5)[::3]
    assert roughness(np.log(estimated(shots)[1] / made.strengths)) < 0.05


@pytest.mark.parametrize("seed", range(3))
def test_noise_alone_has_no_terms(seed):
    statics, strengths = estimated(np.random.default_rng(seed).standard_normal((24, 16, 128)))
    assert not statics.any()
    assert (strengths == 1).all()
