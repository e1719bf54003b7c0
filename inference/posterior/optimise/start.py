"""The deterministic start: the optima of least squares, and the noise model that they freeze."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.errors import InputError
from schottky_bayes.posterior.condensing import coarsest, condensed
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.noise import weights_for
from schottky_bayes.posterior.optimise.least_squares import Optimum, optimise
from schottky_bayes.posterior.optimise.screen import Screen
from schottky_bayes.posterior.problem import Problem
from schottky_bayes.posterior.shared_misfit import ErrorModel, error_model, widened
from schottky_bayes.spelling import command, option

_MOST_MODES = 4
# A mode whose Laplace evidence is this far below the best holds no draws.
_NEGLIGIBLE = 12.0
_WEIGHT_ROUNDS = 6
_WEIGHING_NODES = 24


@dataclass(frozen=True, eq=False)
class Start:
    posterior: Posterior
    """On every reading, with its weights frozen."""
    sampled: Posterior
    """The same on a few nodes of each curve, which is what the sampler evaluates."""
    modes: tuple[Optimum, ...]
    """Distinct optima, the heaviest first."""
    errors: ErrorModel | None = None
    """None until `with_errors` has sized them."""
    closest: Optimum | None = None
    """The optimum before a widening, which lets the priors pull the modes away from the data."""

    @property
    def best(self) -> Optimum:
        return self.modes[0]


def find_start(problem: Problem) -> Start:
    trials = Screen(problem).grown()
    if not trials:
        raise InputError(
            f"The {problem.posterior.contact.name} model cannot be evaluated anywhere near these "
            f"data. Check the units and polarity with {command('inspect')}, and any "
            f"{option('fix')} or {option('prior')}."
        )
    return start_from(problem, [trial.optimum.u for trial in trials[:_MOST_MODES]])


def start_from(problem: Problem, points: Sequence[Array], weights: Array | None = None) -> Start:
    """The start from rough optima, best first. Without `weights`, its own residuals set them."""
    if weights is not None or problem.settings.noise == "independent":
        posterior = problem.posterior
        posterior = (
            posterior
            if weights is None
            else posterior.with_noise(posterior.noise.weighted(weights))
        )
        return _frozen(posterior.with_noise(problem.noise_at(posterior, points[0])), points)
    posterior, weighed_at = weighed(problem, points[0])
    start = _frozen(posterior, [weighed_at.u, *points[1:]])
    if not weighed_at.is_near(start.best):
        # Another optimum leads under those weights, so its residuals must set them.
        posterior, weighed_at = weighed(problem, start.best.u)
        start = _frozen(posterior, [weighed_at.u, *(mode.u for mode in start.modes[1:])])
    return start


def with_errors(problem: Problem, start: Start) -> Start:
    """The start with its errors sized, and widened by the misfit if the noise model is "shared"."""
    if start.errors is not None:
        return start
    shared = problem.settings.noise == "shared"
    errors = error_model(start.posterior, start.best.u, sized=shared)
    start = replace(start, errors=errors)
    if shared and errors.widening.size:
        start = replace(start, closest=start.best)
        return refitted(start, widened(start.sampled, start.best.u, errors.widening))
    return start


def on_fine_nodes(start: Start) -> Posterior:
    """The posterior that is sampled, on nodes that are as good as the readings."""
    u = (start.closest or start.best).u
    fine = condensed(start.posterior, u)
    if len(fine.observations) == len(start.sampled.observations):
        return start.sampled
    return widened(fine, u, start.errors.widening) if start.errors and start.closest else fine


def reweighted(problem: Problem, start: Start, weights: Array) -> Start:
    """The start under another model's weights."""
    if np.array_equal(weights, start.posterior.noise.weights):
        return start
    return start_from(problem, [mode.u for mode in start.modes], weights)


def refitted(start: Start, sampled: Posterior, points: Iterable[Array] = ()) -> Start:
    """The start with another posterior on its nodes, from these points or from its own modes."""
    points = list(points) or [mode.u for mode in start.modes]
    return replace(start, sampled=sampled, modes=_heaviest(optimise(sampled, u) for u in points))


def log_rms_misfit(start: Start) -> float:
    """The mean over points of ln(its branch's rms residual): lower is a closer fit."""
    branch = start.posterior.gaussian.branch
    counts = np.bincount(branch)
    mean_squares = (
        np.bincount(branch, start.posterior.cleaned_residuals(start.best.u) ** 2) / counts
    )
    return float(0.5 * counts @ np.log(mean_squares + 1e-30) / counts.sum())


def weighed(problem: Problem, u: Array) -> tuple[Posterior, Optimum]:
    """Iterate the fit and the weights 1/tau of its residuals."""
    posterior = problem.posterior
    weights = posterior.noise.weights
    for _ in range(_WEIGHT_ROUNDS):
        posterior = posterior.with_noise(posterior.noise.weighted(weights))
        posterior = posterior.with_noise(problem.noise_at(posterior, u))
        optimum = optimise(condensed(posterior, u, _WEIGHING_NODES), u)
        u = optimum.u
        weights = weights_for(
            posterior.observations,
            np.nan_to_num(posterior.cleaned_residuals(u)),
            pooled=problem.settings.noise == "shared",
        )
        if np.max(np.abs(np.log(weights / posterior.noise.weights))) < 0.1:
            break
    return posterior, optimum


def _frozen(posterior: Posterior, points: Sequence[Array]) -> Start:
    fine = condensed(posterior, points[0])
    first = optimise(fine, points[0])
    coarse = coarsest(posterior, fine, first.u)
    modes = _heaviest(
        [optimise(coarse, first.u), *(optimise(coarse, u, rounds=4, steps=30) for u in points[1:])]
    )
    typical = coarse.residuals(coarse.layout.constrained(modes[0].u)[None])[0]
    return Start(posterior, replace(coarse, typical=typical), modes)


def _heaviest(optima: Iterable[Optimum]) -> tuple[Optimum, ...]:
    ranked: list[Optimum] = []
    for optimum in sorted(optima, key=lambda optimum: -optimum.log_mass):
        if math.isfinite(optimum.log_density) and not any(map(optimum.meets, ranked)):
            ranked.append(optimum)
    if not ranked:
        raise InputError(
            "Least squares found no values at which the model can be evaluated. Check the units "
            f"and polarity with {command('inspect')}, and any {option('fix')} or "
            f"{option('prior')}."
        )
    return tuple(mode for mode in ranked if mode.log_mass > ranked[0].log_mass - _NEGLIGIBLE)
