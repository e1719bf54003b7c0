"""The default noise model against the manual's equations, written out with dense matrices.

Nothing below `Plain` uses the package's physics, likelihood, optimiser or sampler.
"""

import numpy as np
import pytest
from scipy import constants, optimize, special, stats

import schottky_bayes as sb
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.posterior.common_errors import with_common_errors
from schottky_bayes.posterior.optimise.least_squares import optimise
from schottky_bayes.posterior.optimise.start import find_start
from schottky_bayes.posterior.problem import build_problem
from schottky_bayes.posterior.settings import Settings

TEMPERATURES, VOLTAGE, FLOOR = (270.0, 310.0, 350.0), np.linspace(0.06, 0.6, 20), 1e-12
NAMES, CENTRE, WIDTH = ("phi_b", "n", "r_s"), np.array([0.7, 1.2, 20]), np.array([0.1, 0.03, 3])
SETTINGS = {
    "fix": {"r_sh": np.inf, "r_s_exponent": 0, "area": 0.01, "richardson": 112},
    "prior": {n: f"normal({c},{w})" for n, c, w in zip(NAMES, CENTRE, WIDTH, strict=True)},
    "floor": FLOOR,
}


def matern(axis, length):
    distance = np.sqrt(3) * np.abs(axis[:, None] - axis) / np.ptp(axis) / length
    return (1 + distance) * np.exp(-distance)


class Plain:
    def __init__(self):
        self.t, self.v = np.repeat(TEMPERATURES, 20), np.tile(VOLTAGE, 3)
        noise = 0.005 * np.random.default_rng(1).standard_normal(60)
        self.y = self.curves(np.zeros(3)) + 0.05 * np.sin(17 * self.v) + noise
        self.u, self.weight, self.scale = np.zeros(3), 1.0, 0.03
        self.same = self.t[:, None] == self.t
        for _ in range(8):
            self.improve()
        means = self.residual.reshape(30, 2).mean(axis=1)
        white = np.mean(np.diff(self.residual.reshape(3, 20), 2) ** 2) / 6
        kernel = matern(self.v, 0.3) + matern(self.curves(self.u), 0.3)
        kernel *= matern(self.t, 3.0) / 2
        left = self.cleaner @ (np.eye(60) - self.hat)
        share = max(np.trace(left @ kernel @ left.T) / 60, 1 / 9)
        self.size = np.sqrt((np.mean(means**2) - white / 2) / share + 0.02**2)
        self.misfit = self.size**2 * kernel
        self.errors += 2 * self.size**2 * np.eye(60)
        self.fit()

    def curves(self, u, warming=0.0):
        phi_b, n, r_s = np.moveaxis(CENTRE + WIDTH * u, -1, 0)[..., None]
        t = self.t + warming
        kt = constants.k / constants.e * t
        i_s, a = 0.01 * 112 * t**2 * np.exp(-phi_b / kt), n * kt
        omega = special.wrightomega(np.log(i_s * r_s / a) + (self.v + i_s * r_s) / a)
        return np.arcsinh((a / r_s * omega - i_s) / FLOOR)

    def whitened(self, u, y):
        return np.concatenate([(y - self.curves(u)) @ self.whitener.T, u], axis=-1)

    def fit(self):
        self.whitener = np.linalg.inv(np.linalg.cholesky(self.errors))
        found = optimize.least_squares(self.whitened, self.u, args=(self.y,))
        self.u, self.covariance = found.x, np.linalg.inv(found.jac.T @ found.jac)
        self.slopes = np.linalg.solve(self.whitener, -found.jac[:60])

    def improve(self):
        thermal = 0.3 * (self.curves(self.u, 0.01) - self.curves(self.u)) / 0.01
        white = np.eye(60) * self.scale**2 / self.weight
        self.errors = white + np.outer(thermal, thermal) * self.same
        self.fit()
        self.hat = self.slopes @ self.covariance @ self.slopes.T @ np.linalg.inv(self.errors)
        self.cleaner = white @ np.linalg.inv(self.errors)
        self.residual = self.cleaner @ (self.y - self.curves(self.u))
        means = self.residual.reshape(30, 2).mean(axis=1)
        self.weight = min(np.mean(self.residual**2) / np.mean(2 * means**2), 1.0)
        freedom = 60 * self.weight - np.trace(self.hat)
        self.scale = np.sqrt(self.weight * np.sum(self.residual**2) / freedom)

    def draws(self, count=1500):
        """Each chain of Metropolis steps has a misfit of its own, and gives its last point."""
        rng = np.random.default_rng(0)
        y = rng.multivariate_normal(self.y, self.misfit, count, method="eigh")
        u, steps = np.tile(self.u, (count, 1)), np.linalg.cholesky(self.covariance)
        energy = np.sum(self.whitened(u, y) ** 2, axis=1) / 2
        for _ in range(200):
            trial = u + 1.3 * rng.standard_normal(u.shape) @ steps.T
            own = np.sum(self.whitened(trial, y) ** 2, axis=1) / 2
            taken = own < energy + rng.standard_exponential(count)
            u[taken], energy[taken] = trial[taken], own[taken]
        return CENTRE + WIDTH * u


@pytest.fixture(scope="module")
def plain():
    return Plain()


@pytest.fixture(scope="module")
def data(plain):
    currents = FLOOR * np.sinh(plain.y.reshape(3, 20))
    pairs = zip(currents, TEMPERATURES, strict=True)
    return sb.Dataset(tuple(sb.Curve("iv", VOLTAGE, i, t, area=0.01) for i, t in pairs))


@pytest.fixture(scope="module")
def fit(data):
    return sb.fit(data, **SETTINGS)


def test_the_weight_and_the_size_of_the_misfit_are_those_of_the_manual(plain, fit):
    assert fit.state.noise.weights == pytest.approx(plain.weight, rel=0.1)
    assert fit.state.checks.misfits[0].allowed_for == pytest.approx(plain.size, rel=0.05)


def test_the_draws_are_those_of_another_sampler_on_misfitted_data(plain, fit):
    theirs = plain.draws()
    ours = np.column_stack([fit.draws[name].ravel() for name in NAMES])
    levels = [0.025, 0.5, 0.975]
    gaps = np.quantile(ours, levels, axis=0) - np.quantile(theirs, levels, axis=0)
    # Chance alone moves an outer quantile of these draws by 0.1 deviations.
    assert np.abs(gaps / theirs.std(axis=0)).max() < 0.3
    without = WIDTH * np.sqrt(np.diag(plain.covariance))
    assert theirs[:, 2].std() > 2 * without[2], "The misfit must matter, or this tests nothing."


def test_the_ranking_integrates_the_misfit_out(plain, data):
    """The odds of two priors, since the weights leave a constant in every evidence."""

    def start_with(prior):
        settings = SETTINGS | {"prior": SETTINGS["prior"] | {"n": prior}}
        return find_start(build_problem(contact_of(None), data, Settings.from_mapping(settings)))

    def expected(width, shift):
        slopes = plain.slopes * [1, width, 1]
        centre = plain.curves(plain.u) + plain.slopes @ ([0, shift, 0] - plain.u)
        covariance = plain.errors + plain.misfit + slopes @ slopes.T
        return stats.multivariate_normal(centre, covariance).logpdf(plain.y)

    first, second = start_with("normal(1.2,0.03)"), start_with("normal(1.23,0.003)")
    errors = with_common_errors(first.posterior, first.closest.u, shared=True)
    found = [optimise(own.posterior.like(errors), own.best.u).log_mass for own in (first, second)]
    assert found[0] - found[1] == pytest.approx(expected(1, 0) - expected(0.1, 1), rel=0.15)
