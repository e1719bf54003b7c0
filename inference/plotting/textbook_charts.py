"""The textbook plots, with the posterior drawn over the classical points."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from schottky_bayes.arrays import QUANTILES, Array
from schottky_bayes.classical.analysis import Classic
from schottky_bayes.classical.cheung import cheung_slope
from schottky_bayes.classical.records import Trace
from schottky_bayes.classical.richardson import richardson_coordinates
from schottky_bayes.classical.werner_guttler import half_inverse_kt
from schottky_bayes.data.dataset import Curve
from schottky_bayes.physics.response import path_currents
from schottky_bayes.physics.semilog import apparent_barrier
from schottky_bayes.plotting.charts import Axis, Chart, ChartGroup, Panel, Series
from schottky_bayes.plotting.classic_plots import PLOTS, classic_chart
from schottky_bayes.plotting.colours import INK, PALETTE
from schottky_bayes.plotting.fit_charts import (
    BAND_DRAWS,
    colours_of,
    conditions_at,
    reference_curves,
)
from schottky_bayes.results.contact_lines import ContactLines
from schottky_bayes.results.fit_result import FitResult

_POSTERIOR = PALETTE[1]


def _by_temperature(result: FitResult, name: str) -> tuple[Array, Array] | None:
    """Temperatures, and at each the median, lower and upper end of the drawn curves' semilog line.

    The barrier is taken with the constants of the points, so that the two can be compared.
    """
    state = result.state
    if not state.data.sees_transport:
        return None
    curves = state.curves.thinned(BAND_DRAWS)
    lines = ContactLines(state.posterior, state.measured.windows, state.best_values)
    draws, kelvins = lines(curves.values, curves.errors), lines.temperatures
    constants = {"area": state.layout.reference_area} | state.settings.constants()
    if constants["area"] and "richardson" in constants:
        draws["phi_apparent"] = apparent_barrier(np.log(draws["i_s"]), kelvins, constants)
    read = {n.place.temperature for n in state.measured.series("i_s")}
    read |= {curve.temperature or 0.0 for curve in result.data.of_kind("is", "n")}
    shown = np.isin(kelvins, list(read))
    if name not in draws or shown.sum() < 2:
        return None
    return kelvins[shown], np.quantile(draws[name][:, shown], (0.5, 0.025, 0.975), axis=0)


def _posterior(result: FitResult, x: Array, heights: Array) -> Series:
    """A band, unless each temperature has values of its own."""
    separate = any(unknown.temperature for unknown in result.state.layout.unknowns)
    median, lower, upper = heights
    mark = "intervals" if separate else "band"
    return Series(mark, "posterior", _POSTERIOR, x, median, lower, upper)  # type: ignore[arg-type]


def _over(result: FitResult, found: Classic, name: str, posterior: list[Series]) -> list[Chart]:
    traces = found.traces_of(name)
    return [classic_chart(name, traces, colours_of(result), posterior)] if traces else []


def _richardson(result: FitResult, found: Classic) -> list[Chart]:
    traces, posterior = found.traces_of("richardson"), []
    if traces and (table := _by_temperature(result, "i_s")):
        area = (result.state.layout.reference_area or 1.0) if traces[0].per_area else 1.0
        with np.errstate(divide="ignore"):
            posterior = [_posterior(result, *richardson_coordinates(*table, area))]
    return _over(result, found, "richardson", posterior)


def _barrier_spread(result: FitResult, found: Classic) -> list[Chart]:
    table = _by_temperature(result, "phi_apparent")
    posterior = [_posterior(result, half_inverse_kt(table[0]), table[1])] if table else []
    return _over(result, found, "barrier-spread", posterior)


def _ideality(result: FitResult, found: Classic) -> list[Chart]:
    rows = [(n.place.temperature, n.median) for n in found.measured.series("n_apparent")]
    rows += [(row.temperature or 0.0, row.value) for row in found.select("table", "n")]
    if len({temperature for temperature, _ in rows}) < 2:
        return []
    x, y = np.array(rows).T
    table = _by_temperature(result, "n_apparent")
    series = [_posterior(result, *table)] if table else []
    series.append(Series("points", "classical", INK, x, y))
    panel = Panel(Axis.over("Apparent $n$", "", (s.heights for s in series)), series)
    return [Chart(Axis.over("$T$", "K", (s.x for s in series)), [panel], key=series)]


def _barrier_ideality(result: FitResult, found: Classic) -> list[Chart]:
    barrier, n = _by_temperature(result, "phi_apparent"), _by_temperature(result, "n_apparent")
    posterior = []
    if barrier and n and np.array_equal(barrier[0], n[0]):
        posterior = [replace(_posterior(result, n[1][0], barrier[1]), mark="intervals")]
    return _over(result, found, "barrier-ideality", posterior)


def _cheung(result: FitResult, found: Classic) -> list[Chart]:
    bands = [band for trace in found.traces_of("cheung") for band in _cheung_band(result, trace)]
    return _over(result, found, "cheung", bands)


def _cheung_band(result: FitResult, trace: Trace) -> Iterator[Series]:
    curve = result.data.curves[trace.curve or 0]
    top = min(trace.x.max(), 1.6 * trace.x[trace.used].max(initial=0.0)) or trace.x.max()
    least = trace.x.min()
    inside = curve.kept & (curve.voltage > 0) & (curve.value >= least / 3)
    if not inside.any():
        return
    reached = curve.voltage[inside & (curve.value >= 1.2 * top)]
    highest = reached.min() if reached.size else curve.voltage[inside].max()
    voltage = np.linspace(curve.voltage[inside].min(), highest, 48)
    curves = result.state.curves.thinned(BAND_DRAWS)
    currents, slopes = cheung_slope(voltage, curves.as_read(conditions_at(curve, voltage)))
    grid = least + (top - least) * np.linspace(0, 1, 24) ** 2
    draws = [np.interp(grid, *draw, np.nan, np.nan) for draw in zip(currents, slopes, strict=True)]
    lower, median, upper = np.quantile(draws, QUANTILES, axis=0)
    colour = colours_of(result)(curve.temperature)
    yield Series("band", "posterior", colour, grid, median, lower, upper, curve.temperature)


def _profile(name: str, quantity: str) -> Callable[[FitResult, Classic], list[Chart]]:
    def charts(result: FitResult, found: Classic) -> list[Chart]:
        colours = colours_of(result)
        bands = [
            Series(
                "band",
                "posterior",
                colours(profile.temperature),
                np.array(profile.position) * PLOTS[name].x_scale,
                np.array(profile.median),
                np.array(profile.lower),
                np.array(profile.upper),
                profile.temperature,
            )
            for profile in result.state.profiles
            if profile.quantity == quantity
        ]
        traces = [trace for trace in found.traces_of(name) if not trace.variant]
        return [classic_chart(name, traces, colours, bands)] if traces or bands else []

    return charts


def _paths(result: FitResult, found: Classic) -> list[Chart]:
    curves = sorted(reference_curves(result), key=lambda curve: curve.temperature or 0.0)
    ends = {curve.temperature: curve for curve in (*curves[:1], *curves[-1:])}
    return [chart for curve in ends.values() for chart in _path_chart(result, curve)]


def _path_chart(result: FitResult, curve: Curve) -> Iterator[Chart]:
    measured, posterior = curve.voltage[curve.kept], result.state.posterior
    sides = (measured[measured < 0], measured[measured > 0])
    voltage = np.concatenate([np.linspace(s.min(), s.max(), 30) for s in sides if s.size])
    at = conditions_at(curve, voltage)
    values = posterior.layout.binder(at)(result.state.thinned(BAND_DRAWS))
    paths = path_currents(posterior.contact, values, voltage, at.temperature)
    if len(paths) < 2:
        return
    series = []
    for (name, current), colour in zip(paths.items(), cycle(PALETTE)):
        with np.errstate(all="ignore"):
            share = np.atleast_2d(100 * current / sum(paths.values()))
        lower, median, upper = np.quantile(share, QUANTILES, axis=0)
        series.append(Series("band", name, colour, voltage, median, lower, upper))
    panel = Panel(Axis("Share of the current", "%", (-4, 104)), series)
    title = f"{curve.temperature:g} K"
    yield Chart(Axis.over("$V$", "V", [voltage]), [panel], key=series, title=title)


_PLOTS = {
    "richardson": (
        _richardson,
        "Richardson plot",
        "Saturation currents from the semilog line of each measured curve, and of each fitted one "
        "(95 %). A curved plot means an uneven barrier; the line's slope is then only an "
        "activation energy.",
    ),
    "barrier-spread": (
        _barrier_spread,
        "Barrier against 1/2kT",
        "A Gaussian spread of barriers gives a falling line, whose slope is minus its variance. "
        "The points are measured, and the band (95 %) is the same operation on the fitted curves.",
    ),
    "ideality": (
        _ideality,
        "Ideality against temperature",
        "A rise on cooling points to an uneven barrier or to tunnelling. The points are measured, "
        "and the band (95 %) is the same operation on the fitted curves.",
    ),
    "barrier-ideality": (
        _barrier_ideality,
        "Barrier against ideality",
        "If patches raise n as they lower the barrier, the line at n = 1 estimates the uniform "
        "barrier. Bars are the posterior's 95 % intervals, at its median n.",
    ),
    "cheung": (
        _cheung,
        "Cheung's plot",
        "The dashed line's slope is the series resistance and its intercept nkT. The band is "
        "the same derivative of the fitted model (95 %).",
    ),
    "interface-states": (
        _profile("interface-states", "n_ss"),
        "Interface states",
        "Every excess of n is put down to interface states, in the readings (points) and in the "
        "fitted curves (95 % bands). The points use the median of the layer's capacitance.",
    ),
    "doping-profile": (
        _profile("doping-profile", "doping"),
        "Doping profile",
        "The local slope of the C-V data. The bands (95 %) take out the fitted stray capacitance "
        "and include the area and the scatter. The model assumes that the profile is flat.",
    ),
    "paths": (
        _paths,
        "Paths of the current",
        "The share that each parallel path carries in the model (95 %). A wide band means that "
        "the data do not decide it.",
    ),
}
TEXTBOOK_PLOTS = tuple(_PLOTS)


def textbook_chart_groups(
    result: FitResult, found: Classic, names: Sequence[str] = TEXTBOOK_PLOTS
) -> list[ChartGroup]:
    """Those of `names` that the data allow."""
    chart_groups = []
    for name in names:
        make, title, caption = _PLOTS[name]
        if charts := make(result, found):
            chart_groups.append(ChartGroup(name, title, caption, charts, columns=len(charts)))
    return chart_groups
