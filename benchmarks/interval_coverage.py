"""How often 95 % intervals hold the truth on simulated devices, under each kind of misfit.

"white" data have I-V and C-V, and nothing but noise and 0.3 K thermometer errors. In the other
scenarios the I-V curves also carry a misfit of 2 to 8 %, or a mechanism that the model lacks.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from devices import log_uniform, measure, random_device, with_component
from harness import arguments, heading, percent, problem_of, row, run_trials, stream

import schottky_bayes as sb
from schottky_bayes.classical.analysis import classic
from schottky_bayes.posterior.optimise.start import find_start
from schottky_bayes.priors.materials import MATERIALS
from schottky_bayes.workflow.fit import sample_posterior

SCENARIOS = {
    "white": {},
    "each curve its own": {"misfit": "separate"},
    "shared along V, smooth": {"misfit": "voltage"},
    "shared along V, rough": {"misfit": "voltage", "form": "rough"},
    "shared along ln I, smooth": {"misfit": "current"},
    "shared along ln I, rough": {"misfit": "current", "form": "rough"},
    "mechanism left out": {},
    # The constants of the noise model were chosen without these.
    "a kink along V": {"misfit": "voltage", "form": "kink"},
    "a bump along V": {"misfit": "voltage", "form": "bump"},
    "a ripple along ln I": {"misfit": "current", "form": "ripple"},
    "steps along ln I": {"misfit": "current", "form": "steps"},
    "another mechanism left out": {},
}
MODELS = ("thermionic", "thermionic", "gaussian", "patches")
WITH_CV = ("thermionic", "gaussian", "patches", "interface-layer", "thermionic-diffusion")
LEFT_OUT = {
    "mechanism left out": (
        "excess-diode",
        "back-contact",
        "poole-frenkel",
        "space-charge",
        "low-patch",
    ),
    "another mechanism left out": (
        "hopping",
        "trap-tunnelling",
        "power-law",
        "freeze-out",
        "activated-shunt",
    ),
}
HEADLINE = ("phi_b", "n", "r_s")
LINE_FITS = {"phi_b": "semilog", "n": "semilog", "r_s": "bennett"}


def simulated(scenario, rng, trial):
    """The device as the fitted model sees it, and its curves."""
    models = WITH_CV if scenario == "white" else MODELS
    while True:
        device = random_device(models[trial % len(models)], rng, int(rng.integers(4, 7)))
        if scenario == "white":
            return device, measure(device, rng, cv=8)
        if scenario not in LEFT_OUT:
            shape = {"length": log_uniform(rng, 0.08, 0.5), "rms": log_uniform(rng, 0.02, 0.08)}
            return device, measure(device, rng, cv=0, **SCENARIOS[scenario], **shape)
        if whole := with_component(device, LEFT_OUT[scenario][trial % 5], rng, (0.02, 0.15)):
            return device, measure(whole, rng, cv=0)


def _intervals(estimates, truth):
    """For each parameter: whether its interval holds the truth, and its width."""
    # The true stray and constants are drawn much as their priors say, so they would flatter.
    names = set(estimates) & set(truth) - {"area", "richardson", "doping", "c_stray", "eps_r"}
    return {
        n: (
            estimates[n].lower <= truth[n] <= estimates[n].upper,
            estimates[n].upper - estimates[n].lower,
        )
        for n in names
    }


def _line_fits(device, data):
    """The textbook lines on one middle curve, with 1.96 of their own standard errors."""
    curve = data.curves[len(data) // 2]
    constants = MATERIALS[device.stated["material"]].constants
    lines = classic(replace(data, curves=(curve,)), constants)
    resistance = device.truth["r_s"] * (curve.temperature / 300) ** device.truth["r_s_exponent"]
    truth = device.truth | {"r_s": resistance}
    return {
        name: (abs(line.value - truth[name]) <= 1.96 * line.error, 3.92 * line.error)
        for name, method in LINE_FITS.items()
        for line in lines.select(method, name)
    }


def trial_of(scenario, label, sampled, trial):
    device, data = simulated(scenario, stream(f"{label} {scenario}", trial), trial)
    found, topics = {}, set()
    for noise in ("shared", "correlated"):
        if sampled and noise == "shared":
            problem = problem_of(
                device.model, data, noise=noise, ess=200, max_evaluations=40_000, **device.settings
            )
            fit = sample_posterior(problem, find_start(problem))
            topics |= {f.topic for f in fit.state.checks.findings if f.is_warning}
        else:
            fit = sb.quick_fit(data, device.model, noise=noise, **device.settings)
        found[noise] = _intervals(fit.parameters, device.truth)
    if scenario != "white" and device.model == "thermionic":
        found["line fits"] = _line_fits(device, data)
    return found, topics


def report(scenario, outcomes):
    held, wider = defaultdict(list), defaultdict(list)
    for found, _ in outcomes:
        for method, intervals in found.items():
            for name, (holds, width) in intervals.items():
                held[method, name].append(holds)
                held[method, "all"].append(holds)
                if method == "shared":
                    wider[name].append(width / found["correlated"][name][1])

    def shares(method):
        return ", ".join(
            f"{100 * np.mean(held[method, n]):.0f}" for n in HEADLINE if held[method, n]
        )

    alarms = [bool(topics & {"misfit", "stability"}) for _, topics in outcomes]
    row(
        scenario,
        len(outcomes),
        shares("shared"),
        percent(held["shared", "all"]),
        shares("correlated"),
        shares("line fits"),
        ", ".join(f"{np.median(wider[name]):.2f}" for name in HEADLINE),
        percent(alarms),
        sum("convergence" in topics for _, topics in outcomes),
    )


if __name__ == "__main__":
    parser = arguments(__doc__, 80)
    parser.add_argument("--scenarios", type=lambda text: text.split(";"), default=list(SCENARIOS))
    parser.add_argument("--label", default="coverage", help="Another label gives other devices.")
    parser.add_argument("--laplace", action="store_true", help="Least squares only, for speed.")
    given = parser.parse_args()
    print(f"Coverage in % and widths are those of {', '.join(HEADLINE)}.\n")
    heading(
        "misfit",
        "fits",
        "shared",
        "all parameters",
        "correlated",
        "line fits",
        "width, shared over correlated",
        "warned",
        "not converged",
    )
    for scenario in given.scenarios:
        report(
            scenario,
            run_trials(
                trial_of, given.trials, given.jobs, scenario, given.label, not given.laplace
            ),
        )
