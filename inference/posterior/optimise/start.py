"""The deterministic start: the optima of least squares, and the noise model that they freeze."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.errors import InputError
from schottky_bayes.posterior.condensing import coarsest, condensed
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.noise import branch_weights, curve_weights
from schottky_bayes.posterior.optimise.least_squares import Optimum, optimise
from schottky_bayes.posterior.optimise.screen import Screen
from schottky_bayes.posterior.problem import Problem
from schottky_bayes.posterior.shared_misfit import loosened, misfit_sizes
from schottky_bayes.spelling import command, option

_MOST_MODES = 4
# A mode whose Laplace evidence is this far below the best holds no draws.
_NEGLIGIBLE = 12.0
_WEIGHTS = {"shared": branch_weights, "correlated": curve_weights}
_WEIGHT_ROUNDS = 6
_WEIGHING_NODES = 24


@dataclass(frozen=True, eq=False)
class Start:
    posterior: Posterior
    """On every reading, with its weights frozen."""
    sampled: Posterior
    """What the sampler evaluates: the same on a few nodes, and loosened by the misfit."""
    modes: tuple[Optimum, ...]
    """Distinct optima, the heaviest first."""
    misfit: Mapping[str, float]
    """The rms of the shared misfit on each branch. It is empty for the other noise models."""
    closest: Optimum
    """The optimum of `posterior`, by whose residuals the contact is judged."""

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


def start_from(problem: Problem, points: Sequence[Array]) -> Start:
    """The start from rough optima, best first."""
    posterior, weighed_at = weighed(problem, points[0])
    start = _frozen(problem, posterior, [weighed_at.u, *points[1:]])
    if not weighed_at.is_near(start.closest):
        # Another optimum leads under those weights, so its residuals must set them.
        posterior, weighed_at = weighed(problem, start.closest.u)
        start = _frozen(problem, posterior, [weighed_at.u, *(mode.u for mode in start.modes)])
    return start


def on_fine_nodes(start: Start) -> Posterior:
    """The posterior that is sampled, on nodes that are as good as the readings."""
    fine = condensed(loosened(start.posterior, start.closest.u, start.misfit), start.closest.u)
    return start.sampled if len(fine.observations) == len(start.sampled.observations) else fine


def refitted(start: Start, sampled: Posterior, points: Iterable[Array] = ()) -> Start:
    """The start with another posterior on its nodes, from these points or from its own modes."""
    points = list(points) or [mode.u for mode in start.modes]
    return replace(start, sampled=sampled, modes=_heaviest(optimise(sampled, u) for u in points))


def log_rms_misfit(start: Start) -> float:
    """The mean over points of ln(its branch's rms residual): lower is a closer fit."""
    branch = start.posterior.gaussian.branch
    counts = np.bincount(branch)
    mean_squares = (
        np.bincount(branch, start.posterior.cleaned_residuals(start.closest.u) ** 2) / counts
    )
    return float(0.5 * counts @ np.log(mean_squares + 1e-30) / counts.sum())


def weighed(problem: Problem, u: Array) -> tuple[Posterior, Optimum]:
    """Iterate the fit and the weights that its residuals ask for."""
    posterior = problem.posterior
    weights = posterior.noise.weights
    for _ in range(_WEIGHT_ROUNDS):
        posterior = posterior.with_noise(posterior.noise.weighted(weights))
        posterior = posterior.with_noise(problem.noise_at(posterior, u))
        optimum = optimise(condensed(posterior, u, _WEIGHING_NODES), u)
        u = optimum.u
        if rule := _WEIGHTS.get(problem.settings.noise):
            weights = rule(posterior.observations, np.nan_to_num(posterior.cleaned_residuals(u)))
        if np.max(np.abs(np.log(weights / posterior.noise.weights))) < 0.1:
            break
    return posterior, optimum


def _frozen(problem: Problem, posterior: Posterior, points: Sequence[Array]) -> Start:
    nodes = condensed(posterior, points[0])
    others = (optimise(nodes, u, rounds=4, steps=30) for u in points[1:])
    optima = [optimise(nodes, points[0]), *others]
    closest = _heaviest(optima)[0]
    misfit = misfit_sizes(posterior, closest.u) if problem.settings.noise == "shared" else {}
    whole = loosened(posterior, closest.u, misfit)
    fine = condensed(whole, closest.u)
    coarse = coarsest(whole, fine, closest.u)
    modes = _heaviest(optimise(coarse, own.u) for own in optima)
    typical = coarse.residuals(coarse.layout.constrained(modes[0].u)[None])[0]
    return Start(posterior, replace(coarse, typical=typical), modes, misfit, closest)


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
