"""The apparent barrier against n, extrapolated to n = 1 for the barrier of a uniform contact."""

import numpy as np

from schottky_bayes.classical.records import Findings, Note
from schottky_bayes.classical.temperature_series import TemperatureSeries, series_trace
from schottky_bayes.measured.line import fit_line, propagate


def barrier_ideality(series: TemperatureSeries) -> Findings:
    chosen = series.having("barrier", "n")
    if chosen is None:
        return
    n, barrier = chosen.column("n"), chosen.column("barrier")
    line = fit_line(n, barrier)
    if line is None or not -line.slope > 2 * np.nan_to_num(line.slope_error):
        yield series_trace("barrier-ideality", n, barrier, None)
        yield Note("The apparent barrier does not clearly fall as n rises: no line to n = 1.")
        return
    yield series_trace("barrier-ideality", n, barrier, line, 1.0)
    yield from chosen.estimates(
        "barrier-ideality",
        phi_b=(line.intercept + line.slope, propagate(line.covariance, 1, 1)),
        dphi_dn=(line.slope, line.slope_error),
    )
