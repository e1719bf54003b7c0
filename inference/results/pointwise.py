"""What the posterior says of single points: their likelihood, and readings simulated from it."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.posterior.likelihood import Posterior


class Pointwise:
    """For the fitted points of index `points`, and parameter values `x` (draws, unknowns)."""

    def __init__(self, posterior: Posterior, points: Array, x: Array) -> None:
        self._posterior = chosen = posterior.subset(points)
        self._stands_for = len(posterior.observations) / len(points)
        self._residuals = chosen.residuals(x)
        self._deviation = chosen.gaussian.deviation(chosen.scales(x))
        self._shared = _shared_errors(chosen)

    def log_likelihood(self) -> Array:
        """What each point adds to the log likelihood of all the others, shaped (draws, points).

        Leave-one-out needs this conditional form, because errors that points share keep the
        likelihood from being a product. With precisions p and shared directions B, the shared
        errors have the covariance S = (1 + B' p B)^-1 and the mean S B' p r. A point with the
        leverage h = p b' S b, and the residual e after that mean is taken out, adds
        ln(1 - h)/2 - p e^2/(2 (1 - h)) to its normalisation. If only some points are chosen,
        each stands for its neighbours in S and in the mean.
        """
        weights, shared = self._posterior.noise.weights, self._shared
        precision = weights / self._deviation**2
        size = shared.shape[1]
        pairs = (shared[:, :, None] * shared[:, None, :]).reshape(len(shared), -1)
        stiffness = (self._stands_for * precision @ pairs).reshape(len(precision), size, size)
        covariance = np.linalg.inv(np.eye(size) + stiffness)
        pull = (self._stands_for * precision * self._residuals) @ shared
        own = self._residuals - np.einsum("dij,dj->di", covariance, pull) @ shared.T
        leverage = precision * (covariance.reshape(len(precision), -1) @ pairs.T)
        rest = np.maximum(1 - leverage, np.finfo(float).eps)
        slope = self._posterior.observations.slope
        normalisation = weights * np.log(slope / (np.sqrt(2 * np.pi) * self._deviation))
        return np.asarray(normalisation + 0.5 * (np.log(rest) - precision * own**2 / rest))

    def replicated(self, rng: np.random.Generator) -> Array:
        """A new measurement for each draw, on the noise model's scale, with new shared errors."""
        predicted = self._posterior.observations.scaled - self._residuals
        shared = rng.standard_normal((len(predicted), self._shared.shape[1])) @ self._shared.T
        return np.asarray(predicted + shared + self._deviation * rng.standard_normal(shared.shape))


def _shared_errors(posterior: Posterior) -> Array:
    """How far each point moves for one standard deviation of each error that points share."""
    columns = posterior.gaussian.thermometer_patterns().T
    return np.asarray(columns[:, columns.any(axis=0)])
