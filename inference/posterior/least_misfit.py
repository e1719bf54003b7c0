"""A small, smooth misfit that all curves share, allowed for whether or not the residuals show it.

A contact with spare parts can imitate such a misfit so well that nothing is left of it. Its
evidence would then count that gain once for every curve, and its intervals would ignore it.
"""

from dataclasses import replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.posterior.condensing import condensed
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.noise import Widening
from schottky_bayes.posterior.observations import BRANCHES
from schottky_bayes.posterior.smooth_errors import TYPICAL_SIZE, any_smooth_error
from schottky_bayes.priors import LogNormal

LEAST_MISFIT = {branch: size / 2 for branch, size in TYPICAL_SIZE.items()}
"""Its rms on each branch, as a share of the values."""

# No model follows a real curve more closely than this. Without such a least error, a quiet meter
# would have the search invent a mechanism for every ripple.
LEAST_ERROR = {"forward": 0.01, "reverse": 0.01, "cv": 0.002, "rac": 0.005}
LEAST_ERROR_PRIORS = {f"noise_{b}": LogNormal(0.02, 2, low) for b, low in LEAST_ERROR.items()}

# A shape that moves the whitened residuals by less than this is left out.
_FELT = 0.3


def allowing_for_misfit(posterior: Posterior, u: Array) -> Posterior:
    """The posterior with that misfit integrated out, for ranking contacts. `u` is its optimum."""
    directions, sizes, _ = np.linalg.svd(_whitened_shapes(posterior, u).T, full_matrices=False)
    felt = sizes > _FELT
    along, unchanged = (1 + sizes[felt] ** 2) ** -0.5, np.zeros(len(directions))
    return replace(posterior, widening=Widening(directions[:, felt], along, 1.0, unchanged))


def shifts_by_misfit(posterior: Posterior, u: Array) -> Array:
    """Rows `s`; the covariance that the misfit gives the coordinates is the sum of their `s' s`."""
    posterior = posterior.with_noise(posterior.noise)
    if posterior.noise.lumped is None:
        posterior = condensed(posterior, u)
    size = posterior.layout.physical
    scales = posterior.scales(posterior.layout.constrained(u))
    slopes = posterior.gaussian.whitened(posterior.linearised(u)[1], scales)
    shapes = _whitened_shapes(posterior, u)
    basis, factor = np.linalg.qr(np.vstack([slopes.T, np.eye(size)]))
    shifts = np.linalg.solve(factor, (shapes @ basis[:-size]).T).T
    return np.pad(shifts, ((0, 0), (0, len(u) - size)))


def _whitened_shapes(posterior: Posterior, u: Array) -> Array:
    data, x = posterior.observations, posterior.layout.constrained(u)
    model, shapes = posterior.scaled_prediction(x[None])[0], [np.zeros((1, len(data)))]
    model = np.where(np.isfinite(model), model, data.scaled)
    for code in np.unique(data.branch):
        if size := LEAST_MISFIT.get(BRANCHES[code]):
            own = data.branch == code
            features = any_smooth_error((data.voltage[own], model[own]))
            shapes.append(np.zeros((len(features), len(data))))
            shapes[-1][:, own] = size * features
    return posterior.gaussian.whitened(np.vstack(shapes), posterior.scales(x))
