"""Each observable is whole."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schottky_bayes.observables.registry import BRANCHES, OBSERVABLES
from schottky_bayes.priors.parameters import NOISE_SCALES


@pytest.mark.parametrize("observable", OBSERVABLES.values(), ids=list(OBSERVABLES))
@given(value=st.floats(1e-15, 1e3), floor=st.floats(1e-13, 1e-6))
def test_a_scale_is_undone_and_has_the_slope_that_the_likelihood_assumes(observable, value, floor):
    floor *= observable.has_floor
    values = np.array([value, value + 1e-5 * np.hypot(value, floor)])
    scaled = observable.to_scale(values, floor)
    assert observable.from_scale(scaled, floor)[0] == pytest.approx(
        value, abs=1e-9 * floor, rel=1e-9
    )
    assert np.diff(scaled)[0] == pytest.approx(1e-5, rel=1e-3)


def test_stored_results_keep_the_order_of_their_points():
    assert list(OBSERVABLES)[:5] == ["iv", "cv", "rac", "is", "n"]
    assert list(BRANCHES)[:6] == ["forward", "reverse", "cv", "rac", "is", "n"]


def test_every_branch_has_a_noise_scale():
    assert {f"noise_{name}" for name in BRANCHES} == set(NOISE_SCALES)
