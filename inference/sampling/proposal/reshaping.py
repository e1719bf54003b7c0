"""An invertible map that evens out a posterior's funnels and skews, fitted to weighted points."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from schottky_bayes.arrays import Array

KNOTS = np.array([-2.4, -1.7, -1.0, -0.33, 0.33, 1.0, 1.7, 2.4])
_FAR = 1e9


def moments(points: Array, weights: Array) -> tuple[Array, Array]:
    mean = weights @ points
    offsets = points - mean
    covariance = (offsets.T * weights) @ offsets
    return mean, covariance + np.diag(1e-13 * np.diag(covariance) + 1e-24)


def at_scores(values: Array, weights: Array, scores: Array) -> Array:
    """The weighted quantiles that a standard normal has at `scores`."""
    order = np.argsort(values)
    ranks = np.cumsum(weights[order]) - weights[order] / 2
    return np.asarray(np.interp(ndtr(scores), ranks, values[order]))


def pivoted_cholesky(covariance: Array) -> tuple[list[int], Array]:
    """Coordinates from the loosest to the stiffest, and the factor whose columns follow them."""
    remaining, order = covariance.copy(), []
    factor = np.zeros_like(covariance)
    left = np.ones(len(covariance), dtype=bool)
    for column in range(len(covariance)):
        pivot = int(np.argmax(np.where(left, np.diag(remaining), -np.inf)))
        variance = max(remaining[pivot, pivot], 1e-14 * covariance[pivot, pivot])
        remaining[pivot, pivot] = variance
        factor[left, column] = remaining[pivot, left] / np.sqrt(variance)
        remaining -= np.outer(factor[:, column], factor[:, column])
        left[pivot] = False
        order.append(pivot)
    return order, factor


def stretch_through(quantiles: Array) -> tuple[Array, Array]:
    """The knots before and after a map that takes these quantiles to the normal scores `KNOTS`."""
    knots = quantiles + 1e-3 * KNOTS
    # The outer slopes rest on few points, and too short a tail costs more than too long.
    reach = 1.15 * _FAR * (np.diff(knots) / np.diff(KNOTS))[[0, -1]]
    before = np.array([knots[0] - reach[0], *knots, knots[-1] + reach[1]])
    return before, np.array([KNOTS[0] - _FAR, *KNOTS, KNOTS[-1] + _FAR])


@dataclass(frozen=True, eq=False)
class Warp:
    """Whitens, evens out funnels, then stretches axes so that a wall or a skew becomes Gaussian."""

    centre: Array
    factor: Array
    tapers: Array
    """How the log width of each axis (columns) grows along earlier ones (rows)."""
    stretches: dict[int, tuple[Array, Array]]
    """For an axis, knots before and after; the map is linear between them."""

    @classmethod
    def fit(cls, points: Array, weights: Array, count: float) -> "Warp":
        mean, covariance = moments(points, weights)
        factor = pivoted_cholesky(covariance)[1]
        white = (points - mean) @ np.linalg.inv(factor).T
        plain = cls(mean, factor, _fit_tapers(white, weights, count), {})
        stretches = {}
        for axis, values in enumerate(plain.forward(points)[0].T):
            before, after = stretch_through(at_scores(values, weights, KNOTS))
            stretched, log_slope = _interpolated(values, before, after)
            gain = weights @ (log_slope - 0.5 * np.minimum(stretched**2, 16))
            gain += 0.5 + 0.5 * np.log(weights @ values**2)
            if gain > 0.01 + len(KNOTS) / count:
                stretches[axis] = before, after
        return replace(plain, stretches=stretches)

    @cached_property
    def _whitening(self) -> tuple[Array, float]:
        return np.linalg.inv(self.factor).T, -float(np.linalg.slogdet(self.factor)[1])

    def forward(self, points: Array) -> tuple[Array, Array]:
        """The mapped points, and the log of the map's Jacobian at each."""
        whitener, log_volume = self._whitening
        white = (points - self.centre) @ whitener
        log_widths = _saturated(white) @ self.tapers
        mapped, log_jacobian = white * np.exp(-log_widths), log_volume - log_widths.sum(axis=1)
        for axis, (before, after) in self.stretches.items():
            mapped[:, axis], log_slope = _interpolated(mapped[:, axis], before, after)
            log_jacobian += log_slope
        return mapped, log_jacobian

    def backward(self, mapped: Array) -> Array:
        white = mapped.copy()
        for axis, (before, after) in self.stretches.items():
            white[:, axis] = _interpolated(mapped[:, axis], after, before)[0]
        for axis in np.flatnonzero(self.tapers.any(axis=0)).tolist():
            white[:, axis] *= np.exp(_saturated(white) @ self.tapers[:, axis])
        return np.asarray(self.centre + white @ self.factor.T)


def _saturated(white: Array) -> Array:
    """A funnel is followed only as far as there were points to show it."""
    return np.asarray(np.minimum(np.maximum(white, -3.0), 4.0))


def _fit_tapers(white: Array, weights: Array, count: float) -> Array:
    """Regress each axis's log variance on the earlier axes that clearly change it.

    A branch of few effective points makes such a funnel: its noise scale sets the other widths.
    """
    features, squares = _saturated(white), white**2
    scores = (features.T * weights) @ (np.abs(white) - weights @ np.abs(white))
    clear = np.triu(np.abs(scores) > max(2 / np.sqrt(count), 0.03), k=1)
    tapers = np.zeros_like(scores)
    for axis in np.flatnonzero(clear.any(axis=0)):
        design = np.column_stack([np.ones(len(white)), features[:, clear[:, axis]]])
        solver = np.linalg.pinv((design.T * weights) @ design) @ (design.T * weights)
        slopes = np.zeros(design.shape[1])
        for _ in range(6):  # Fisher scoring, with outliers capped
            slopes += (
                0.8 * solver @ (np.minimum(squares[:, axis] * np.exp(-design @ slopes), 12) - 1)
            )
        tapers[clear[:, axis], axis] = np.clip(slopes[1:] / 2, -0.8, 0.8)
    return np.asarray(tapers)


def _interpolated(values: Array, before: Array, after: Array) -> tuple[Array, Array]:
    piece = np.searchsorted(before[1:-1], values)
    slope = (np.diff(after) / np.diff(before))[piece]
    anchor = np.maximum(piece, 1)
    return after[anchor] + slope * (values - before[anchor]), np.log(slope)
