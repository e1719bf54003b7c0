"""Adapt the proposal to the posterior before any draw is kept.

This is adaptive multiple importance sampling (Cornuet et al. 2012): every round's points are
weighed against all the proposals so far, tempered if a few would dominate, and fitted again.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.sampling.proposal.density import Part, Proposal
from schottky_bayes.sampling.proposal.density_fit import fit_part, fit_regions, spread_over
from schottky_bayes.sampling.proposal.mixture import Mixture, log_sum_exp
from schottky_bayes.sampling.weights import (
    LogDensity,
    Weighed,
    effective_size,
    normalised,
    tempering_power,
)

_GOOD_EFFICIENCY = 0.5
_REGIONAL_SHARE = 0.7
_MOST_ROUNDS = 24
_REMEMBERED_ROUNDS = 8


def proposal_for(
    points: Array, weights: Array, rng: np.random.Generator, reach: float = 0.05
) -> Proposal:
    """The fitted density, with the share `reach` in a wider copy that finds what it misses."""
    return Proposal((_reaching(fit_part(points, weights, rng, simple=False), reach),))


def recentred(density: LogDensity, proposal: Proposal) -> Proposal:
    """A proposal of one standard component, moved by the slope of the log weights of its draws."""
    (part,), size = proposal.parts, proposal.dimension
    # A fixed stream makes the first proposal a property of the problem.
    drawn = Weighed.draw(density, proposal, np.random.default_rng(0), 15 * size)
    if not np.isfinite(least := np.sort(drawn.log_weights)[len(drawn) // 10]):
        return proposal
    design = np.column_stack([part.reshaped(drawn.points)[0], np.ones(len(drawn))])
    slopes = np.linalg.lstsq(design, np.maximum(drawn.log_weights, least), rcond=None)[0][:size]
    moved = replace(part.mixture, centres=np.clip(slopes, -2, 2)[None])
    return Proposal((replace(part, mixture=moved),))


def with_regions(
    proposal: Proposal, points: Array, weights: Array, rng: np.random.Generator, regions: int
) -> Proposal:
    """The proposal, with most of its mass given to parts that each follow one region."""
    parts = tuple(_reaching(part, 0.12) for part in fit_regions(points, weights, rng, regions))
    if not parts:
        return proposal
    return Proposal.blend([(1 - _REGIONAL_SHARE, proposal), (_REGIONAL_SHARE, Proposal(parts))])


def _reaching(core: Part, reach: float) -> Part:
    mixture = Mixture.joined([(1 - reach, core.mixture), (reach, core.mixture.widened(1.5, 3))])
    return replace(core, mixture=mixture)


def refined(
    pool: Weighed,
    start: Proposal,
    rng: np.random.Generator,
    *,
    simple: bool = False,
    easy: bool = True,
) -> Proposal:
    """A proposal fitted to weighed points, tempered if a few of them would dominate."""
    power = tempering_power(pool.log_weights, _enough(pool))
    log_weights = power * pool.log_weights
    core = fit_part(pool.points, normalised(log_weights), rng, simple=simple)
    easy = easy and power == 1 and pool.efficiency > 0.25
    fitted = _reaching(core, 0.04 if easy else 0.12)
    # Walkers stick where the proposal is too thin, which a likelihood fit hardly penalises. So a
    # further component goes where the posterior most exceeds the fit.
    excess = log_weights + pool.log_density - fitted.log_pdf(pool.points)
    excess = np.where(np.isfinite(excess), excess, -np.inf)
    excess = normalised(tempering_power(excess, _enough(pool)) * excess)
    mixture = Mixture.joined(
        [(0.88, fitted.mixture), (0.12, spread_over(core, pool.points, excess))]
    )
    # The maps mislead beyond the points that they were fitted to, so a plain copy stands behind
    # them. A little of the start stays, so that no optimum found by least squares is forgotten.
    plain = Part(
        0.04 if easy else 0.1, spread_over(Part(1.0, mixture), pool.points, normalised(log_weights))
    )
    fitted_parts = Proposal((replace(core, share=1 - plain.share, mixture=mixture), plain))
    return Proposal.blend([(0.97, fitted_parts), (0.03, start)])


def _enough(pool: Weighed) -> float:
    """Fewer effective points than this would fit a worse proposal than the one they came from."""
    dimension = pool.points.shape[1]
    return float(
        min(max(8 * dimension, dimension**2 / 2, 60), np.isfinite(pool.log_density).sum() / 3)
    )


def adapt(
    density: LogDensity,
    start: Proposal,
    rng: np.random.Generator,
    budget: int,
    on_round: Callable[[], None] = lambda: None,
    first: Weighed | None = None,
) -> tuple[Proposal, Weighed]:
    """The adapted proposal, and the points drawn on the way with their pooled weights.

    It stops early once `budget` evaluations are spent.
    """
    dimension = start.dimension
    size = 400 + 30 * dimension
    proposal = best = start
    best_efficiency, stale = 0.0, 0
    rounds: list[tuple[Proposal, Weighed]] = []
    for number in range(_MOST_ROUNDS):
        fresh = Weighed.draw(density, proposal, rng, size) if rounds or first is None else first
        rounds = [*rounds[1 - _REMEMBERED_ROUNDS :], (proposal, fresh)]
        pool = _pooled(rounds)
        on_round()
        budget -= size
        possible = int(np.isfinite(pool.log_density).sum())
        if possible < 3 * dimension + 10:
            proposal = _narrowed(proposal)
            continue
        efficiency = fresh.efficiency
        stale = 0 if efficiency > 1.1 * best_efficiency else stale + 1
        if efficiency > best_efficiency:
            best, best_efficiency = proposal, efficiency
        effective = effective_size(pool.log_weights)
        # With this few points, a fit would be noisier than a start that is already good.
        if (
            efficiency > 0.2
            and effective < (2 if efficiency >= _GOOD_EFFICIENCY else 0.5) * dimension**2
        ):
            return proposal, pool
        settled = effective >= _enough(pool) and stale >= 2 and efficiency > 0.6 * best_efficiency
        done = (efficiency >= _GOOD_EFFICIENCY and number > 0) or (settled and efficiency > 0.2)
        proposal = refined(pool, start, rng, simple=number == 0)
        if done or budget <= 0:
            return proposal, pool
        if efficiency < 0.25:
            size = min(int(1.25 * size), 2500 + 30 * dimension)
    return (proposal if effective_size(pool.log_weights) > 20 * dimension else best), pool


def _pooled(rounds: list[tuple[Proposal, Weighed]]) -> Weighed:
    pool = Weighed.joined([drawn for _, drawn in rounds])
    terms = [np.log(len(drawn) / len(pool)) + q.log_pdf(pool.points) for q, drawn in rounds]
    return replace(pool, log_proposal=log_sum_exp(np.array(terms)))


def _narrowed(proposal: Proposal) -> Proposal:
    return Proposal(tuple(replace(p, mixture=p.mixture.widened(0.3, 6)) for p in proposal.parts))
