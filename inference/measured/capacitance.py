"""The doping and the mean barrier from the Mott-Schottky line of one C-V curve."""

import math
from collections.abc import Mapping

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.data.cleaning.shape import roughness
from schottky_bayes.data.dataset import Curve
from schottky_bayes.data.units import frequency_in_words
from schottky_bayes.measured.line import LineFit, fit_line
from schottky_bayes.measured.mott_schottky import (
    barrier_above_bending,
    depleted_points,
    doping_from_slope,
    inverse_square,
)
from schottky_bayes.measured.records import (
    Found,
    Shifts,
    Sweeps,
    Window,
    beyond_noise,
    student_factor,
)

QUANTITIES = ("doping_cv", "phi_cv")
_FEWEST_POINTS = 4
# The rms by which 1/C^2 may leave the line beyond its scatter, as a share of its value.
_STRAIGHTNESS = 0.01
_MOST_ENDS = 20
# Above this loss tangent, a meter's capacitance depends on where the loss lies.
_LOSSY = 0.1


def chosen_frequency(curves: list[Curve]) -> float | None:
    """The highest one at which the contact is mostly a capacitor, since fewest traps follow it."""

    def loss(curve: Curve) -> float:
        if curve.conductance is None or not curve.frequency:
            return 0.0
        used = depleted_points(curve)
        tangent = curve.conductance[used] / (2 * np.pi * curve.frequency * curve.value[used])
        return float(np.median(np.abs(tangent))) if used.any() else math.inf

    return min(curves, key=lambda c: (max(loss(c), _LOSSY), -(c.frequency or 0.0))).frequency


def capacitance_numbers(sweeps: Sweeps) -> Found:
    curve = sweeps.curve
    span = sweeps.known.criteria.window("cv_window", sweeps.place.temperature)
    used = depleted_points(curve)
    if span is not None:
        used = (curve.voltage >= span[0] - 1e-9) & (curve.voltage <= span[1] + 1e-9)
    y = inverse_square(curve.value - stray_capacitance(sweeps))
    order = np.flatnonzero(used & np.isfinite(y))
    order = order[np.argsort(-curve.voltage[order], kind="stable")]
    v, y = curve.voltage[order], y[order]
    count = v.size if span else _straight_count(v, y)
    v, y = v[:count], y[:count]
    line = _line(v, y) if count >= _FEWEST_POINTS else None
    if line is None or not -line.slope > 3 * line.slope_error:
        text = "1/C^2 has no straight stretch that rises into reverse bias."
        remedy = "Set the window with {criteria:cv_window=LOW:HIGH}, if you see one."
        yield sweeps.missing(QUANTITIES, "no-straight-stretch", text, remedy)
        return
    low, high = float(v[-1]), float(v[0])
    yield Window(
        "cv", sweeps.place, low, high, (line.intercept, line.slope), frequency=curve.frequency
    )
    at = f" at {frequency_in_words(curve.frequency)}" if curve.frequency else ""
    how = f"Mott-Schottky line from {low:.3g} to {high:.3g} V{', as given' * bool(span)}{at}"
    inputs, errors = {"intercept": line.intercept, "slope": line.slope}, _errors(v, y, line)
    if sweeps.known.stray_error and not curve.per_area:
        errors["stray capacitance"] = _moved_by_stray(v, y, line, sweeps.known.stray_error)

    def doping(p: Mapping[str, float]) -> float:
        return doping_from_slope(p["slope"], p["eps_r"], p["area"])

    def barrier(p: Mapping[str, float]) -> float:
        unbent = barrier_above_bending(p["T"], doping(p), p["n_band_300"])
        return unbent - p["intercept"] / p["slope"]

    if lacking := sweeps.lacking(QUANTITIES, "area", "eps_r"):
        yield lacking
        return
    yield sweeps.number("doping_cv", "1/cm3", how, doping, inputs, errors, logarithmic=True)
    if lacking := sweeps.lacking(("phi_cv",), "n_band_300"):
        yield lacking
        return
    found = sweeps.number("phi_cv", "eV", how, barrier, inputs, errors)
    if line.intercept > 0 and found.lower < sweeps.constants.get("e_g", math.inf):
        yield found
    else:
        text = (
            f"The Mott-Schottky intercept, {-line.intercept / line.slope:.3g} V, is no built-in "
            "voltage that this material can have."
        )
        remedy = "Suspect a stray capacitance, an interface layer or uneven doping."
        yield sweeps.missing(("phi_cv",), "impossible-intercept", text, remedy)


def stray_capacitance(sweeps: Sweeps) -> float:
    """In F. Only a stated one is taken off."""
    return 0.0 if sweeps.curve.per_area else sweeps.known.constants.get("c_stray", 0.0)


def _line(v: Array, y: Array) -> LineFit | None:
    # The noise of a capacitance is relative.
    return fit_line(v, y, 1 / y)


def _straight_count(v: Array, y: Array) -> int:
    """How many readings, from the least depleted on, lie on a line. Medians ignore a spike."""
    if v.size < _FEWEST_POINTS:
        return 0
    scatter = 1.48 * float(np.median(roughness(v, y) / y[1:-1]))
    tolerated = math.hypot(2 * scatter, _STRAIGHTNESS)
    for count in np.unique(np.geomspace(_FEWEST_POINTS, v.size, _MOST_ENDS).round().astype(int))[
        ::-1
    ]:
        line = _line(v[:count], y[:count])
        if (
            line is not None
            and 1.48 * np.median(np.abs(line(v[:count]) / y[:count] - 1)) <= tolerated
        ):
            return int(count)
    return 0


def _errors(v: Array, y: Array, line: LineFit) -> Shifts:
    """The scatter and the choice of window."""
    first = math.sqrt(line.covariance[0, 0])
    shared = line.covariance[0, 1] / first if first else 0.0
    rest, wider = math.sqrt(max(line.covariance[1, 1] - shared**2, 0.0)), student_factor(v.size - 2)
    errors = {
        "noise 1": {"intercept": wider * first, "slope": wider * shared},
        "noise 2": {"slope": wider * rest},
    }
    # Every sensible window starts near zero bias, from where the intercept is nearest.
    for name, count in (("two thirds", 2 * v.size // 3), ("one third", v.size // 3)):
        if own := _line(v[: max(count, 3)], y[: max(count, 3)]):
            expected = own.covariance[1, 1] - line.covariance[1, 1]
            share = beyond_noise(own.slope - line.slope, expected) / math.sqrt(2)
            errors[f"window, {name}"] = {
                "intercept": share * (own.intercept - line.intercept),
                "slope": share * (own.slope - line.slope),
            }
    return errors


def _moved_by_stray(v: Array, y: Array, line: LineFit, error: float) -> dict[str, float]:
    """How far the line moves, to first order, if `error` F less is taken off."""
    step = 1e-3
    own = _line(v, inverse_square(y**-0.5 + step * error)) or line
    return {
        "intercept": (own.intercept - line.intercept) / step,
        "slope": (own.slope - line.slope) / step,
    }


def dispersion(curves: list[Curve], chosen: float | None) -> tuple[float, float]:
    """The share by which the doping is higher at the lowest frequency, and that frequency in Hz."""
    slopes = {}
    for curve in curves:
        used = depleted_points(curve)
        line = _line(curve.voltage[used], inverse_square(curve.value[used]))
        if curve.frequency and line is not None and line.slope < 0:
            slopes[curve.frequency] = line.slope
    if chosen is None or chosen not in slopes:
        return 0.0, 0.0
    return slopes[chosen] / slopes[min(slopes)] - 1, min(slopes)
