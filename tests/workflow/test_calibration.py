"""A small seeded part of the calibration scripts in benchmarks/."""

import importlib

import numpy as np
import pytest
from scipy.special import logsumexp

from schottky_bayes.posterior.condensing import condensed
from schottky_bayes.posterior.optimise.start import find_start, refitted
from schottky_bayes.workflow.fit import faithful_run
from support import ROOT


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module


def test_ranks_are_uniform_and_not_so_without_the_jacobian(script):
    calibration = script("rank_calibration")
    right, wrong = (
        calibration.p_values([calibration.ranks("thermionic", drop, trial) for trial in range(40)])
        for drop in (False, True)
    )
    assert min(wrong.values()) < calibration.LEVEL / len(wrong) < min(right.values())


def test_intervals_cover_a_shared_misfit_where_correlated_noise_does_not(script):
    trial_of = script("interval_coverage").trial_of
    outcomes = [trial_of("shared along V, smooth", "test", False, 4 * i)[0] for i in range(8)]
    shared, correlated = (
        np.mean([holds for outcome in outcomes for holds, _ in outcome[method].values()])
        for method in ("shared", "correlated")
    )
    assert shared > 0.75 > correlated


def test_the_start_finds_the_optimum_of_each_model_and_component(script):
    recovery = script("contact_recovery")
    cases = [case for case in recovery.CASES if not case.isdigit()]
    assert [case for case in cases if recovery.outcome(case, False, 1)[0] >= 1] == []


def test_the_true_model_comes_first(script):
    confusion = script("confusion")
    assert (
        confusion.MODELS[np.argmax(confusion.probabilities("patches", False, "confusion", 0))]
        == "patches"
    )


@pytest.mark.parametrize("name", ["per_temperature", "gaussian", "interface_layer", "two_barrier"])
def test_the_posterior_equals_one_written_plainly(script, name):
    start = find_start(getattr(script("problems"), name)())
    plain = script("plain").PlainPosterior(start.posterior)
    points = np.random.default_rng(0).multivariate_normal(
        start.best.u, start.best.covariance / 9, 10
    )
    expected = [plain.log_density(u) for u in points]
    np.testing.assert_allclose(start.posterior.log_density(points), expected, rtol=0, atol=1e-3)


def test_nodes_that_fail_away_from_the_optimum_are_replaced(script):
    """A shunt shows in the first readings alone, which a node chosen without it blurs."""
    problem = script("problems").two_barrier(noise="correlated")
    start = find_start(problem)
    unshunted = max(start.modes, key=lambda mode: mode.u[start.sampled.layout.names.index("r_sh")])
    blurred = refitted(start, condensed(start.posterior, unshunted.u, 12))
    rng = np.random.default_rng(0)
    used, run, evidence = faithful_run(problem, blurred, rng)
    assert len(used.sampled.observations) == len(start.posterior.observations)
    plain = script("plain").PlainPosterior(start.posterior)
    points = run.proposal.sample(rng, 3000)
    with np.errstate(all="ignore"):
        log_weights = [plain.log_density(u) for u in points] - run.proposal.log_pdf(points)
    assert evidence.value == pytest.approx(logsumexp(log_weights) - np.log(3000), abs=0.15)
