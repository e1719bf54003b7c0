import numpy as np
import pytest
from scipy import stats

from schottky_bayes.sampling.convergence import diagnose
from schottky_bayes.sampling.driver import sample
from schottky_bayes.sampling.evidence import evidence_of, quick_evidence
from schottky_bayes.sampling.local_steps import local_step
from schottky_bayes.sampling.population import fitted_to
from schottky_bayes.sampling.proposal.density import Proposal
from schottky_bayes.sampling.proposal.patching import patched
from schottky_bayes.sampling.statistics import pareto_k
from schottky_bayes.sampling.tempering import tempered_log_evidence
from schottky_bayes.sampling.weights import Weighed


def start_at(*centres, sd=1.0):
    centres = np.array(centres, dtype=float)
    covariances = np.array([sd**2 * np.eye(centres.shape[1])] * len(centres))
    return Proposal.around(centres, covariances, np.zeros(len(centres)))


def flat(run):
    return run.draws.reshape(-1, run.draws.shape[-1])


def unit_gaussian(x):
    return stats.norm.logpdf(x).sum(axis=1)


def test_correlated_gaussian_from_a_poor_start():
    widths = np.array([1.0, 0.1, 0.01, 2.0, 0.5])
    correlation = 0.9 ** np.abs(np.subtract.outer(range(5), range(5)))
    target = stats.multivariate_normal(np.arange(5) / 4, correlation * np.outer(widths, widths))
    run = sample(target.logpdf, start_at(np.zeros(5)), np.random.default_rng(0), ess=16_000)
    assert run.converged
    assert np.all(np.abs(flat(run).mean(axis=0) - target.mean) < 0.03 * widths)
    np.testing.assert_allclose(flat(run).std(axis=0), widths, rtol=0.03)
    np.testing.assert_allclose(np.corrcoef(flat(run).T), correlation, atol=0.03)


def test_thin_curved_ridge():
    def banana(x):
        return unit_gaussian(x[:, :2]) + stats.norm.logpdf(x[:, 2], x[:, 0] ** 2 - x[:, 1], 0.005)

    rng = np.random.default_rng(0)
    run = sample(banana, start_at([0, 0, 0], sd=0.01), rng, ess=4000)
    assert run.converged
    np.testing.assert_allclose(flat(run).std(axis=0), [1, 1, 3**0.5], rtol=0.06)
    assert evidence_of(run, banana, rng).value == pytest.approx(0, abs=0.05)


def test_regions_follow_two_arms_that_bend_in_different_ways():
    def arms(x):
        rising = stats.norm.logpdf(x[:, 2], 0.2 * (x[:, 0] ** 2 + 1), 0.002)
        falling = stats.norm.logpdf(x[:, 2], -0.2 * (x[:, 1] ** 2 + 1), 0.002)
        return unit_gaussian(x[:, :2]) + np.logaddexp(rising, falling) - np.log(2)

    rng = np.random.default_rng(0)
    x, y, z = rng.standard_normal((3, 4000))
    points = np.column_stack(
        [x, y, 0.2 * np.where(rng.random(4000) < 0.5, x**2 + 1, -(y**2) - 1) + 0.002 * z]
    )
    one, several = (
        Weighed.draw(
            arms,
            fitted_to(points, arms(points), start_at([0] * 3), rng, regions=count),
            rng,
            20_000,
        )
        for count in (1, 4)
    )
    assert several.efficiency > max(0.3, 3 * one.efficiency)
    assert np.exp(several.log_weights).mean() == pytest.approx(1, abs=0.03)


def test_separate_modes_get_their_shares():
    def two_modes(x):
        left = np.log(0.8) + stats.norm.logpdf(x, -2, 0.02).sum(axis=1)
        return np.logaddexp(left, np.log(0.2) + stats.norm.logpdf(x, 2, 0.1).sum(axis=1))

    rng = np.random.default_rng(0)
    run = sample(two_modes, start_at([-2] * 3, [2] * 3, sd=0.05), rng, ess=4000)
    assert run.converged
    assert np.mean(flat(run)[:, 0] > 0) == pytest.approx(0.2, abs=0.025)
    assert evidence_of(run, two_modes, rng).value == pytest.approx(0, abs=0.05)


def test_evidence_of_a_linear_gaussian_problem_by_every_method():
    rng = np.random.default_rng(0)
    design, noise = rng.normal(size=(30, 6)), 0.1
    y = design @ rng.normal(size=6) + noise * rng.normal(size=30)
    exact = stats.multivariate_normal(cov=design @ design.T + noise**2 * np.eye(30)).logpdf(y)

    def posterior(x):
        return unit_gaussian(x) + stats.norm.logpdf(y, x @ design.T, noise).sum(axis=1)

    start = start_at(np.linalg.lstsq(design, y)[0], sd=0.05)
    evidence = evidence_of(sample(posterior, start, rng), posterior, rng)
    assert evidence.method == "bridge sampling"
    assert abs(evidence.value - exact) < min(0.05, 4 * evidence.error)
    quick = quick_evidence(posterior, start, rng)
    assert abs(quick.value - exact) < 4 * quick.error < 0.2
    paths = [tempered_log_evidence(posterior, start, rng) for _ in range(16)]
    assert abs(np.mean(paths) - exact) < 4 * np.std(paths) / 4 < 0.3


def test_nan_rejects_the_proposal():
    def half(x):
        return np.where(x[:, 0] > 0, unit_gaussian(x), np.nan)

    run = sample(half, start_at([0.5, 0]), np.random.default_rng(0))
    assert run.converged
    assert flat(run)[:, 0].min() > 0
    assert flat(run)[:, 0].mean() == pytest.approx((2 / np.pi) ** 0.5, abs=0.06)


def test_one_seed_gives_one_result():
    first, again, other = (
        sample(unit_gaussian, start_at([0, 0]), np.random.default_rng(seed)).draws
        for seed in (1, 1, 2)
    )
    np.testing.assert_array_equal(first, again)
    assert not np.array_equal(first[:, :100], other[:, :100])


def test_the_cap_stops_a_run_and_says_so():
    rng = np.random.default_rng(0)
    run = sample(unit_gaussian, start_at([0, 0]), rng, ess=1e6, max_evaluations=5000)
    assert not run.converged
    assert run.evaluations < 7000


def test_interruption_keeps_the_draws():
    def impatient(task, share):
        if share > 0.3:
            raise KeyboardInterrupt

    run = sample(unit_gaussian, start_at([0, 0]), np.random.default_rng(0), progress=impatient)
    assert run.interrupted and not run.converged
    assert run.draws.shape[1] > 100


def test_diagnostics_see_autocorrelation_drift_and_stuck_walkers():
    rng = np.random.default_rng(0)
    white = rng.normal(size=(4, 24, 200, 1))
    assert diagnose(white).shortfall(1000) < 1
    repeated = np.repeat(white[:, :, :20], 10, axis=2)
    assert diagnose(repeated).ess_bulk[0] == pytest.approx(white.size / 10, rel=0.25)
    drifting = white + np.linspace(0, 1, 200)[:, None]
    assert diagnose(drifting).drift[0] > 1.01
    white[2, 5] = 0.3
    assert diagnose(white).stuck_walkers == 1
    assert diagnose(white).shortfall(1000) > 1


@pytest.mark.parametrize("shape", [0.2, 1.0])
def test_pareto_k_finds_the_tail(shape):
    weights = stats.genpareto(shape).rvs(40_000, random_state=0)
    assert pareto_k(np.log(weights)) == pytest.approx(shape, abs=0.2)


def test_short_steps_keep_the_density_under_a_mixture_that_misses_it():
    rng = np.random.default_rng(0)
    proposal = Proposal.blend(
        [(0.7, start_at([1, 0], [-2, 1], sd=0.4)), (0.3, start_at([0, -1], sd=2))]
    )
    first = points = rng.standard_normal((20_000, 2))
    log_density = unit_gaussian(points)
    for _ in range(12):
        points, log_density, _ = local_step(proposal, unit_gaussian, points, log_density, rng)
    assert np.mean(np.any(points != first, axis=1)) > 0.99
    assert min(stats.kstest(column, "norm").pvalue for column in points.T) > 0.001


def test_patches_cover_a_thin_arm_that_the_proposal_misses():
    widths = np.array([1, 0.01, 0.01, 0.01])
    arm = stats.multivariate_normal([0, 3, 0, 0], np.diag(widths**2))

    def density(x):
        return np.logaddexp(np.log(0.9) + unit_gaussian(x), np.log(0.1) + arm.logpdf(x))

    def quadratic(point):
        return (arm.mean - point) / widths**2, np.diag(widths**-2.0)

    rng, start = np.random.default_rng(0), start_at(np.zeros(4))
    points = np.vstack([rng.standard_normal((900, 4)), arm.rvs(100, random_state=rng)])
    mended = patched(start, points, density(points), np.ones(1000, dtype=int), quadratic)
    drawn = Weighed.draw(density, mended, rng, 20_000)
    weights = np.exp(drawn.log_weights)
    assert drawn.efficiency > 0.3
    assert weights.mean() == pytest.approx(1, abs=0.03)
    assert np.mean(weights * (np.abs(drawn.points[:, 1] - 3) < 0.05)) == pytest.approx(
        0.1, abs=0.015
    )
