"""The semilog line with its series resistance: `V = a ln(1 + I/I_s) + I R`, with `a = n kT`.

This is the operation that defines the apparent barrier and the ideality, of readings and of a
fitted contact alike. It is Bennett's (1987) fit, with the diode law's -1 kept.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import wrightomega

from schottky_bayes.arrays import Array


@dataclass(frozen=True, eq=False)
class DiodeLine:
    """Each array has one entry for each line that was fitted."""

    slope: Array
    """`a`, in V."""
    log_saturation: Array
    """The natural logarithm of `I_s` in A."""
    resistance: Array
    """In ohm. It is never negative."""

    def voltage(self, current: Array) -> Array:
        junction, _ = _junction(np.log(current), self.log_saturation[..., None])
        return np.asarray(self.slope[..., None] * junction + self.resistance[..., None] * current)

    def current(self, voltage: Array) -> Array:
        """The arrays of the lines broadcast against `voltage`."""
        saturation, rise = np.exp(self.log_saturation), voltage / self.slope
        if not self.resistance.any():
            return np.asarray(np.exp(np.minimum(self.log_saturation + rise, 200)) - saturation)
        ratio = self.resistance / self.slope
        omega = wrightomega(self.log_saturation + np.log(ratio) + rise + saturation * ratio)
        return np.asarray(omega / ratio - saturation)

    def local_slope(self, current: Array) -> Array:
        """`dV/dlnI` in V."""
        _, share = _junction(np.log(current), self.log_saturation[..., None])
        return np.asarray(self.slope[..., None] * share + self.resistance[..., None] * current)

    def residuals(self, voltage: Array, current: Array) -> Array:
        """In `ln I`."""
        return np.asarray((self.voltage(current) - voltage) / self.local_slope(current))

    def covariance(self, current: Array, weight: Array) -> Array:
        """Of one line's `slope` and `log_saturation`, if `weight` is 1/variance of `ln I`."""
        junction, share = _junction(np.log(current), self.log_saturation)
        design = np.array([junction, -self.slope * share, current / current.max()])
        root = np.linalg.pinv((design * np.sqrt(weight) / self.local_slope(current)).T)
        return np.asarray(root @ root.T)[:2, :2]


def _junction(log_current: Array, log_saturation: Array) -> tuple[Array, Array]:
    """`ln(1 + I/I_s)` and `I/(I + I_s)`."""
    excess = log_current - log_saturation
    share = 1 / (1 + np.exp(-excess))
    return excess - np.log(share), share


def fit_diode_line(voltage: Array, current: Array, weight: Array, steps: int = 5) -> DiodeLine:
    """Least squares in `ln I` along the last axis. A point of zero `weight` does not count.

    Given `I_s`, the law is linear in `a` and `R`, so each step is a linear fit. Where it fails, the
    result is NaN.
    """
    with np.errstate(all="ignore"):
        log_current = np.log(current)
        log_saturation = log_current.min(axis=-1, keepdims=True) - 20
        w = weight
        for _ in range(steps):
            junction, share = _junction(log_current, log_saturation)
            rise = junction - _along(junction, share, w) * share
            bend = current - _along(current, share, w) * share
            bend = bend - _along(bend, rise, w) * rise
            resistance = np.maximum(_along(voltage, bend, w), 0.0)
            rest = voltage - resistance * current
            slope = _along(rest, rise, w)
            log_saturation = log_saturation - _along(rest - slope * junction, share, w) / slope
            w = weight / (slope * share + resistance * current) ** 2
        sound = slope > 0
        found = (slope, log_saturation, resistance)
        return DiodeLine(*(np.where(sound, own, np.nan)[..., 0] for own in found))


def _along(values: Array, direction: Array, weight: Array) -> Array:
    """The multiple of `direction` that comes closest to `values`."""
    weighted = weight * direction
    inner = (np.einsum("...i,...i->...", weighted, own) for own in (values, direction))
    return np.asarray(np.divide(*inner))[..., None]
