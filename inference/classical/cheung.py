"""Cheung's two lines (Tataroglu 2009, equations 9 and 10)."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.classical.bennett import Bennett
from schottky_bayes.classical.records import Findings, Sweep, segment
from schottky_bayes.measured.forward import FEWEST_POINTS, Forward
from schottky_bayes.measured.line import fit_line
from schottky_bayes.physics.constants import K_B

_STEP = 0.25  # in ln I; a difference over less is mostly noise
# The bend, as I r_s/(n kT). Far above it, the intercept is lost in the scatter of dV/dlnI.
_BEND = (0.02, 6.0)
_LEAST_BEND = 0.3


def cheung_slope(voltage: Array, current: Array) -> tuple[Array, Array]:
    """Current and dV/dlnI (V) between successive points, along the last axis.

    The current is the logarithmic mean of the two, for which dV/dlnI = n kT + I r_s holds
    exactly however wide the step. NaN where the current is not positive or does not change.
    """
    step = np.diff(np.log(np.where(current > 0, current, np.nan)))
    step = np.where(step != 0, step, np.nan)
    return np.diff(current) / step, np.diff(voltage) / step


def cheung_h(
    voltage: Array, current: Array, n: float, temperature: float, prefactor: float
) -> Array:
    """H = V - n kT ln(I/prefactor) = n phi_b + I r_s, in V; prefactor = area * richardson * T^2."""
    log_current = np.log(np.where(current > 0, current, np.nan))
    return np.asarray(voltage - n * K_B * temperature * (log_current - np.log(prefactor)))


def cheung(sweep: Sweep, branch: Forward, first: Bennett) -> Findings:
    """`first` only locates the bend."""
    above = branch.voltage >= first.v_range[0]
    voltage, current = branch.voltage[above], branch.current[above]
    scale = first.r_s / (first.n * sweep.kt)
    nodes = _spaced(np.log(current))
    x, y = cheung_slope(voltage[nodes], current[nodes])
    used = _in_bend(x * scale)
    line = fit_line(x[used], y[used])
    if current.max() * scale < _LEAST_BEND or used.sum() < 3 or line is None:
        yield sweep.note(
            "Too little of the curve is bent by series resistance for Cheung's lines. "
            "Measure to higher currents, or in finer steps."
        )
        return
    if line.slope <= 0 or not line.intercept > 2 * line.intercept_error:
        yield sweep.note("dV/dlnI is too scattered or too curved for Cheung's lines.")
        yield sweep.trace("cheung", x, y, used)
        return
    low, high = voltage[nodes[:-1][used][0]], voltage[nodes[1:][used][-1]]
    inside = (voltage >= low) & (voltage <= high)
    n, n_error = line.intercept / sweep.kt, line.intercept_error / sweep.kt
    yield from sweep.estimates(
        "cheung", voltage[inside], n=(n, n_error), r_s=(line.slope, line.slope_error)
    )
    yield sweep.trace("cheung", x, y, used, segment(line, 0.0, x[used]))

    if sweep.prefactor is None:
        return
    h = cheung_h(voltage, current, n, sweep.temperature, sweep.prefactor)
    h_line = fit_line(current[inside], h[inside])
    by_n = fit_line(current[inside], -sweep.kt * np.log(current[inside] / sweep.prefactor))
    if h_line is None or by_n is None:
        return
    # H is built from n, whose error far outweighs the scatter of H.
    barrier = h_line.intercept / n
    barrier_error = np.hypot(h_line.intercept_error, (by_n.intercept - barrier) * n_error) / n
    yield from sweep.estimates(
        "cheung-h",
        voltage[inside],
        phi_b=(barrier, barrier_error),
        r_s=(h_line.slope, np.hypot(h_line.slope_error, by_n.slope * n_error)),
    )
    yield sweep.trace("cheung-h", current, h, inside, segment(h_line, 0.0, current[inside]))


def _spaced(log_current: Array) -> Array:
    nodes = [0]
    for index in range(1, log_current.size):
        if log_current[index] >= log_current[nodes[-1]] + _STEP:
            nodes.append(index)
    return np.array(nodes)


def _in_bend(bend: Array) -> Array:
    """Points within `_BEND`, widened either way if a coarse sweep leaves too few."""
    low, high = np.searchsorted(bend, _BEND)
    low = max(0, min(low, high - FEWEST_POINTS))
    index = np.arange(bend.size)
    return np.asarray((index >= low) & (index < max(high, low + FEWEST_POINTS)))
