"""Fit simulated contacts with their own model: is the optimum found, does the sampler converge,
and do the 95 % intervals hold the truth?

A name of a barrier model means that model alone, that of a component means it with `thermionic` or
`gaussian`, and a number means that many components drawn at random. The optimum counts as found
if the start is within 1 in log density of least squares begun at the truth.
"""

import sys

import numpy as np
from devices import COMPONENTS, measure, random_contact, random_device, random_parts
from harness import MODELS, arguments, heading, percent, problem_of, row, run_trials, spread, stream

import schottky_bayes as sb
from schottky_bayes.arrays import evenly
from schottky_bayes.posterior.optimise.least_squares import optimise
from schottky_bayes.posterior.optimise.start import find_start
from schottky_bayes.posterior.shared_misfit import carried
from schottky_bayes.priors.parameters import CONSTANTS
from schottky_bayes.workflow.fit import faithful_run

CASES = [*MODELS, *COMPONENTS, "resistance-scatter", "graded-doping", "2", "3", "4"]


def _device(case, rng, trial):
    if case in MODELS:
        return random_device(case, rng, int(rng.integers(5 if "double" in case else 3, 6)))
    while True:
        single = ("thermionic", "gaussian")[trial % 2], [case]
        try:
            return random_contact(
                *(random_parts(rng, int(case)) if case.isdigit() else single), rng
            )
        except (ValueError, sb.InputError):
            if not case.isdigit():
                raise


def outcome(case, sampled, trial):
    """The start's shortfall, whether the sampler converged, and which intervals hold."""
    rng = stream(f"start {case}", trial)
    device = _device(case, rng, trial)
    data = measure(device, rng, forward=22, reverse=8, cv=8 * (trial % 2 or "doping" in case))
    problem = problem_of(device.model, data, ess=400, **device.settings)
    start = find_start(problem)
    layout = start.sampled.layout
    truth = {"r_sh": 1e16, "i_offset": 0.0} | device.truth
    values = layout.constrained(start.best.u)
    values = np.array([truth.get(n, x) for n, x in zip(layout.names, values, strict=True)])
    reference = optimise(start.sampled, np.clip(layout.unconstrained(values), -6, 6))
    shortfall = reference.log_density - max(mode.log_density for mode in start.modes)
    if not sampled:
        return shortfall, True, 0, []
    _, run, _ = faithful_run(problem, start, rng)
    if shortfall >= 1 or not run.converged:
        print(
            f"{case} {trial}: {device.model}, {shortfall=:.1f}, {run.converged=}", file=sys.stderr
        )
    u = evenly(run.draws.reshape(-1, len(values)), 1000)
    draws = layout.constrained(carried(start.sampled, start.best.u, u, start.misfit, rng))
    lower, upper = np.quantile(draws, [0.025, 0.975], axis=0)
    # The true constants are drawn much as their priors say, so they would flatter.
    judged = [name in device.truth and name not in CONSTANTS for name in layout.names]
    return (
        shortfall,
        run.converged,
        run.evaluations,
        ((lower <= values) & (values <= upper))[judged].tolist(),
    )


def report(name, outcomes):
    shortfalls, converged, evaluations, held = zip(*outcomes, strict=True)
    held = np.concatenate(held)
    sampled = (
        (sum(converged), spread(np.array(evaluations) / 1000), percent(held))
        if held.size
        else ("",) * 3
    )
    row(name, len(outcomes), int(np.sum(np.array(shortfalls) < 1)), *sampled)


if __name__ == "__main__":
    parser = arguments(__doc__, 100, CASES)
    parser.add_argument("--start-only", action="store_true", help="Do not sample.")
    given = parser.parse_args()
    heading(
        "contact",
        "fits",
        "optimum found",
        "converged",
        "thousand evaluations",
        "intervals that hold",
    )
    everything = []
    for case in given.models:
        outcomes = run_trials(outcome, given.trials, given.jobs, case, not given.start_only)
        report(case, outcomes)
        everything += outcomes
    report("all", everything)
