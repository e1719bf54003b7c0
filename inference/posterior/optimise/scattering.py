"""Points that are spread like the posterior, and lie on its ridges however these curve.

Draws from the Gaussian at an optimum leave a thin, curved ridge at once. So each is moved until its
residuals are what the linearised model predicts for it. This is randomise-then-optimise (Bardsley
et al. 2014), with the Jacobian of the optimum throughout.
"""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.posterior.likelihood import SAMPLING_TOLERANCE, Posterior
from schottky_bayes.posterior.optimise.least_squares import Optimum
from schottky_bayes.posterior.optimise.plateaus import one_sided

_MOST_STEPS = 6
# In standard deviations of the posterior, for each coordinate.
_CLOSE = 0.25
# In standard deviations of the priors.
_LONGEST_STEP = 0.7


def scattered(posterior: Posterior, mode: Optimum, count: int, rng: np.random.Generator) -> Array:
    layout, gaussian, size = posterior.layout, posterior.gaussian, posterior.layout.physical
    scales = posterior.scales(layout.constrained(mode.u))
    residual, slopes = posterior.linearised(mode.u)
    basis, factor = np.linalg.qr(np.hstack([-gaussian.whitened(slopes, scales), np.eye(size)]).T)
    inverse = np.linalg.inv(factor).T
    at_mode = np.concatenate([gaussian.whitened(residual, scales), mode.u[:size]]) @ basis

    scores = rng.standard_normal((count, len(mode.u)))
    points = mode.u + scores * np.sqrt(np.diag(mode.covariance))
    points[:, :size] = mode.u[:size] + scores[:, :size] @ inverse
    best, least, active = points.copy(), np.full(count, np.inf), np.arange(count)
    for _ in range(_MOST_STEPS):
        u = points[active]
        with np.errstate(all="ignore"):
            residuals = posterior.residuals(layout.constrained(u), SAMPLING_TOLERANCE, residual)
            reached = np.hstack([gaussian.whitened(residuals, scales), u[:, :size]]) @ basis
        miss = scores[active, :size] + at_mode - reached
        distance = np.nan_to_num(np.sqrt(np.mean(miss**2, axis=1)), nan=np.inf)
        closer = distance < least[active]
        best[active[closer]], least[active[closer]] = u[closer], distance[closer]
        step = np.nan_to_num(miss) @ inverse
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1.0)
        # A step that went too far is taken back by half.
        points[active, :size] = np.where(
            closer[:, None], u[:, :size] + step, (u + best[active])[:, :size] / 2
        )
        if not (active := active[distance > _CLOSE]).size:
            break
    return _over_plateaus(posterior, mode, best, rng)


def _over_plateaus(
    posterior: Posterior, mode: Optimum, points: Array, rng: np.random.Generator
) -> Array:
    """Offer each point a fresh draw from the prior of every parameter that the data only bound."""
    columns = list(one_sided(posterior, mode))
    if not columns:
        return points
    likelihood = posterior.log_density(points) - posterior.log_prior(points)
    for column in columns:
        offered = points.copy()
        offered[:, column] = rng.standard_normal(len(points))
        own = posterior.log_density(offered) - posterior.log_prior(offered)
        taken = own + rng.standard_exponential(len(points)) > likelihood
        points[taken], likelihood[taken] = offered[taken], own[taken]
    return points
