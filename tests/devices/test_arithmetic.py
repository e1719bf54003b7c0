"""Differences, lines and powers, against closed forms and plain simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from schottky_bayes.devices.line import line_through
from schottky_bayes.devices.series import DeviceSeries
from schottky_bayes.devices.values import DeviceValues


def values(numbers, own, common=0.0, *, logarithmic=False):
    names = {f"D{i}": f"x[D{i}]" for i in range(len(numbers))}
    count = len(numbers)
    return DeviceValues(
        "x", "eV", True, logarithmic, names, list(numbers), [own] * count, [[common]] * count
    )


@given(common=st.floats(0, 10), gap=st.floats(-1, 1), own=st.floats(1e-4, 0.1))
def test_a_shared_error_cancels(common, gap, own):
    quantity = values([0.8, 0.8 + gap], own, common)
    found, back = quantity.difference("D0", "D1"), quantity.difference("D1", "D0")
    assert (found.median, found.sd) == pytest.approx((gap, 2**0.5 * own))
    assert (back.lower, back.change) == (pytest.approx(-found.upper), found.change)


def test_the_difference_of_two_lognormal_values():
    rng = np.random.default_rng(0)
    one, other = np.exp(
        [[2.0], [2.3]] + 0.1 * rng.normal(size=(2, 10**5)) + 0.2 * rng.normal(size=10**5)
    )
    found = values([2.0, 2.3], 0.1, 0.2, logarithmic=True).difference("D0", "D1")
    assert [found.lower, found.upper] == pytest.approx(
        np.quantile(other - one, [0.025, 0.975]), abs=0.1
    )


@pytest.mark.parametrize("count", [2, 4, 10])
def test_equal_devices_are_seldom_called_different(count):
    draws = np.random.default_rng(count).normal(size=(2000, count))
    assert 0.015 < np.mean([values(own, 1.0, 5.0).differs for own in draws]) < 0.065


def test_a_change_is_only_possible_if_one_of_many_pairs_could_show_it_by_chance():
    gap = 2.3 * 2**0.5
    assert values([0, gap], 1.0).difference("D0", "D1").change == "real"
    assert values([0, gap, 0, 0], 1.0).difference("D0", "D1").change == "possible"


def test_a_line_without_scatter_is_that_of_least_squares():
    x, y = np.array([1.0, 2, 4, 7]), np.array([0.1, 0.35, 0.7, 1.45])
    found = line_through(values(y, 0.05, 3.0), x, 0.0)
    assert found.slope.median == pytest.approx(stats.linregress(x, y).slope)
    assert found.slope.sd == pytest.approx(0.05 / np.linalg.norm(x - x.mean()), rel=1e-3)
    assert found.is_straight


def test_a_line_through_a_wide_scatter_has_about_students_interval():
    x = np.arange(12.0)
    y = 0.2 * x + np.random.default_rng(0).normal(size=12)
    found, plain = line_through(values(y, 0.01), x, 5.0), stats.linregress(x, y)
    assert found.slope.upper - plain.slope == pytest.approx(
        stats.t.ppf(0.975, 10) * plain.stderr, rel=0.1
    )
    assert not found.is_straight


def scaling(diameters, power):
    path = values(power * np.log(diameters), 0.02, logarithmic=True)
    sizes = dict(zip(path.names, diameters, strict=True))
    return DeviceSeries(list(sizes), [], diameters=sizes, paths=[path]).scaling["x"]


@pytest.mark.parametrize(
    ("power", "place"), [(2, "area"), (1, "edge"), (0, "fixture"), (1.5, ""), (3, "")]
)
def test_the_power_names_a_place(power, place):
    found = scaling([0.01, 0.02, 0.05, 0.1], power)
    assert (found.median, found.place) == (pytest.approx(power, abs=1e-6), place)


def test_two_similar_sizes_settle_nothing():
    assert scaling([0.05, 0.1], 1).place == ""
    assert scaling([0.01, 0.1], 1).place == "edge"


def test_a_step_between_labels_is_set_against_the_scatter():
    def step(numbers):
        quantity = values(numbers, 0.001)
        metals = dict(zip(quantity.names, ["Ni"] * 3 + ["Pt"] * 3, strict=True))
        (trend,) = DeviceSeries(list(metals), [quantity], {"metal": metals}).trends
        assert trend.name == "x, metal Pt less Ni"
        return trend.line.slope

    assert step([0.80, 0.801, 0.799, 0.82, 0.821, 0.819]).lower > 0.01
    assert step([0.80, 0.84, 0.76, 0.82, 0.86, 0.78]).lower < 0
