"""As much of the Mott-Schottky analysis as the known constants allow, as rows and plots."""

import numpy as np

from schottky_bayes.classical.records import Findings, Sweep, segment
from schottky_bayes.measured.line import curvature
from schottky_bayes.measured.mott_schottky import (
    barrier_above_bending,
    depleted_points,
    doping_from_slope,
    doping_profile,
    inverse_square,
    mott_schottky,
    mott_schottky_line,
)
from schottky_bayes.physics.constants import EPS0, Q

_NOTABLE_BOW = 0.005  # V


def mott_schottky_rows(sweep: Sweep) -> Findings:
    curve, constants = sweep.curve, sweep.constants
    used, shown = depleted_points(curve), curve.value > 0
    voltage, y = curve.voltage[used], inverse_square(curve.value)
    points = curve.voltage[shown], y[shown], used[shown]
    line = mott_schottky_line(curve)
    if line is None:
        yield sweep.note(
            "1/C^2 does not fall as the bias goes forward, so there is no Mott-Schottky line. "
            "Check the sign of the voltage, and whether the layer is fully depleted."
        )
        yield sweep.trace("mott-schottky", *points)
        return

    intercept, error = line.root
    yield sweep.trace("mott-schottky", *points, segment(line, voltage, intercept))
    found = {"v_intercept": (intercept, error)}
    doping = constants.get("doping")
    if sweep.lacks("area", "eps_r"):
        yield sweep.needs("the doping and its profile from C-V", "area", "eps_r")
    else:
        eps_r, area = constants["eps_r"], constants["area"]
        doping = doping_from_slope(line.slope, eps_r, area)
        found["doping"] = (doping, doping * line.slope_error / -line.slope)
        depth, profile = doping_profile(voltage, curve.value[used], eps_r, area)
        level = np.array([depth.min(), depth.max()]), np.full(2, doping)
        known = np.isfinite(profile)
        yield sweep.trace("doping-profile", depth[known], profile[known], known[known], level)

    if doping is None or sweep.lacks("n_band_300"):
        others = ("area", "eps_r") if doping is None else ()
        yield sweep.needs("a barrier from C-V", "n_band_300", *others)
    elif curve.temperature is not None:
        unbent = barrier_above_bending(curve.temperature, doping, constants["n_band_300"])
        whole = None
        if "doping" in found:
            whole = mott_schottky(curve, eps_r, constants["n_band_300"], area)
        found["phi_b"] = (intercept + unbent, whole.barrier_error if whole else error)
        if not sweep.lacks("c_i", "eps_r") and intercept > 0:
            yield from _with_layer(sweep, intercept, error, doping, unbent)
        if intercept <= 0 or intercept + unbent > constants.get("e_g", np.inf):
            yield sweep.note(
                "The Mott-Schottky intercept gives no band bending, or a barrier above the band "
                "gap. Suspect a stray capacitance, an interface layer or uneven doping."
            )
    yield from sweep.estimates("mott-schottky", voltage, **found)
    if curvature(voltage, y[used] / -line.slope) > _NOTABLE_BOW:
        yield sweep.note(
            "1/C^2 is curved, from a stray capacitance or uneven doping, so the intercept is off "
            "by far more than its error. `schottky-bayes fit` allows for a stray capacitance."
        )


def _with_layer(
    sweep: Sweep, intercept: float, error: float, doping: float, unbent: float
) -> Findings:
    """Singh 1994, equation 2: a layer moves the intercept and leaves the slope."""
    constants = sweep.constants
    shift = np.sqrt(Q * constants["eps_r"] * EPS0 * doping / 2) / constants["c_i"]
    root = np.sqrt(intercept) - shift
    if root <= 0:
        yield sweep.note("The stated c_i is too small to agree with the Mott-Schottky intercept.")
        return
    yield from sweep.estimates(
        "mott-schottky-layer",
        sweep.curve.voltage[depleted_points(sweep.curve)],
        phi_b=(root**2 + unbent, error * root / np.sqrt(intercept)),
    )
