"""A straight line through the values of several devices, which may also scatter about it."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, ndtr

from schottky_bayes.arrays import QUANTILES, Array
from schottky_bayes.devices.values import DeviceValues
from schottky_bayes.estimate import Estimate
from schottky_bayes.measured.records import Z_95

_SCATTERS = np.geomspace(1e-3, 4, 60)
# A line is called crooked if its own errors would leave such residuals less often than this.
_CROOKED = 0.01


@dataclass(frozen=True)
class Line:
    slope: Estimate
    centre: tuple[float, float]
    """A point on the line."""
    is_straight: bool
    """Whether the errors of the values explain their distances from it."""


def line_through(quantity: DeviceValues, x: Array, scatter: float, unit: str = "") -> Line:
    """Generalised least squares, averaged over an unknown scatter between the devices.

    `scatter` is the scale of its half-normal prior, in the unit of the values.
    """
    values, own, shifts = quantity.arrays
    size = float(np.max(quantity.uneven_errors)) or 1.0
    place = (x - x.mean()) / np.ptp(x)
    # Each shared error is one more coefficient, with a standard normal prior.
    design = np.column_stack([np.ones(len(x)), place, shifts / size])
    prior = np.eye(design.shape[1])[2:]
    y = (values - values.mean()) / size

    def solved(extra: float) -> tuple[float, float, float, float]:
        """The slope, its error, the chi-square, and the log of the restricted likelihood."""
        errors = np.sqrt((own**2 + extra**2) / size**2 + 1e-8)
        basis, factor = np.linalg.qr(np.vstack([design / errors[:, None], prior]))
        target, inverse = np.pad(y / errors, (0, len(prior))), np.linalg.inv(factor)
        squares = float(np.sum((target - basis @ (basis.T @ target)) ** 2))
        volume = np.log(errors).sum() + np.log(np.abs(np.diag(factor))).sum()
        slope = float(inverse[1] @ basis.T @ target)
        return slope, float(np.linalg.norm(inverse[1])), squares, -squares / 2 - float(volume)

    slopes, errors, _, likelihood = np.transpose([solved(scatter * own) for own in _SCATTERS])
    log_weights = likelihood - _SCATTERS**2 / 2 + np.log(_SCATTERS)
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()

    def quantile(share: float) -> float:
        ends = np.min(slopes - 9 * errors), np.max(slopes + 9 * errors)
        found = brentq(lambda at: weights @ ndtr((at - slopes) / errors) - share, *ends)
        return float(found * size / np.ptp(x))

    lower, median, upper = map(quantile, QUANTILES)
    slope = Estimate(median, (upper - lower) / (2 * Z_95), lower, upper, unit)
    is_straight = len(x) < 3 or bool(chdtrc(len(x) - 2, solved(0.0)[2]) > _CROOKED)
    return Line(slope, (float(x.mean()), float(values.mean())), is_straight)
