import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import schottky_bayes as sb
from schottky_bayes.data.cleaning.floor import estimate_floor
from schottky_bayes.observables.current import CURRENT
from schottky_bayes.posterior.noise import Gaussian, Noise, autocorrelation_time
from schottky_bayes.posterior.observations import Observations


def observations(uncertain):
    voltage = np.array([-1, -0.5, 0.1, 0.2, 0.3])
    error = np.abs(voltage) * 0.05 if uncertain else None
    curves = [sb.Curve("iv", voltage, voltage * t, t, uncertainty=error) for t in (2.0, 3.0)]
    curves.insert(1, sb.Curve("cv", voltage, voltage + 2, 3.0))
    return Observations.of(sb.Dataset(tuple(curves)), [0.5, 0.0, 0.5])


@given(st.integers(0, 1000), st.booleans())
def test_thermometer_term_equals_the_full_multivariate_normal(seed, uncertain):
    rng = np.random.default_rng(seed)
    points = observations(uncertain)
    residual, thermal = rng.normal(0, 0.1, (2, len(points)))
    scales = rng.uniform(0.02, 0.2, 3)
    gaussian = Gaussian(points, Noise(np.ones(len(points)), thermal))
    slope = 1 / np.hypot(points.value, points.floor)
    together = points.temperature[:, None] == points.temperature
    variance = scales[points.branch] ** 2 + (points.uncertainty * slope) ** 2
    covariance = np.diag(variance) + np.outer(thermal, thermal) * together
    expected = stats.multivariate_normal(cov=covariance).logpdf(residual) + np.log(slope).sum()
    found = gaussian.log_density(residual[None], scales[None])
    assert found[0] == pytest.approx(expected)
    exponent = residual @ np.linalg.solve(covariance, residual)
    assert np.sum(gaussian.whitened(residual, scales) ** 2) == pytest.approx(exponent)


def test_a_weight_of_two_is_the_point_measured_twice():
    points, rng = observations(False), np.random.default_rng(0)
    residual, thermal = rng.normal(0, 0.1, (2, len(points)))
    twice = np.repeat(np.arange(len(points)), 2)
    weighted = Gaussian(points, Noise(np.full(len(points), 2.0), thermal))
    repeated = Gaussian(points[twice], Noise(np.ones(len(twice)), thermal[twice]))
    scales = np.array([[0.1, 0.2, 0.05]])
    assert weighted.log_density(residual[None], scales) == pytest.approx(
        repeated.log_density(residual[None, twice], scales)
    )


@pytest.mark.parametrize("memory", [0.0, 0.5, 0.9])
def test_autocorrelation_time_of_an_autoregressive_series(memory):
    series = signal.lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=200_000))
    assert autocorrelation_time(series) == pytest.approx((1 + memory) / (1 - memory), rel=0.1)


def test_an_offset_counts_as_one_point():
    assert autocorrelation_time(np.ones(50)) == pytest.approx(50)


@given(st.floats(-1e3, 1e3), st.floats(1e-15, 1e-3))
def test_the_scale_is_asinh(current, floor):
    scaled = CURRENT.to_scale(np.array([current]), np.array([floor]))
    assert scaled[0] == pytest.approx(np.arcsinh(current / floor), abs=1e-12)
    assert CURRENT.from_scale(scaled, floor)[0] == pytest.approx(
        current, rel=1e-9, abs=1e-12 * floor
    )


def diode(noise, offset, rng):
    voltage = np.linspace(-1, 0.5, 151)
    current = 1e-13 * np.expm1(voltage / 0.027)
    current += np.hypot(0.01 * current, noise) * rng.standard_normal(151) + offset
    return sb.Curve("iv", voltage, current, 300.0)


@pytest.mark.parametrize("noise", [1e-13, 1e-11, 1e-9])
def test_floor_is_where_absolute_noise_meets_relative(noise):
    rng = np.random.default_rng(0)
    found = estimate_floor([diode(noise, 0, rng) for _ in range(4)])
    assert found[0].noise == pytest.approx(noise, rel=0.3)
    assert 0.5 < min(f.floor for f in found) / (100 * noise) < 2


def test_an_offset_does_not_raise_the_floor():
    (found,) = estimate_floor([diode(1e-13, 3e-10, np.random.default_rng(0))])
    assert found.offset == pytest.approx(3e-10, rel=0.01)
    assert found.floor < found.offset < found.clear / 50
