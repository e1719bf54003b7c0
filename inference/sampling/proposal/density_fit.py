"""Fit a proposal to weighted points: reshape them, then fit a mixture by EM."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.sampling.proposal.bending import Bend
from schottky_bayes.sampling.proposal.density import Part
from schottky_bayes.sampling.proposal.mixture import Mixture, log_sum_exp
from schottky_bayes.sampling.proposal.reshaping import Warp, moments

_DEGREES = (30.0, 10.0, 5.0)
_MOST_POINTS = 2500
_COMPONENT_COUNTS = (2, 4, 7, 12)
_EM_STEPS = 10
_REGION_ROUNDS = 3
_LEAST_FOR_A_DIMENSION = 12


def fit_part(points: Array, weights: Array, rng: np.random.Generator, *, simple: bool) -> Part:
    """The density that best describes points like these. Points that are alike must be neighbours.

    `simple` allows one component only, which is several times quicker to fit.
    """
    points, weights = _condensed(points, weights / weights.sum(), rng)
    count = 1 / np.sum(weights**2)
    scored = []
    for option in (None, *Bend.candidates(points, weights, count)):
        straight = points if option is None else option.forward(points)
        warp = Warp.fit(straight, weights, count)
        white, log_jacobian = warp.forward(straight)
        score, mixture = _one_component(white, weights, count)
        cost = 0 if option is None else 2 * option.cost / count
        scored.append(
            (score + weights @ log_jacobian - cost, Part(1.0, mixture, option, warp), white)
        )
    _, best, white = max(scored, key=lambda entry: entry[0])
    return (
        best
        if simple
        else replace(best, mixture=_more_components(best.mixture, white, weights, rng))
    )


def fit_regions(points: Array, weights: Array, rng: np.random.Generator, most: int) -> list[Part]:
    """Up to `most` parts, each with maps of its own, that together describe the points.

    Where one mechanism can take another's place, the posterior has several arms that bend in
    different ways, and no single map straightens them all.
    """
    points, weights = _condensed(points, weights / weights.sum(), rng, 2 * _MOST_POINTS)
    count, (mean, covariance) = 1 / np.sum(weights**2), moments(points, weights)
    white = (points - mean) @ np.linalg.inv(np.linalg.cholesky(covariance)).T
    mixture = _one_component(white, weights, count)[1]
    for regions in range(2, most + 1):
        cuts = (_split(mixture, white, weights, regions, rng, by) for by in (_skewed, _two_humped))
        fits = (_expectation_maximisation(white, weights, count, cut, 10.0) for cut in cuts)
        mixture = max(fits, key=lambda pair: pair[0])[1]
    terms = mixture.log_terms(mixture.squared_distances(white))
    parts: list[Part] = []
    for left in reversed(range(_REGION_ROUNDS)):
        masses = np.exp(terms - log_sum_exp(terms)) * weights
        masses = masses[masses.sum(axis=1) * count > _LEAST_FOR_A_DIMENSION * points.shape[1]]
        if len(masses) < 2:
            return []
        parts = [
            replace(fit_part(points, own, rng, simple=left > 0), share=own.sum() / masses.sum())
            for own in masses
        ]
        terms = np.array([np.log(part.share) + part.log_pdf(points) for part in parts])
    return parts


def spread_over(part: Part, points: Array, weights: Array) -> Mixture:
    """One heavy-tailed component over the weighted points, in the coordinates of `part`."""
    mean, covariance = moments(part.reshaped(points)[0], weights)
    return Mixture.of(np.ones(1), mean[None], covariance[None], 6.0)


def _condensed(
    points: Array, weights: Array, rng: np.random.Generator, most: int = _MOST_POINTS
) -> tuple[Array, Array]:
    """Drop light points at random and give their weight to those like them that stay."""
    chance = np.minimum(weights * most, 1.0)
    stay = rng.random(len(weights)) < chance
    weights = weights[stay] / chance[stay]
    return points[stay], weights / weights.sum()


def _one_component(white: Array, weights: Array, count: float) -> tuple[float, Mixture]:
    # Points that were drawn from a light-tailed proposal understate the tails.
    options = _DEGREES if count > 30 * white.shape[1] else _DEGREES[1:]
    everything = np.ones((1, len(white)))
    fits = (_expectation_maximisation(white, weights, count, everything, nu) for nu in options)
    return max(fits, key=lambda pair: pair[0])


def _more_components(
    single: Mixture, white: Array, weights: Array, rng: np.random.Generator
) -> Mixture:
    """Add components while they describe better the points that they were not fitted to."""
    held = (np.cumsum(weights) * 12).astype(int) % 4 == 1
    points, own = white[~held], weights[~held] / weights[~held].sum()
    count, dimension = 1 / np.sum(own**2), white.shape[1]
    if count < 8 * dimension or not held.any():
        return single

    def score(mixture: Mixture) -> float:
        return float(np.average(mixture.log_pdf(white[held]), weights=weights[held]))

    best = last = _one_component(points, own, count)[1]
    highest, misses = score(best), 0
    for components in _COMPONENT_COUNTS:
        if count < 4 * components * dimension or misses > 1:
            break
        last = _expectation_maximisation(
            points, own, count, _split(last, points, own, components, rng), 10.0
        )[1]
        if (gain := score(last) - highest) > 0.02:
            best, highest = last, highest + gain
        else:
            misses += 1 + (gain < -0.05)
    return single if len(best.shares) == 1 else best


def _skewed(white: Array, weights: Array) -> Array:
    return np.asarray((weights * np.sum(white**2, axis=1)) @ white)


def _two_humped(white: Array, weights: Array) -> Array:
    """The axis that is nearest to two humps, by Pearson's kurtosis less squared skewness."""
    squares = white**2
    index = weights @ squares**2 - (weights @ (squares * white)) ** 2
    return np.asarray(np.eye(len(index))[np.argmin(index)])


def _split(
    mixture: Mixture,
    points: Array,
    weights: Array,
    components: int,
    rng: np.random.Generator,
    direction: Callable[[Array, Array], Array] = _skewed,
) -> Array:
    """Memberships that cut the heaviest components in two, across that direction in each."""
    terms = mixture.log_terms(mixture.squared_distances(points))
    rows = list(np.exp(terms - log_sum_exp(terms)))
    while len(rows) < components:
        row = rows.pop(int(np.argmax([row @ weights for row in rows])))
        own = row * weights / (row @ weights)
        mean, covariance = moments(points, own)
        white = (points - mean) @ np.linalg.inv(np.linalg.cholesky(covariance)).T
        side = white @ (direction(white, own) + 1e-3 * rng.standard_normal(len(mean))) > 0
        rows += [row * np.where(side, 0.99, 0.01), row * np.where(side, 0.01, 0.99)]
    return np.array(rows)


def _expectation_maximisation(
    points: Array, weights: Array, count: float, membership: Array, degrees: float
) -> tuple[float, Mixture]:
    """EM for Student-t components (Peel and McLachlan 2000) on whitened, weighted points."""
    dimension = points.shape[1]
    closeness = np.ones_like(membership)
    for _ in range(_EM_STEPS if len(membership) > 1 else 3):
        mass = membership * weights
        alive = mass.sum(axis=1) * count > min(dimension + 2, count / len(mass) / 2)
        mass, pull = mass[alive], (mass * closeness)[alive]
        shares = mass.sum(axis=1)
        centres = pull @ points / pull.sum(axis=1, keepdims=True)
        offsets = points - centres[:, None, :]
        scatter = (offsets.transpose(0, 2, 1) * pull[:, None, :]) @ offsets
        # A few imagined points from the pooled scatter keep a small component from collapsing.
        pooled = scatter.sum(axis=0) + 1e-9 * np.eye(dimension)
        imagined = 0.25 * dimension / count
        scales = (scatter + imagined * pooled) / (shares[:, None, None] + imagined)
        mixture = Mixture.of(shares, centres, scales, degrees)
        distances = mixture.squared_distances(points)
        terms = mixture.log_terms(distances)
        density = log_sum_exp(terms)
        membership = np.exp(terms - density)
        closeness = (degrees + dimension) / (degrees + distances)
    return float(weights @ density), mixture
