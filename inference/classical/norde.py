"""Norde's function, in the form that holds for any ideality."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.classical.bennett import Bennett
from schottky_bayes.classical.records import Findings, Sweep
from schottky_bayes.measured.forward import FEWEST_POINTS, Forward
from schottky_bayes.measured.line import propagate, solve
from schottky_bayes.physics.constants import K_B

_REACH = 1.2  # in ln I, either side of the lowest point


def norde_function(
    voltage: Array, current: Array, g: float, temperature: float, prefactor: float
) -> Array:
    """F = V/g - kT ln(I/prefactor), in V; prefactor = area * richardson * T^2."""
    log_current = np.log(np.where(current > 0, current, np.nan))
    return np.asarray(voltage / g - K_B * temperature * (log_current - np.log(prefactor)))


def norde(sweep: Sweep, branch: Forward, first: Bennett) -> Findings:
    """At the minimum of F, r_s = (g - n) kT/I0 and phi_b = F + (g - n)/n (V0/g - kT).

    `first` supplies n. Without a prefactor F is known up to a constant, which leaves r_s.
    """
    n, kt = first.n, sweep.kt
    g = max(2.0, float(np.ceil(n + 0.25)))
    prefactor = sweep.prefactor or 1.0
    above = branch.voltage >= first.v_range[0]
    voltage, current = branch.voltage[above], branch.current[above]
    f = norde_function(voltage, current, g, sweep.temperature, prefactor)

    # The minimum is shallow and falls between points: interpolate with F's own shape.
    lowest = int(np.argmin(f))
    ratio = current / current[lowest]
    distance = np.abs(np.log(ratio))
    near = distance <= max(_REACH, np.sort(distance)[FEWEST_POINTS - 1])
    near[max(lowest - 1, 0) : lowest + 2] = True
    design = np.column_stack([np.ones_like(ratio), np.log(ratio), ratio])[near]
    solution = solve(design, f[near])
    level, fall, rise = (0, 0, 0) if solution is None else solution[0]
    inside = rise > 0 and ratio[near].min() < -fall / rise < ratio[near].max()
    if solution is None or not inside or lowest in (0, f.size - 1):
        yield sweep.note("Norde's function has no minimum within the sweep.")
        yield sweep.trace("norde", voltage, f, np.zeros_like(near))
        return

    i0 = current[lowest] * -fall / rise
    f0 = level + fall * np.log(-fall / rise) - fall
    v0 = g * (f0 + kt * np.log(i0 / prefactor))
    log_i0_error = propagate(solution[1], 0, 1 / fall, -1 / rise)
    r_s = (g - n) * kt / i0
    found = {"r_s": (r_s, r_s * np.hypot(log_i0_error, first.n_error / (g - n)))}
    if sweep.prefactor is not None:
        f0_error = propagate(solution[1], 1, np.log(-fall / rise), -fall / rise)
        errors = (
            f0_error * g / n,
            log_i0_error * kt * (g - n) / n,
            first.n_error * (v0 - g * kt) / n**2,
        )
        found["phi_b"] = (f0 + (g - n) / n * (v0 / g - kt), np.linalg.norm(errors))
    yield from sweep.estimates("norde", voltage[near], **found, g=(g, np.nan))
    smooth = np.geomspace(ratio[near].min(), ratio[near].max(), 40)
    f_line = level + fall * np.log(smooth) + rise * smooth
    v_line = g * (f_line + kt * np.log(smooth * current[lowest] / prefactor))
    yield sweep.trace("norde", voltage, f, near, (v_line, f_line))
