"""Patch a proposal where the posterior far exceeds it.

Walkers stick at such points, which lie in thin arms and funnels that held too few points to be
fitted. The model's own slopes give the shape of the posterior there without any fitting. This is
the idea of adaptive incremental mixture MCMC (Maire et al. 2019).
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.sampling.proposal.density import Part, Proposal
from schottky_bayes.sampling.proposal.mixture import Mixture, log_sum_exp

Quadratic: TypeAlias = Callable[[Array], tuple[Array, Array]]
"""At a point: the gradient of the log density, and a positive estimate of minus its Hessian."""

_PATCHES_FOR_A_DIMENSION, _MOST_PATCHES = 3, 60
_MOST_POINTS = 2500
# How far a patch may reach in any direction, in widths of the prior. A ridge bends beyond that.
_REACHES = (0.1, 0.5)
_DEGREES = 12.0
# A point needs no patch if its log weight exceeds the median by less than this.
_HARMLESS = 1.5
# The share of the proposal that all the patches together start from, and the most that they get.
_FIRST_SHARE, _MOST_SHARE = 0.15, 0.6


def patched(
    proposal: Proposal, points: Array, log_density: Array, counts: Array, quadratic: Quadratic
) -> Proposal:
    """The distinct `points` follow the density, if each is taken `counts` times."""
    log_proposal = proposal.log_pdf(points)
    log_weights = log_density - log_proposal
    level = float(np.median(np.repeat(log_weights, counts)))
    thin = np.argsort(-log_weights)[:_MOST_POINTS]
    thin = thin[log_weights[thin] > level + _HARMLESS]
    wanted, covered = log_density[thin] - level, log_proposal[thin]
    patches: list[Mixture] = []
    terms, most = [], min(_PATCHES_FOR_A_DIMENSION * proposal.dimension, _MOST_PATCHES)
    while thin.size and len(patches) < most:
        worst = int(np.argmax(wanted - covered))
        if wanted[worst] - covered[worst] < _HARMLESS:
            break
        patches.append(_patch(points[thin[worst]], quadratic))
        terms.append(patches[-1].log_pdf(points[thin]))
        covered = np.logaddexp(covered, terms[-1] + np.log(_FIRST_SHARE / most))
        covered[worst] = np.inf
    if not patches:
        return proposal
    # Each patch gets the mass of the points that it describes better than the rest does.
    shares = np.full(len(patches), _FIRST_SHARE / len(patches))
    for _ in range(5):
        own = np.array(terms) + np.log(shares)[:, None]
        membership = np.exp(own - np.logaddexp(log_sum_exp(own), log_proposal[thin]))
        shares = membership @ counts[thin] / counts.sum() + _FIRST_SHARE / most
    part = Part(1.0, Mixture.joined(list(zip(shares, patches, strict=True))))
    share = min(float(shares.sum()), _MOST_SHARE)
    return Proposal.blend([(1 - share, proposal), (share, Proposal((part,)))])


def _patch(point: Array, quadratic: Quadratic) -> Mixture:
    gradient, curvature = quadratic(point)
    scales = np.linalg.inv([curvature + np.eye(len(point)) / reach**2 for reach in _REACHES])
    scales = (scales + scales.transpose(0, 2, 1)) / 2
    scales += 1e-10 * scales * np.eye(len(point))
    return Mixture.of(np.ones(len(scales)), point + scales @ gradient, scales, _DEGREES)
