"""Which model comes first when each in turn made the data, and how often a wrong one is sure.

Models are ranked as `compare` ranks them, but on Laplace's approximation to the evidence. With
--misfit there is no C-V, and the I-V curves have each kind of shared misfit in turn.
"""

import numpy as np
from devices import log_uniform, measure, random_device, with_component
from harness import arguments, heading, percent, problem_of, row, run_trials, stream
from interval_coverage import LEFT_OUT, SCENARIOS

from schottky_bayes.posterior.optimise.least_squares import optimise
from schottky_bayes.posterior.optimise.start import find_start
from schottky_bayes.sampling.weights import normalised
from schottky_bayes.workflow.compare import common_errors

MODELS = ["thermionic", "gaussian", "patches", "interface-layer", "thermionic-diffusion"]
MISFITS = [name for name in SCENARIOS if name.startswith(("shared", "mechanism"))]


def simulated(model, misfit, rng, trial):
    sweep, kind = {"forward": 22, "reverse": 8}, MISFITS[trial % len(MISFITS)]
    while True:
        device = random_device(model, rng)
        if not misfit:
            return device, measure(device, rng, cv=8, **sweep)
        if SCENARIOS[kind]:
            shape = {"length": log_uniform(rng, 0.08, 0.5), "rms": log_uniform(rng, 0.02, 0.08)}
            return device, measure(device, rng, cv=0, **sweep, **SCENARIOS[kind], **shape)
        if whole := with_component(device, str(rng.choice(LEFT_OUT[kind])), rng, (0.02, 0.15)):
            return device, measure(whole, rng, cv=0, **sweep)


def probabilities(true_model, misfit, label, trial):
    device, data = simulated(true_model, misfit, stream(f"{label} {true_model}", trial), trial)
    problems = {model: problem_of(model, data, **device.settings) for model in MODELS}
    starts = {model: find_start(problem) for model, problem in problems.items()}
    errors = common_errors(problems, starts).whole
    peaks = (optimise(own.posterior.like(errors), own.best.u) for own in starts.values())
    return normalised(np.array([peak.log_mass for peak in peaks]))


if __name__ == "__main__":
    parser = arguments(__doc__, 60, MODELS)
    parser.add_argument("--misfit", action="store_true")
    parser.add_argument("--label", default="confusion", help="Another label gives other devices.")
    given = parser.parse_args()
    heading("truth", *MODELS, "wrong above 0.99")
    right, confident = [], []
    for model in given.models:
        trials = run_trials(
            probabilities, given.trials, given.jobs, model, given.misfit, given.label
        )
        table, truth = np.array(trials), MODELS.index(model)
        sure, first = np.delete(table, truth, axis=1).max(axis=1) > 0.99, table.argmax(axis=1)
        row(model, *np.bincount(first, minlength=len(MODELS)), sure.sum())
        right += (first == truth).tolist()
        confident += sure.tolist()
    print(f"\nTrue model first: {percent(right)}. Wrong above 0.99: {percent(confident)}.")
