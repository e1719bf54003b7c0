"""Simulation-based calibration (Talts et al. 2018) with independent noise.

Parameters are drawn from the priors and data from the likelihood. If the sampler is right, the
truth's rank among posterior draws is uniform. The exit status is 1 if it is not, as it must be
with --drop-jacobian.
"""

import sys
from dataclasses import replace

import numpy as np
from harness import MODELS, arguments, heading, problem_of, row, run_trials, stream
from scipy import stats

import schottky_bayes as sb
from schottky_bayes.physics.registry import get_model
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.optimise.start import find_start
from schottky_bayes.workflow.fit import run_sampler

LEVEL = 0.05
DRAWS = 99
VOLTAGE = np.concatenate([[-2, -1, -0.3, -0.05], np.linspace(0.03, 0.55, 10)])
BIAS = np.linspace(-3, 0, 6)
# The defaults span contacts that no meter could read; these keep the curves measurable.
MEASURABLE = {
    "phi_b": "normal(0.8, 0.05)",
    "phi_b2": "normal(0.55, 0.05)",
    "r_s": "lognormal(20, 1)",
    "r_s_exponent": "normal(1, 1)",
    "c_stray": "normal(0, 3e-13)",
    "noise_forward": "lognormal(0.02, 0.5)",
    "noise_reverse": "lognormal(0.02, 0.5)",
    "noise_cv": "lognormal(0.003, 0.5)",
}


class WithoutJacobian(Posterior):
    def log_prior(self, u):
        jacobians = (s.prior.log_jacobian(u[:, i]) for i, s in enumerate(self.layout.unknowns))
        return super().log_prior(u) - sum(jacobians)


def _problem(model, data):
    own = get_model(model).parameter_names
    prior = {name: sb.priors.PARAMETERS[name].prior.scaled(0.4) for name in own}
    prior |= {name: p for name, p in MEASURABLE.items() if name != "phi_b2" or name in own}
    settings = {"material": "n-Si", "doping": 2e16, "noise": "independent", "floor": 1e-10}
    return problem_of(
        model, data, prior=prior, fix={"i_offset": 0}, ess=200, max_evaluations=30_000, **settings
    )


def _template():
    curves = [sb.Curve("iv", VOLTAGE, VOLTAGE, t, area=0.01) for t in (260.0, 300.0, 350.0)]
    return sb.Dataset((*curves, sb.Curve("cv", BIAS, np.ones(6), 300.0, area=0.01)))


def simulated(model, rng):
    """The true coordinates, and the problem of data drawn from the likelihood at them."""
    template = _problem(model, _template())
    posterior, points = template.posterior, template.posterior.observations
    u = rng.standard_normal((200, len(posterior.layout.unknowns)))
    u = u[posterior.allowed(posterior.layout.constrained(u))][0]
    x = posterior.layout.constrained(u[None])
    scaled = posterior.scaled_prediction(x)[0]
    scaled += posterior.gaussian.deviation(posterior.scales(x[0])) * rng.standard_normal(
        len(scaled)
    )
    curves = [
        replace(curve, value=curve.observable.from_scale(scaled[points.curve == index], floor))
        for index, (curve, floor) in enumerate(zip(template.data, template.floors, strict=True))
    ]
    return u, _problem(model, sb.Dataset(tuple(curves)))


def ranks(model, drop_jacobian, trial):
    """Each parameter's rank and the log likelihood's, spread over (0, 1); and convergence."""
    rng = stream(f"ranks {model}", trial)
    truth, problem = simulated(model, rng)
    start = find_start(problem)
    posterior = start.posterior
    if drop_jacobian:
        parts = posterior.contact, posterior.layout, posterior.observations, posterior.noise
        start = replace(start, sampled=WithoutJacobian(*parts))
    run = run_sampler(problem, start, rng)
    draws = run.draws.reshape(-1, len(truth))
    u = np.vstack([truth, draws[np.linspace(0, len(draws) - 1, DRAWS).astype(int)]])
    table = np.column_stack([u, posterior.log_likelihood(posterior.layout.constrained(u))])
    spread = (np.sum(table[1:] < table[0], axis=0) + rng.random(table.shape[1])) / (DRAWS + 1)
    return dict(zip([*posterior.layout.names, "likelihood"], spread, strict=True)), run.converged


def p_values(outcomes):
    """For each quantity: Kolmogorov-Smirnov tests of the ranks, and of their distance from 1/2."""
    found = {}
    for name in outcomes[0][0]:
        spread = np.array([outcome[name] for outcome, _ in outcomes])
        found[name] = stats.kstest(spread, "uniform").pvalue
        found[f"{name} (width)"] = stats.kstest(np.abs(2 * spread - 1), "uniform").pvalue
    return found


if __name__ == "__main__":
    parser = arguments(__doc__, 200, [model for model in MODELS if model != "double-gaussian"])
    parser.add_argument("--drop-jacobian", action="store_true")
    given = parser.parse_args()
    heading("model", "converged", "tests", "smallest p", "of")
    everything = []
    for model in given.models:
        outcomes = run_trials(ranks, given.trials, given.jobs, model, given.drop_jacobian)
        found = p_values(outcomes)
        worst = min(found, key=found.get)
        row(model, sum(done for _, done in outcomes), len(found), f"{found[worst]:.2g}", worst)
        everything += found.values()
    limit = LEVEL / len(everything)
    uniform = min(everything) > limit
    print(f"\nRanks are {'' if uniform else 'NOT '}uniform: the limit for p is {limit:.2g}.")
    sys.exit(not uniform)
