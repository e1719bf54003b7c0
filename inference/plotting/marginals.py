"""Each parameter's draws on a scale that suits them, and its prior against its posterior."""

from collections.abc import Sequence

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.errors import unknown_name
from schottky_bayes.escape import plot_label, to_csv
from schottky_bayes.plotting import symbols
from schottky_bayes.plotting.charts import Axis, Chart, ChartGroup, Marginal, Panel, Series
from schottky_bayes.plotting.colours import INK, PALETTE, TemperatureColours
from schottky_bayes.posterior.layout import Unknown
from schottky_bayes.results.fit_result import FitResult
from schottky_bayes.results.importance import leading

_BINS = 30
_IN_CORNER = 6
_IN_CHAINS = 3


def marginal(result: FitResult, name: str) -> Marginal:
    unknowns = {unknown.name: unknown for unknown in result.state.layout.unknowns}
    if name not in result.draws:
        raise unknown_name("parameter", name, result.draws)
    estimate = {**result.derived, **result.parameters}[name]
    symbol = symbols.tex(unknowns[name], plot_label) if name in unknowns else plot_label(name)
    return _marginal(name, symbol, estimate.unit, result.draws[name])


def _marginal(name: str, symbol: str, unit: str, draws: Array) -> Marginal:
    lower, upper = np.quantile(draws, (0.025, 0.975))
    log = bool(draws.min() > 0 and upper > 5 * lower)
    if log:
        draws, symbol = np.log10(draws), f"log$_{{10}}$ {symbol}"
    axis = Axis.over(
        symbol, symbols.tex_unit(unit, plot_label), [np.quantile(draws, (0.001, 0.999))]
    )
    return Marginal(name, draws, log, axis)


def prior_chart_group(result: FitResult, names: Sequence[str] | None = None) -> ChartGroup:
    layout = result.state.layout
    for name in names or ():
        if name not in layout.columns:
            raise unknown_name("parameter", name, layout.columns)
    groups = [
        [layout.unknowns[c] for c in layout.columns[name]] for name in names or layout.columns
    ]
    caption = (
        "Solid: posterior. Dashed: prior, on the same scale. Where the prior lies flat and low, "
        "the data decide; where the two coincide, the number is the prior's."
    )
    if any(unknown.temperature for unknown in layout.unknowns):
        caption += " Each temperature has its own line, from blue (coldest) to orange."
    charts = [_prior_chart(result, unknowns) for unknowns in groups]
    return ChartGroup("priors", "Prior against posterior", caption, charts, columns=4)


def _prior_chart(result: FitResult, unknowns: list[Unknown]) -> Chart:
    first, colours = unknowns[0], TemperatureColours(result.data.temperatures)
    symbol = symbols.tex(first, plot_label, qualified=False)
    every = _marginal(
        "", symbol, first.unit, np.array([result.draws[s.name].ravel() for s in unknowns])
    )
    low, high = every.axis.limits
    span = np.linspace(low - 0.15 * (high - low), high + 0.15 * (high - low), 3 * _BINS + 1)
    series = []
    for unknown, draws in zip(unknowns, every.draws, strict=True):
        ends = Axis.over("", "", [np.quantile(draws, (0.001, 0.999))]).limits
        counts, edges = np.histogram(draws, _BINS, ends)
        density = counts / draws.size / np.diff(edges)
        colour = colours(unknown.temperature) if unknown.temperature else PALETTE[0]
        x = (edges[1:] + edges[:-1]) / 2
        series.append(
            Series("line", "posterior", colour, x, density, temperature=unknown.temperature)
        )
    for prior in dict.fromkeys(unknown.prior for unknown in unknowns):
        density = np.diff(prior.cdf(10**span if every.log else span)) / np.diff(span)
        series.append(Series("dashes", "prior", INK, (span[1:] + span[:-1]) / 2, density))
    top = 1.08 * max(float(own.y.max()) for own in series)
    x_axis = Axis(every.axis.name, every.axis.unit, (float(span[0]), float(span[-1])))
    return Chart(x_axis, [Panel(Axis("", "", (-0.04 * top, top), ticks=False), series)])


def corner_names(result: FitResult) -> list[str]:
    return [unknown.name for unknown in leading(result)[:_IN_CORNER]]


def chain_names(result: FitResult) -> list[str]:
    """The leading parameter, and those on which the chains agree least."""
    r_hat = {n: np.nan_to_num(e.r_hat or np.nan, nan=np.inf) for n, e in result.parameters.items()}
    worst = sorted(r_hat, key=lambda name: -r_hat[name])
    return list(dict.fromkeys([leading(result)[0].name, *worst]))[:_IN_CHAINS]


def draws_csv(result: FitResult, names: Sequence[str]) -> str:
    places = np.indices(result.state.log_density.shape)
    columns = [places[0], places[1], *(result.draws[name] for name in names)]
    return to_csv(
        ["chain", "draw", *names], np.column_stack([np.ravel(c) for c in columns]).tolist()
    )
