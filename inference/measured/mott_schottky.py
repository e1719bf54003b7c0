"""The Mott-Schottky line and the doping profile of a C-V curve (Singh 1994, equations 1-4)."""

from dataclasses import dataclass

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.data.dataset import Curve
from schottky_bayes.measured.line import LineFit, fit_line, propagate
from schottky_bayes.physics.constants import EPS0, K_B, Q
from schottky_bayes.physics.depletion import fermi_depth

_FEWEST_REVERSE_POINTS = 5


@dataclass(frozen=True, eq=False)
class MottSchottky:
    """`barrier` in eV, `doping` in 1/cm3, and `intercept`, where 1/C^2 reaches zero, in V."""

    barrier: float
    doping: float
    intercept: float
    barrier_error: float
    doping_error: float
    intercept_error: float
    v_range: tuple[float, float]


def inverse_square(capacitance: Array) -> Array:
    """1/C^2; NaN where the capacitance is not positive."""
    return np.asarray(np.where(capacitance > 0, capacitance, np.nan) ** -2.0)


def depleted_points(curve: Curve) -> Mask:
    """Kept points at zero and reverse bias, or every kept point if those are too few."""
    usable = curve.kept & (curve.value > 0)
    reverse = usable & (curve.voltage <= 0)
    enough = np.unique(curve.voltage[reverse]).size >= _FEWEST_REVERSE_POINTS
    return np.asarray(reverse if enough else usable)


def mott_schottky_line(curve: Curve) -> LineFit | None:
    """1/C^2 against V over `depleted_points`; None unless it clearly falls as V rises."""
    used = depleted_points(curve)
    line = fit_line(curve.voltage[used], inverse_square(curve.value[used]))
    return line if line is not None and -line.slope > 3 * line.slope_error else None


def doping_from_slope(slope: float, eps_r: float, area: float) -> float:
    """N = -2/(q eps area^2 d(1/C^2)/dV), in 1/cm3."""
    return -2 / (Q * eps_r * EPS0 * area**2 * slope)


def barrier_above_bending(temperature: float, doping: float, n_band_300: float) -> float:
    """phi_b - psi(0) = Vn + kT, in V."""
    depth = fermi_depth(temperature, {"doping": doping, "n_band_300": n_band_300})
    return float(depth) + K_B * temperature


def mott_schottky(
    curve: Curve, eps_r: float, n_band_300: float, area: float
) -> MottSchottky | None:
    """barrier = intercept + Vn + kT, with no stray capacitance and no interface layer.

    `area` is in cm2 and is ignored for a curve per area. None if the curve has no temperature
    or 1/C^2 does not fall with voltage.
    """
    if curve.kind != "cv" or curve.temperature is None:
        return None
    line = mott_schottky_line(curve)
    if line is None:
        return None
    kt = K_B * curve.temperature
    intercept, intercept_error = line.root
    doping = doping_from_slope(line.slope, eps_r, 1.0 if curve.per_area else area)
    voltage = curve.voltage[depleted_points(curve)]
    return MottSchottky(
        barrier=intercept + barrier_above_bending(curve.temperature, doping, n_band_300),
        doping=doping,
        intercept=intercept,
        barrier_error=propagate(line.covariance, -1 / line.slope, (kt - intercept) / line.slope),
        doping_error=doping * line.slope_error / -line.slope,
        intercept_error=intercept_error,
        v_range=(float(voltage.min()), float(voltage.max())),
    )


def doping_profile(
    voltage: Array, capacitance: Array, eps_r: float | Array, area: float | Array
) -> tuple[Array, Array]:
    """Depth eps area/C in cm and the local doping in 1/cm3, both shaped as `capacitance`.

    `capacitance` is (points,) or (draws, points), and `eps_r` and `area` broadcast against it.
    The slope of 1/C^2 is that of a line through the neighbours within a twelfth of the sweep
    either way, so voltages may repeat and come in any order. The doping is NaN where 1/C^2 does
    not fall.
    """
    order = np.argsort(voltage, kind="stable")
    x = voltage[order] - voltage.mean()
    y = inverse_square(capacitance[..., order])
    reach = max(np.ptp(x) / 12, 1.001 * np.diff(x).max(initial=0))
    low, high = np.searchsorted(x, x - reach), np.searchsorted(x, x + reach, side="right")

    def window_sum(values: Array) -> Array:
        running = np.insert(np.cumsum(values, axis=-1), 0, 0, axis=-1)
        return np.asarray(running[..., high] - running[..., low])

    known = np.isfinite(y).astype(float)
    y = np.nan_to_num(y)
    count, sum_x, sum_y = window_sum(known), window_sum(known * x), window_sum(y)
    spread = count * window_sum(known * x**2) - sum_x**2
    fall = sum_x * sum_y - count * window_sum(x * y)
    falling = (fall > 0) & (spread > 0) & (count > 1) & (known > 0)
    per_slope = (spread / np.where(falling, fall, np.nan))[..., np.argsort(order)]
    eps = eps_r * EPS0
    return eps * area * np.sqrt(inverse_square(capacitance)), 2 * per_slope / (Q * eps * area**2)
