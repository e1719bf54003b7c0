"""Find parameters that the data bound on one side only.

An invisible shunt, say, has a wall on one side and the bare prior on the other, and noise often
puts the optimum on a narrow bump at the wall's foot. Its curvature then says nothing of where most
of the mass lies.
"""

import numpy as np
from scipy.special import ndtr

from schottky_bayes.arrays import Array
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.optimise.least_squares import Optimum

_REACH = 1.5
_LEVEL = 12.0
_GRID, _FINE_GRID = np.linspace(-0.5, 3.5, 25), np.linspace(-1.5, 4, 111)


def one_sided(posterior: Posterior, mode: Optimum) -> dict[int, int]:
    """For each coordinate with a plateau beside `mode`: 1 if it lies above, and -1 if below."""
    size = posterior.layout.physical
    steps = _REACH * np.eye(size, len(mode.u))
    probes = mode.u + np.concatenate([steps, -steps])
    at_probes = posterior.log_density(probes) - posterior.log_prior(probes)
    at_mode = mode.log_density - posterior.log_prior(mode.u[None])[0]
    above, below = (at_probes > at_mode - _LEVEL).reshape(2, size)
    return {index: 1 if above[index] else -1 for index in np.flatnonzero(above != below).tolist()}


def spread_over_plateaus(posterior: Posterior, mode: Optimum) -> tuple[Array, Array] | None:
    """A centre and covariance that cover the plateaus beside `mode`; None if there are none."""
    sides = one_sided(posterior, mode)
    if not sides:
        return None
    centre, covariance = mode.u.copy(), mode.covariance.copy()
    for index, side in sides.items():
        line = np.tile(mode.u, (len(_GRID), 1))
        line[:, index] += side * _GRID
        log_prior = posterior.log_prior(line)
        log_likelihood = posterior.log_density(line) - log_prior
        # The optimum's own component covers the bump, so it is levelled here.
        level = log_likelihood[np.searchsorted(_GRID, _REACH - 1e-9)]
        log_mass = np.minimum(log_likelihood, level) + log_prior
        mass = np.exp(log_mass - log_mass.max())
        centre[index] = np.average(line[:, index], weights=mass)
        variance = np.average((line[:, index] - centre[index]) ** 2, weights=mass)
        covariance[index] = covariance[:, index] = 0.0
        covariance[index, index] = 1.5 * variance + 0.01
    # Parameters that moved with those at the optimum must not keep that spread.
    rest = np.setdiff1d(np.arange(len(centre)), list(sides))
    inner = np.ix_(rest, rest)
    covariance[inner] = np.linalg.inv(np.linalg.inv(mode.covariance)[inner])
    return centre, (covariance + covariance.T) / 2


def separate_plateaus(posterior: Posterior, mode: Optimum, scores: Array) -> dict[int, Array]:
    """For each coordinate with a plateau, its quantiles at these normal scores, the rest held.

    It is empty unless several belong to different devices or temperatures. They are then
    independent, and one Gaussian would seldom put all of them on the right side of their walls.
    """
    sides, unknowns = one_sided(posterior, mode), posterior.layout.unknowns
    if sum(not unknowns[index].is_shared for index in sides) < 2:
        return {}
    found = {}
    for index, side in sides.items():
        line = np.tile(mode.u, (len(_FINE_GRID), 1))
        line[:, index] = np.sort(mode.u[index] + side * _FINE_GRID)
        log_mass = posterior.log_density(line)
        mass = np.exp(log_mass - log_mass.max()) + 1e-9
        found[index] = np.interp(
            ndtr(scores), (np.cumsum(mass) - mass / 2) / mass.sum(), line[:, index]
        )
    return found
