"""The misfit that a search always allows for, against dense linear algebra and refits."""

from dataclasses import replace

import numpy as np
import pytest

import schottky_bayes as sb
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.posterior.least_misfit import allowing_for_misfit, shifts_by_misfit
from schottky_bayes.posterior.optimise.least_squares import optimise
from schottky_bayes.posterior.optimise.start import find_start
from schottky_bayes.posterior.problem import build_problem
from schottky_bayes.posterior.settings import Settings
from schottky_bayes.posterior.smooth_errors import any_smooth_error


@pytest.fixture(scope="module")
def start():
    sweep = {"temperatures": (270, 310, 350), "voltage": np.linspace(0.05, 0.6, 25)}
    truth = {"phi_b": 0.7, "n": 1.05, "r_s": 20}
    data = sb.simulate("thermionic", truth, material="n-Si", area=0.01, **sweep)
    settings = Settings.from_mapping({"material": "n-Si", "fix": {"r_sh": np.inf}})
    return find_start(build_problem(contact_of("thermionic"), data, settings))


def shapes_of(start):
    posterior = start.posterior
    model = posterior.scaled_prediction(posterior.layout.constrained(start.best.u)[None])[0]
    return 0.025 * any_smooth_error((posterior.observations.voltage, model))


def test_the_misfit_has_the_stated_size_everywhere(start):
    assert np.sqrt(np.sum(shapes_of(start) ** 2, axis=0)) == pytest.approx(0.025, rel=0.02)


def test_residuals_weigh_as_under_the_whole_covariance(start):
    posterior, shapes = start.posterior, shapes_of(start)
    scales = posterior.scales(posterior.layout.constrained(start.best.u))
    thermal = posterior.gaussian.thermometer_patterns()
    covariance = np.diag(scales[0] ** 2 / posterior.noise.weights)
    covariance += thermal.T @ thermal + shapes.T @ shapes
    rng = np.random.default_rng(0)
    residuals = rng.multivariate_normal(np.zeros(len(covariance)), covariance, 5)
    white = allowing_for_misfit(posterior, start.best.u).gaussian.whitened(residuals, scales)
    expected = np.sum(residuals * np.linalg.solve(covariance, residuals.T).T, axis=1)
    assert np.sum(white**2, axis=1) == pytest.approx(expected, rel=0.01)


def test_the_shifts_are_those_of_fitting_bent_curves_again(start):
    posterior, data = start.posterior, start.posterior.observations
    best = optimise(posterior, start.best.u)
    scores = 0.2 * np.random.default_rng(0).standard_normal(len(shapes := shapes_of(start)))
    bent = replace(posterior, observations=data.reading(data.scaled + scores @ shapes))
    moved = optimise(bent, best.u, rounds=1).u - best.u
    expected = scores @ shifts_by_misfit(posterior, best.u)[1:]
    columns = [posterior.layout.names.index(name) for name in ("n", "r_s")]
    assert moved[columns] == pytest.approx(expected[columns], rel=0.05)
