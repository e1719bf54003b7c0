"""Short steps that leave a fitted proposal unchanged.

Each point is given to one component of the proposal, by chance, and takes a t-preconditioned
Crank-Nicolson step (Grumitt, Karamanis and Seljak 2024) in the coordinates of that component. So a
step stays on a curved ridge, and frees a walker from a spot that the proposal hardly visits.
"""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.sampling.proposal.density import Proposal
from schottky_bayes.sampling.proposal.mixture import log_sum_exp
from schottky_bayes.sampling.weights import LogDensity

# The share of a point's position that a step renews is drawn between these.
_SHORTEST, _LONGEST = 0.25, 0.95


def local_step(
    proposal: Proposal,
    density: LogDensity,
    points: Array,
    log_density: Array,
    rng: np.random.Generator,
) -> tuple[Array, Array, Array]:
    """The points and their log densities after one Metropolis step, and which of them moved."""
    count = len(points)
    length = np.exp(rng.uniform(np.log(_SHORTEST), np.log(_LONGEST), count))
    reshaped, terms = [], []
    for part in proposal.parts:
        white, log_jacobian = part.reshaped(points)
        own_terms = part.mixture.log_terms(part.mixture.squared_distances(white))
        reshaped.append(white)
        terms.append(np.log(part.share) + own_terms + log_jacobian)
    joined = np.concatenate(terms)
    component = np.argmax(joined + rng.gumbel(size=joined.shape), axis=0)
    offered = np.empty_like(points)
    for part, white, own_terms in zip(proposal.parts, reshaped, terms, strict=True):
        if (own := (component >= 0) & (component < len(own_terms))).any():
            moved = part.mixture.stepped(white[own], component[own], length[own], rng)
            offered[own] = part.restored(moved)
        component -= len(own_terms)
    at_offered = density(offered)
    with np.errstate(invalid="ignore"):
        log_ratio = at_offered - proposal.log_pdf(offered) - log_density + log_sum_exp(joined)
        taken = log_ratio > -rng.standard_exponential(count)
    return (
        np.where(taken[:, None], offered, points),
        np.where(taken, at_offered, log_density),
        taken,
    )
