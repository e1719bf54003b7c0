"""The activation energy of the reverse current: ln(I/T^2) against 1/T at fixed bias."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.classical.records import Findings, Note, Trace
from schottky_bayes.classical.reverse import Reverse
from schottky_bayes.classical.richardson import richardson_coordinates
from schottky_bayes.classical.temperature_series import Reading, TemperatureSeries, series_trace
from schottky_bayes.measured.line import LineFit, curvature, fit_line
from schottky_bayes.physics.constants import K_B
from schottky_bayes.spelling import option

_SHARES_OF_RANGE = (0.05, 0.2, 0.5, 0.75, 1.0)
_PLOTTED_BIASES = 40
_NOTABLE_BOW = 0.2  # in ln I


def activation(branches: Sequence[Reverse]) -> Findings:
    """Lines at a few round biases, and their slope at many. Areas are divided out if known."""
    with_area = [branch for branch in branches if not branch.sweep.lacks("area")]
    if with_area and len(with_area) < len(branches):
        yield Note(
            f"Only curves of known area give the reverse activation energy. Give {option('area')}."
        )
    branches = with_area or branches
    if len(branches) < 2:
        return
    start = min(branch.bias[0] for branch in branches)
    end = float(np.sort([branch.bias[-1] for branch in branches])[(len(branches) - 1) // 2])

    curved = []
    for bias in dict.fromkeys(_rounded_down(share * end) for share in _SHARES_OF_RANGE):
        if fitted := _line_at(branches, bias):
            series, x, y, line = fitted
            energy = (-1000 * K_B * line.slope, 1000 * K_B * line.slope_error)
            yield from (
                replace(row, bias=-bias) for row in series.estimates("activation", e_a=energy)
            )
            trace = series_trace("reverse-arrhenius", x, y, line, per_area=bool(with_area))
            yield replace(trace, bias=-bias)
            curved += [f"{-bias:g}"] * (curvature(x, y) > _NOTABLE_BOW)
    if curved:
        yield Note(
            f"The reverse ln(I/T^2) against 1/T is curved at {', '.join(curved)} V, so e_a is only "
            "an average. Hopping, tunnelling, or a change of mechanism with temperature bends it."
        )
    yield from _energy_against_bias(branches, np.linspace(start, end, _PLOTTED_BIASES))


def _energy_against_bias(branches: Sequence[Reverse], biases: Array) -> Findings:
    """Only biases that share their curves are drawn: on a curved plot the others would jump."""
    fitted = {bias: found for bias in biases if (found := _line_at(branches, bias))}
    if not fitted:
        return
    ((usual, _),) = Counter(tuple(x) for _, x, _, _ in fitted.values()).most_common(1)
    slopes = {bias: line.slope for bias, (_, x, _, line) in fitted.items() if tuple(x) == usual}
    voltage, energy = -np.array(list(slopes)), -1000 * K_B * np.array(list(slopes.values()))
    yield Trace("activation-energy", voltage, energy, np.ones(voltage.size, dtype=bool))


def _line_at(
    branches: Sequence[Reverse], bias: float
) -> tuple[TemperatureSeries, Array, Array, LineFit] | None:
    """The curves that reach `bias`, their points and the line. ln I is interpolated in V."""
    readings = [
        Reading(
            branch.sweep.curve.source,
            branch.sweep.temperature,
            i_s=float(np.exp(np.interp(bias, branch.bias, np.log(branch.saturated)))),
            area=branch.sweep.constants.get("area", 1.0),
        )
        for branch in branches
        if branch.bias[0] <= bias <= branch.bias[-1]
    ]
    series = TemperatureSeries(readings).having("i_s")
    if series is None:
        return None
    x, y = richardson_coordinates(*map(series.column, ("temperature", "i_s", "area")))
    line = fit_line(x, y)
    return None if line is None else (series, x, y, line)


def _rounded_down(value: float) -> float:
    """`value` cut to two digits."""
    digits = f"{value:.9e}"
    return float(digits[:3] + digits[digits.index("e") :])
