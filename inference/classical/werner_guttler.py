"""Apparent barrier and ideality against 1/2kT, for a Gaussian spread (Dogan 2006, equation 15)."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.classical.records import Findings, Note
from schottky_bayes.classical.temperature_series import TemperatureSeries, series_trace
from schottky_bayes.measured.line import fit_line
from schottky_bayes.physics.constants import K_B


def half_inverse_kt(temperature: Array) -> Array:
    """1/2kT in 1/eV."""
    return np.asarray(1 / (2 * K_B * temperature))


def werner_guttler(series: TemperatureSeries) -> Findings:
    """phi = phi_b - sigma_s^2/2kT, and 1/n - 1 = -rho2 + rho3/2kT."""
    if chosen := series.having("barrier"):
        x, y = half_inverse_kt(chosen.column("temperature")), chosen.column("barrier")
        line = fit_line(x, y)
        yield series_trace("barrier-spread", x, y, line)
        if line is not None and -line.slope > 2 * np.nan_to_num(line.slope_error):
            sigma_s = np.sqrt(-line.slope)
            yield from chosen.estimates(
                "werner-guttler",
                phi_b=(line.intercept, line.intercept_error),
                sigma_s=(sigma_s, line.slope_error / (2 * sigma_s)),
            )
        else:
            yield Note(
                "The apparent barrier does not clearly fall on cooling: it gives no sigma_s."
            )
    if chosen := series.having("n"):
        x, y = half_inverse_kt(chosen.column("temperature")), 1 / chosen.column("n") - 1
        line = fit_line(x, y)
        yield series_trace("ideality-spread", x, y, line)
        if line is not None:
            yield from chosen.estimates(
                "werner-guttler",
                rho2=(-line.intercept, line.intercept_error),
                rho3=(line.slope, line.slope_error),
            )
