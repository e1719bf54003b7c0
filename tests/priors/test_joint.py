import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from schottky_bayes.priors import LogNormal, LogUniform, Normal, Uniform
from schottky_bayes.priors.joint import JointMap

PRIORS = (
    Normal(0.8, 0.3),
    Normal(0, 0.12, 0),
    Normal(1.1, 0.2, 1, 2),
    LogNormal(1e12, 8),
    LogNormal(3e-5, 4, 0, 0.1),
    Uniform(-1, 3),
    LogUniform(1, 1e4),
)


@given(st.lists(st.tuples(st.sampled_from(PRIORS), st.floats(-9, 9)), min_size=1, max_size=8))
def test_many_priors_at_once_give_what_each_gives_alone(pairs):
    priors, u = zip(*pairs, strict=True)
    expected = [prior.from_unconstrained(score) for prior, score in pairs]
    np.testing.assert_allclose(JointMap(priors)(np.array([u, u]))[1], expected, rtol=1e-13)
