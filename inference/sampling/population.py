"""Fit a proposal to a population of points that Metropolis steps keep moving.

Where a few importance weights outweigh all the rest, there is nothing left to fit a proposal to. A
population has no weights, so it serves where the first proposal is poor.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.sampling.local_steps import local_step
from schottky_bayes.sampling.proposal.density import Proposal
from schottky_bayes.sampling.proposal.patching import Quadratic, patched
from schottky_bayes.sampling.warmup import adapt, refined, with_regions
from schottky_bayes.sampling.weights import LogDensity, Weighed

_MOST_ROUNDS = 10
_REMEMBERED_ROUNDS = 4
_GOOD_ACCEPTANCE = 0.35


@dataclass(frozen=True, eq=False)
class Warm:
    """What a warm-up leaves: the proposal, points to start from, and how good the proposal is."""

    proposal: Proposal
    pool: Weighed
    efficiency: float


def population_size(start: Proposal) -> int:
    return 400 + 40 * start.dimension


def heaviest(drawn: Weighed) -> Array:
    """The heaviest of these points, which may lie where no optimum is near."""
    return np.asarray(drawn.points[np.argsort(-drawn.log_weights)[: len(drawn) // 20]])


def likely(log_density: Array, dimension: int) -> Array:
    """The indices of the points that have not missed the posterior, by lying far below the rest."""
    level = np.quantile(log_density[np.isfinite(log_density)], 0.75) - 4 - 1.5 * dimension**0.5
    return np.flatnonzero(log_density > level)


def evolved(
    density: LogDensity,
    points: Array,
    start: Proposal,
    rng: np.random.Generator,
    budget: int,
    on_round: Callable[[], None],
    quadratic: Quadratic | None = None,
) -> Warm:
    """Fit a proposal to the points and move them with it in turn, until it stops improving."""
    log_density = density(points)
    if np.isfinite(log_density).sum() < 3 * start.dimension + 10:
        return Warm(*adapt(density, start, rng, budget, on_round), 0.0)
    chosen = np.resize(likely(log_density, start.dimension), len(points))
    history = [Weighed.even(points[chosen], log_density[chosen])]
    best, stale = 0.0, 0
    for number in range(_MOST_ROUNDS):
        on_round()
        points, log_density = history[-1].points, history[-1].log_density
        seen = _by_walker(history)
        proposal = fitted_to(seen.points, seen.log_density, start, rng, simple=number == 0)
        offered = Weighed.draw(density, proposal, rng, len(points))
        log_ratio = offered.log_weights - (log_density - proposal.log_pdf(points))
        taken = log_ratio > -rng.standard_exponential(len(points))
        points = np.where(taken[:, None], offered.points, points)
        log_density = np.where(taken, offered.log_density, log_density)
        points, log_density, _ = local_step(proposal, density, points, log_density, rng)
        forgotten = max(number % 2, len(history) + 1 - _REMEMBERED_ROUNDS)
        history = [*history[forgotten:], Weighed.even(points, log_density)]
        acceptance = float(taken.mean())
        stale = 0 if acceptance > 1.1 * best else stale + 1
        best, budget = max(best, acceptance), budget - 2 * len(points)
        if budget <= 0 or (number > 0 and acceptance > _GOOD_ACCEPTANCE) or stale >= 2:
            break
    seen = _by_walker(history)
    return Warm(
        fitted_to(seen.points, seen.log_density, start, rng, quadratic=quadratic),
        history[-1],
        min(offered.efficiency, acceptance),
    )


def fitted_to(
    points: Array,
    log_density: Array,
    start: Proposal,
    rng: np.random.Generator,
    *,
    simple: bool = False,
    regions: int = 1,
    quadratic: Quadratic | None = None,
) -> Proposal:
    """The proposal for points that follow the density. Some may be there more than once."""
    _, first, counts = np.unique(
        points @ rng.standard_normal(start.dimension), return_index=True, return_counts=True
    )
    order = np.argsort(first)
    first, counts = first[order], counts[order]
    fitted = refined(
        Weighed(points[first], log_density[first], log_density[first] - np.log(counts)),
        start,
        rng,
        simple=simple,
        easy=False,
    )
    if regions > 1:
        fitted = with_regions(fitted, points[first], counts, rng, regions)
    if quadratic is None:
        return fitted
    return patched(fitted, points[first], log_density[first], counts, quadratic)


def _by_walker(history: list[Weighed]) -> Weighed:
    joined = Weighed.joined(history)
    return joined[np.arange(len(joined)).reshape(len(history), -1).T.ravel()]
