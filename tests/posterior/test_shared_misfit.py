"""The default posterior: its shared misfit, its error budget, the meter's offset and the nodes."""

from dataclasses import replace

import numpy as np
import pytest

import schottky_bayes as sb
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.physics.registry import built_in
from schottky_bayes.posterior.condensing import condensed
from schottky_bayes.posterior.optimise.start import find_start
from schottky_bayes.posterior.problem import build_problem
from schottky_bayes.posterior.settings import Settings

TRUTH = {"phi_b": 0.7, "n": 1.05, "r_s": 20}
FORWARD = np.linspace(0.03, 0.5, 40)


def diode(voltage=FORWARD, change=lambda curve: curve.value, **truth):
    sweep = {"temperatures": (260, 290, 320, 350), "voltage": voltage}
    data = sb.simulate("thermionic", TRUTH | truth, material="n-Si", area=0.01, **sweep)
    return sb.Dataset(tuple(replace(curve, value=change(curve)) for curve in data))


def fit(data, **options):
    return sb.fit(data, material="n-Si", ess=200, **options)


def bent(curve):
    return curve.value * np.exp(0.06 * np.sin(14 * curve.voltage))


def test_a_shared_misfit_widens_the_draws_until_they_hold_the_truth():
    shared, correlated = (fit(diode(change=bent), noise=n) for n in ("shared", "correlated"))
    for name in ("n", "r_s"):
        own = shared.parameters[name]
        assert own.lower < TRUTH[name] < own.upper
        assert np.std(shared.draws[name]) > 1.3 * np.std(correlated.draws[name])


def test_the_residuals_are_those_of_the_closest_fit_however_wide_the_posterior():
    data = diode(change=lambda curve: curve.value * np.exp(0.5 * np.sin(9 * curve.voltage)))
    state = fit(data, prior={"r_s": "lognormal(40, 0.3)"}).state
    problem = build_problem(contact_of(None), data, state.settings)
    assert state.best == pytest.approx(find_start(problem).closest.u, abs=0.05)


def test_clean_data_get_the_least_misfit():
    (forward,) = (m for m in fit(diode()).state.checks.misfits if m.temperature is None)
    assert forward.allowed_for == pytest.approx(0.02, rel=0.25)


def test_every_command_gives_one_contact_the_same_posterior():
    data, options = diode(change=bent), {"material": "n-Si", "ess": 400, "jobs": 1}
    others = [name for name in built_in() if name != "thermionic"]
    compared = sb.compare(data, ["thermionic", "gaussian"], **options).fits["thermionic"]
    searched = sb.analyse(data, forbid=others, **options).best
    fitted = fit(data)
    for name in TRUTH:
        alone = fitted.parameters[name]
        for own in (compared.parameters[name], searched.parameters[name]):
            assert own.median == pytest.approx(alone.median, abs=0.25 * alone.sd)
            assert own.sd == pytest.approx(alone.sd, rel=0.15)


def test_the_offset_of_the_meter_is_fitted():
    data = diode(np.linspace(-0.3, 0.5, 81), lambda curve: curve.value + 2e-10, phi_b=0.9)
    found = fit(data).parameters
    assert found["i_offset"].median == pytest.approx(2e-10, rel=0.05)
    assert found["phi_b"].lower < 0.9 < found["phi_b"].upper


def test_a_branch_under_the_floor_is_not_tested():
    result = fit(diode(np.linspace(-0.5, 0.7, 60), phi_b=0.95), floor=1e-6)
    verdicts = {m.branch: m.verdict for m in result.state.checks.misfits if m.temperature is None}
    assert verdicts == {"forward": "described", "reverse": "not tested"}


def test_a_few_nodes_give_the_density_of_all_readings():
    data, settings = diode(np.linspace(-0.3, 0.5, 600)), {"material": "n-Si"}
    start = find_start(build_problem(contact_of(None), data, Settings.from_mapping(settings)))
    nodes = condensed(start.posterior, start.closest.u)
    assert len(nodes.observations) < len(start.posterior.observations) / 5
    points = np.random.default_rng(0).multivariate_normal(
        start.closest.u, start.closest.covariance, 30
    )
    exact = start.posterior.log_density(points)
    # The other points have left a curved ridge, and no sampler would keep them.
    likely = exact > start.closest.log_density - 20
    assert likely.sum() >= 10
    assert nodes.log_density(points[likely]) == pytest.approx(exact[likely], abs=0.2)


def test_the_budget_names_what_limits_each_number():
    def largest(result):
        return {budget.quantity: budget.largest for budget in result.state.checks.budgets}

    assert largest(fit(diode(change=bent)))["n"] == "misfit"
    one_curve = sb.Dataset(diode().curves[1:2])
    # At 290 K, 2 K move this barrier by 5 meV, and 10 % of the Richardson constant by 2.5 meV.
    known = {"prior": {"richardson": "lognormal(112, 0.1)"}}
    assert largest(fit(one_curve, thermometer=2, **known))["phi_b"] == "thermometer"
    assert largest(fit(one_curve, thermometer=0.01, **known))["phi_b"] == "richardson"
