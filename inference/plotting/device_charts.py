"""Several devices in one figure: their curves, and their numbers against a variable or the size."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.optimize import nnls

from schottky_bayes.arrays import Array, Mask, evenly
from schottky_bayes.data.dataset import Curve, Dataset
from schottky_bayes.data.devices import Variables
from schottky_bayes.devices.series import DeviceSeries
from schottky_bayes.devices.values import DeviceValues
from schottky_bayes.escape import plot_label
from schottky_bayes.measured.records import Z_95
from schottky_bayes.observables.capacitance import CAPACITANCE
from schottky_bayes.observables.current import CURRENT
from schottky_bayes.observables.observable import Observable
from schottky_bayes.observables.registry import OBSERVABLES
from schottky_bayes.physics.constants import nearest_room
from schottky_bayes.physics.registry import built_in_parameters
from schottky_bayes.plotting.charts import (
    Axis,
    Chart,
    ChartGroup,
    Mark,
    Panel,
    Series,
    key_entry,
    spaced,
)
from schottky_bayes.plotting.classic_plots import VOLTAGE, Quantity
from schottky_bayes.plotting.colours import INK, PALETTE, warmth
from schottky_bayes.plotting.symbols import tex_unit

_POINTS = 120
_MOST_IN_KEY = 12
_UM = 1e4  # in a cm
_LABELS = {
    "phi_apparent": r"Apparent $\phi_b$",
    "n_apparent": "Apparent $n$",
    "r_on": "$R_{on}$",
    "doping_cv": "$N$ from C-V",
    "phi_cv": r"$\phi_b$ from C-V",
}
_DIAMETER = "Diameter", "\N{MICRO SIGN}m"
_MOST_TRENDS = 4


def device_chart_groups(data: Dataset, series: DeviceSeries) -> list[ChartGroup]:
    """The overlay of the curves comes first."""
    groups = [_overlay(data, series), *trend_chart_groups(series)]
    if series.has_sizes:
        charts = [*_density_charts(data), *_capacitance_chart(data), *_resistance_chart(series)]
        caption = (
            "A current through the area gives a level J, and one along the edge a J that rises "
            "with perimeter over area. The capacitance at zero area is the stray one. The line "
            "through the resistances is Cox and Strack's spreading resistance plus a fixed part."
        )
        groups += [ChartGroup("sizes", "Against the size", caption, charts, columns=2)] * bool(
            charts
        )
    return [group for group in groups if group.charts]


def _colours(names: Sequence[str]) -> dict[str, str]:
    if len(names) <= len(PALETTE):
        return dict(zip(names, PALETTE, strict=False))
    return {name: warmth(place / (len(names) - 1)) for place, name in enumerate(names)}


def _key(colours: Mapping[str, str], mark: Mark = "points") -> list[Series]:
    shown = evenly(np.arange(len(colours)), min(len(colours), _MOST_IN_KEY))
    names = list(colours)
    return [key_entry(mark, plot_label(names[i]), colours[names[i]]) for i in shown]


def _at_one_temperature(data: Dataset, observable: Observable) -> list[Curve]:
    """Each device's curves at its temperature nearest to the one that most devices have."""
    curves = [c for c in data.of_kind(observable.kind) if c.kept.any() and c.temperature]
    if not curves:
        return []
    counts = Counter(
        kelvin for _, kelvin in {(c.device, round(c.temperature or 0)) for c in curves}
    )
    usual = nearest_room(sorted(t for t in counts if counts[t] == max(counts.values())))
    nearest: dict[str, float | None] = {}
    for curve in sorted(curves, key=lambda c: abs((c.temperature or 0) - usual)):
        nearest.setdefault(curve.device, curve.temperature)
    return [curve for curve in curves if curve.temperature == nearest[curve.device]]


def _where(curves: Sequence[Curve]) -> str:
    kelvins = [curve.temperature or 0.0 for curve in curves]
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in (min(kelvins), max(kelvins)))) + " K"


def _overlay(data: Dataset, series: DeviceSeries) -> ChartGroup:
    colours, charts = _colours(series.devices), []
    for observable in (own for own in OBSERVABLES.values() if not own.is_table):
        if not (curves := _at_one_temperature(data, observable)):
            continue
        by_area = series.has_sizes and observable.per_area_unit.endswith("/cm2")
        points = []
        for curve in curves:
            index = np.flatnonzero(curve.kept & ~observable.unusable(curve.voltage, curve.value)[0])
            index = index[spaced(index.size, _POINTS)]
            area = curve.area if by_area and curve.area and not curve.per_area else 1.0
            x, y = curve.voltage[index], observable.shown(curve.value[index] / area)
            colour = colours[curve.device]
            points.append(
                Series("points", curve.device, colour, x, y, temperature=curve.temperature)
            )
        names = Quantity(*observable.axis).named({by_area or curve.per_area for curve in curves})
        y_axis = Axis.over(*names, (own.y for own in points), log=observable.log_axis)
        x_axis = Axis.over(VOLTAGE.name, VOLTAGE.unit, (own.x for own in points))
        title = f"{observable.title} at {_where(curves)}"
        charts.append(Chart(x_axis, [Panel(y_axis, points)], key=_key(colours), title=title))
    caption = "The readings of each device, at the temperature that most of them have."
    return ChartGroup(
        "devices", "The devices together", caption, charts, columns=min(len(charts), 2)
    )


def trend_chart_groups(series: DeviceSeries) -> list[ChartGroup]:
    """A figure for each variable. Without any, the devices stand side by side."""
    caption = (
        "Bars are 95 % intervals without the error that all devices share, which moves every point "
        "alike. A line is the trend; it is dashed if the points leave it by more than their errors."
    )
    groups = []
    variables: Variables = series.variables or {"Device": {name: name for name in series.devices}}
    for number, (variable, settings) in enumerate(variables.items(), start=1):
        charts = [
            _trend_chart(series, own, variable, settings) for own in series.main[:_MOST_TRENDS]
        ]
        name, title = "trend" + f"-{number}" * (number > 1), f"Against {variable}"
        groups.append(
            ChartGroup(
                name, title if series.variables else "Device by device", caption, charts, columns=2
            )
        )
    return [group for group in groups if group.charts]


def _y_names(quantity: DeviceValues) -> tuple[str, str]:
    known = built_in_parameters().get(quantity.quantity)
    label = _LABELS.get(quantity.quantity) if quantity.is_measured else None
    label = label or (known.label if known else plot_label(quantity.quantity))
    return label, tex_unit(quantity.unit, plot_label)


def _bars(
    quantity: DeviceValues, x: Array, label: str, colour: str, chosen: Mask | slice = slice(None)
) -> Series:
    values, half = np.array(quantity.values), Z_95 * quantity.uneven_errors
    ends = np.array([values, values - half, values + half])[:, chosen]
    y, lower, upper = np.exp(np.minimum(ends, 300)) if quantity.logarithmic else ends
    return Series("intervals", label, colour, x[chosen], y, lower, upper, quantity.temperature)


def _trend_chart(
    series: DeviceSeries, quantity: DeviceValues, variable: str, settings: Mapping[str, float | str]
) -> Chart:
    own, key = [settings[device] for device in quantity.names], []
    if isinstance(own[0], str):
        colours = _colours(list(dict.fromkeys(map(str, settings.values()))))
        order = sorted(settings, key=lambda device: list(colours).index(str(settings[device])))
        places = {device: place for place, device in enumerate(order)}
        x, labels = (
            np.array([places[device] for device in quantity.names], dtype=float),
            np.array(own),
        )
        marks = [
            _bars(quantity, x, name, colours[name], labels == name)
            for name in dict.fromkeys(map(str, own))
        ]
        x_axis, key = (
            Axis(plot_label(variable), "", (-0.5, len(order) - 0.5), ticks=False),
            _key(colours),
        )
    else:
        x = np.array(own, dtype=float)
        marks, x_axis = (
            [_bars(quantity, x, quantity.name, PALETTE[0])],
            Axis.over(plot_label(variable), "", [x]),
        )
        for trend in (
            t for t in series.trends if t.quantity is quantity and t.variable == variable
        ):
            (middle, level), ends = trend.line.centre, np.linspace(x.min(), x.max(), 20)
            y = level + trend.line.slope.median * (ends - middle)
            mark: Mark = "line" if trend.line.is_straight else "dashes"
            marks.insert(
                0,
                Series(
                    mark, "trend", INK, ends, np.exp(y) if quantity.logarithmic else y, weight=0.7
                ),
            )
    y_axis = Axis.over(*_y_names(quantity), (m.heights for m in marks), log=quantity.logarithmic)
    title = "Measured" if quantity.is_measured else "Fitted"
    title += f" at {quantity.temperature:g} K" if quantity.temperature else ""
    return Chart(x_axis, [Panel(y_axis, marks)], key=key, title=title)


def _readings_at(curves: Sequence[Curve], bias: float) -> tuple[Array, Array]:
    """The area of each device and the size of its reading at this bias."""
    found: dict[str, tuple[float, float]] = {}
    for curve in (c for c in curves if c.area and not c.per_area):
        use = curve.kept & (curve.value != 0)
        order = np.argsort(curve.voltage[use])
        voltage, logs = curve.voltage[use][order], np.log(np.abs(curve.value[use][order]))
        if voltage.size and voltage[0] <= bias <= voltage[-1]:
            found.setdefault(
                curve.device, (curve.area or 0.0, math.exp(np.interp(bias, voltage, logs)))
            )
    areas, readings = np.reshape(list(found.values()), (-1, 2)).T
    return areas, readings


def _reach(curves: Sequence[Curve], sign: int) -> float:
    """The furthest bias to that side which every device attains."""
    ends: dict[str, float] = {}
    for curve in curves:
        end = float(np.max(sign * curve.voltage[curve.kept]))
        ends[curve.device] = max(end, ends.get(curve.device, end))
    return sign * min(ends.values(), default=0.0)


def _with_line(
    x: Array, y: Array, x_names: tuple[str, str], y_names: tuple[str, str], title: str
) -> Iterator[Chart]:
    """The line is fitted to relative errors, and both axes start at zero."""
    if np.unique(x).size > 1:
        ends = np.array([0.0, x.max()])
        line = Series(
            "line", "line", INK, ends, np.polyval(np.polyfit(x, y, 1, w=1 / y), ends), weight=0.7
        )
        marks = [line, Series("points", "devices", PALETTE[0], x, y)]
        y_axis = Axis.over(*y_names, [np.zeros(1), y, line.y])
        yield Chart(Axis.over(*x_names, [ends]), [Panel(y_axis, marks)], title=title)


def _density_charts(data: Dataset) -> Iterator[Chart]:
    curves = _at_one_temperature(data, CURRENT)
    # In forward bias, the series resistance must not yet matter.
    for bias in filter(
        None, (min(_reach(curves, -1), 0.0), float(np.clip(_reach(curves, 1) / 5, 0, 0.2)))
    ):
        areas, currents = _readings_at(curves, bias)
        names = ("Perimeter/area", "1/cm"), ("$|J|$", "A/cm$^2$")
        yield from _with_line(
            2 * np.sqrt(np.pi / areas), currents / areas, *names, f"{bias:.3g} V, {_where(curves)}"
        )


def _capacitance_chart(data: Dataset) -> Iterator[Chart]:
    if curves := _at_one_temperature(data, CAPACITANCE):
        bias = min(_reach(curves, 1), 0.0)
        names = ("Area", "cm$^2$"), ("$C$", "F")
        yield from _with_line(
            *_readings_at(curves, bias), *names, f"{bias:.3g} V, {_where(curves)}"
        )


def _resistance_chart(series: DeviceSeries) -> Iterator[Chart]:
    """With Cox and Strack's `rho/(pi d) arctan(4 t/d) + R0`, for a substrate of thickness `t`."""
    found = {own.quantity: own for own in series.main if own.unit == "ohm" and own.logarithmic}
    if (quantity := found.get("r_s") or found.get("r_on")) is None:
        return
    sizes, ohms = np.array([series.diameters[d] for d in quantity.names]), np.exp(quantity.values)

    def spreading(d: Array, thickness: float) -> Array:
        return np.column_stack([np.arctan(4 * thickness / d) / (np.pi * d), np.ones(len(d))])

    # It takes four sizes to test a thickness too. With fewer, the substrate is taken as thick.
    thin = np.geomspace(sizes.min() / 10, sizes.max(), 30 * (np.unique(sizes).size > 3))
    fits = {
        t: nnls(spreading(sizes, t) / ohms[:, None], np.ones(len(sizes))) for t in (np.inf, *thin)
    }
    thickness = min(fits, key=lambda t: fits[t][1])
    rho = fits[thickness][0][0]
    d = np.geomspace(sizes.min(), sizes.max(), 30)
    by_area = np.exp(np.mean(np.log(ohms * sizes**2))) / d**2
    lines = [
        Series(
            "line",
            rf"spreading, $\rho$ = {rho:.2g} $\Omega$ cm",
            INK,
            _UM * d,
            spreading(d, thickness) @ fits[thickness][0],
            weight=0.7,
        ),
        Series("dashes", "as 1/area", PALETTE[1], _UM * d, by_area, weight=0.7),
    ]
    marks = [*lines, _bars(quantity, _UM * sizes, quantity.name, PALETTE[0])]
    y_axis = Axis.over(*_y_names(quantity), (own.heights for own in marks), log=True)
    yield Chart(Axis.over(*_DIAMETER, [_UM * sizes]), [Panel(y_axis, marks)], key=lines)
