"""Slopes along a curve: the local ideality n(V), and the exponent m of I ~ V^m."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.classical.records import Findings, Sweep, Trace
from schottky_bayes.classical.reverse import Reverse
from schottky_bayes.measured.forward import FEWEST_POINTS, Forward

_STEPS = 40  # a slope spans two of this many steps along the sweep, which tames a dense one's noise
_MOST_IDEALITY = 4.0  # times the least; beyond it n(V) shows only the series resistance


def forward_slopes(sweep: Sweep, branch: Forward) -> Findings:
    """dlnI/dlnV, and above 3 kT the local ideality n = dV/(kT dlnI)."""
    yield _exponent(sweep, "forward-exponent", branch.voltage, branch.current)
    above = branch.voltage > 3 * branch.kt
    if above.sum() < FEWEST_POINTS:
        return
    voltage, slope = _chords(branch.voltage[above], np.log(branch.current[above]))
    voltage, n = voltage[slope > 0], 1 / (branch.kt * slope[slope > 0])
    if n.size:
        shown = n < _MOST_IDEALITY * np.quantile(n, 0.05, method="higher")
        yield sweep.trace("local-ideality", voltage[shown], n[shown], shown[shown])


def reverse_slopes(branch: Reverse) -> Findings:
    yield _exponent(branch.sweep, "reverse-exponent", -branch.bias, branch.current)


def _exponent(sweep: Sweep, plot: str, voltage: Array, current: Array) -> Trace:
    log_voltage, slope = _chords(np.log(np.abs(voltage)), np.log(current))
    middle = np.sign(voltage[0]) * np.exp(log_voltage)
    return sweep.trace(plot, middle, slope, np.ones(slope.size, dtype=bool))


def _chords(x: Array, y: Array) -> tuple[Array, Array]:
    """The middle and the slope of each chord between points a few places apart."""
    gap = 2 * max(1, x.size // _STEPS)
    return (x[gap:] + x[:-gap]) / 2, (y[gap:] - y[:-gap]) / (x[gap:] - x[:-gap])
