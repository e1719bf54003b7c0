"""The Richardson plot: ln(I_s/(area T^2)) = ln(richardson) - phi_b/kT."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.classical.records import Findings, Note
from schottky_bayes.classical.temperature_series import TemperatureSeries, series_trace
from schottky_bayes.measured.line import fit_line
from schottky_bayes.physics.constants import K_B
from schottky_bayes.spelling import option

_FAR_OFF = 3.0


def richardson_coordinates(
    temperature: Array, i_s: Array, area: Array | float = 1.0
) -> tuple[Array, Array]:
    """1000/T in 1/K, and ln(I_s/(area T^2)) with I_s in A and the area in cm2."""
    return 1000 / temperature, np.log(i_s) - np.log(area * temperature**2)


def richardson(series: TemperatureSeries, expected: float | None) -> Findings:
    """`expected` is the material's Richardson constant, if known."""
    with_area = series.having("i_s", "area")
    chosen = with_area or series.having("i_s")
    if chosen is None:
        return
    known = np.isfinite(series.column("area")[np.isfinite(series.column("i_s"))])
    if known.any() and not known.all():
        yield Note(f"Only curves of known area are in the Richardson plot. Give {option('area')}.")
        if with_area is None:
            return
    area = chosen.column("area") if with_area else 1.0
    x, y = richardson_coordinates(chosen.column("temperature"), chosen.column("i_s"), area)
    line = fit_line(x, y)
    yield series_trace("richardson", x, y, line, per_area=with_area is not None)
    if line is None or line.slope >= 0:
        yield Note("I_s/T^2 does not rise with temperature: the Richardson plot gives no barrier.")
        return
    constant = float(np.exp(min(line.intercept, 700)))
    name = "richardson" if with_area else "area_richardson"
    yield from chosen.estimates(
        "richardson",
        phi_b=(-1000 * K_B * line.slope, 1000 * K_B * line.slope_error),
        **{name: (constant, constant * line.intercept_error)},
    )
    if with_area and expected and abs(line.intercept - np.log(expected)) > np.log(_FAR_OFF):
        yield Note(
            f"The Richardson plot's constant is over {_FAR_OFF:g} times off the material's "
            f"{expected:g}. The barrier is then uneven, drifts with temperature or lies behind a "
            "layer, and the plot's slope is only an activation energy."
        )
