"""Linear least squares with the textbook standard errors, which assume independent points."""

from dataclasses import dataclass

import numpy as np

from schottky_bayes.arrays import Array


def solve(design: Array, target: Array, least: float = 0.0) -> tuple[Array, Array] | None:
    """Coefficients and their covariance; None if the columns do not determine them.

    The covariance is scaled by the residual, which is taken to be no smaller than `least`. It is
    NaN when no degree of freedom is left.
    """
    points, terms = design.shape
    if points < terms or not (np.isfinite(design).all() and np.isfinite(target).all()):
        return None
    scale = np.abs(design).max(axis=0)
    if not scale.all():
        return None
    left, singular, right = np.linalg.svd(design / scale, full_matrices=False)
    if singular[-1] < 1e-10 * singular[0]:
        return None
    root = right.T / singular / scale[:, None]
    coefficients = root @ (left.T @ target)
    residual = target - design @ coefficients
    variance = max(residual @ residual / (points - terms), least**2) if points > terms else np.nan
    return coefficients, variance * root @ root.T


def propagate(covariance: Array, *gradient: float) -> float:
    """The standard error of a function of the coefficients, given its gradient."""
    vector = np.array(gradient)
    return float(np.sqrt(np.abs(vector @ covariance @ vector)))


@dataclass(frozen=True, eq=False)
class LineFit:
    """y = intercept + slope x."""

    intercept: float
    slope: float
    covariance: Array
    """Of the intercept and the slope, in that order."""

    def __call__(self, x: Array) -> Array:
        return np.asarray(self.intercept + self.slope * x)

    @property
    def intercept_error(self) -> float:
        return propagate(self.covariance, 1, 0)

    @property
    def slope_error(self) -> float:
        return propagate(self.covariance, 0, 1)

    @property
    def root(self) -> tuple[float, float]:
        """The `x` at which the line reaches zero, and its standard error."""
        root = -self.intercept / self.slope
        return root, propagate(self.covariance, 1 / self.slope, root / self.slope)


def fit_line(x: Array, y: Array, weight: Array | float = 1.0, least: float = 0.0) -> LineFit | None:
    """The least-squares line; None without two distinct values of `x`.

    `weight` multiplies each residual, and `least` is as for `solve`.
    """
    ones = np.ones_like(x, dtype=float)
    solution = solve(np.column_stack([weight * ones, weight * x]), weight * y, least)
    if solution is None:
        return None
    (intercept, slope), covariance = solution
    return LineFit(float(intercept), float(slope), covariance)


def curvature(x: Array, y: Array) -> float:
    """How far a parabola through the points bows from its chord, in y; 0 if scatter explains it."""
    half_width = np.ptp(x) / 2
    if half_width == 0:
        return 0.0
    u = (x - x.min()) / half_width - 1
    solution = solve(np.column_stack([np.ones_like(u), u, u**2]), y)
    if solution is None:
        return 0.0
    bow = abs(float(solution[0][2]))
    return bow if bow > 4 * propagate(solution[1], 0, 0, 1) else 0.0
