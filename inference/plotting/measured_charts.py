"""The windows and the lines from which the measured numbers are read."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.data.dataset import Curve, Dataset, Kind
from schottky_bayes.data.devices import of_device
from schottky_bayes.measured.diode_line import DiodeLine
from schottky_bayes.measured.measure import groups
from schottky_bayes.measured.mott_schottky import inverse_square
from schottky_bayes.measured.records import Measurements, Window
from schottky_bayes.plotting.charts import (
    Axis,
    Chart,
    ChartGroup,
    Panel,
    Series,
    key_entry,
    named_by_device,
    spaced,
)
from schottky_bayes.plotting.classic_plots import PLOTS
from schottky_bayes.plotting.colours import INK, LEFT_OUT, TemperatureColours

_MOST_POINTS = 2000
_BEYOND = 1.5  # the axis reaches this many times the end of the last window
_PLOTS: dict[Kind, str] = {"iv": "semilog", "cv": "mott-schottky"}


def measured_chart_groups(data: Dataset, measured: Measurements) -> list[ChartGroup]:
    """One group, or none if no curve has a window. Several devices get one each."""
    if measured.devices:
        each = {
            name: measured_chart_groups(of_device(data, name), measured.of_device(name))
            for name in measured.devices
        }
        return named_by_device(each)
    charts = [
        _chart(data, kind, windows)
        for kind in _PLOTS
        if (windows := [window for window in measured.windows if window.kind == kind])
    ]
    caption = (
        "The coloured readings lie in the window of each measured number, and the line is fitted "
        "to them. A semilog line bends at its top because it allows for the series resistance."
    )
    title = "Where the measured numbers are read"
    return [ChartGroup("measured", title, caption, charts, columns=len(charts))] * bool(charts)


def _chart(data: Dataset, kind: Kind, windows: list[Window]) -> Chart:
    colours, plot = TemperatureColours(data.temperatures), PLOTS[_PLOTS[kind]]
    places = {at: [data.curves[i] for i in own] for at, own in groups(data, kind).items()}
    top = _BEYOND * max(window.high for window in windows) if kind == "iv" else np.inf
    points: list[Series] = []
    lines: list[Series] = []
    for place, curves in places.items():
        own, colour = [w for w in windows if w.place == place], colours(place.temperature)
        for curve in (
            c for c in curves if kind == "iv" or not own or c.frequency == own[0].frequency
        ):
            points += _points(curve, own, colour, top, _MOST_POINTS // len(places))
        for window in own:
            x, y = _line(window)
            lines.append(
                Series(
                    "dashes" if window.is_second else "line",
                    "line",
                    INK,
                    x,
                    y,
                    temperature=place.temperature,
                    weight=0.7,
                )
            )
    series = [*sorted(points, key=lambda own: own.colour != LEFT_OUT), *lines]
    per_area = {curve.per_area for curves in places.values() for curve in curves}
    # Readings far under the windows are noise, and would flatten the lines.
    least = min(line.y.min() for line in lines) / 100 if kind == "iv" else 0.0
    heights = [own.y[own.y >= least] for own in series]
    y_axis = Axis.over(*plot.y.named(per_area), heights, log=kind == "iv")
    key = [key_entry("points", "outside the window", LEFT_OUT)] * any(
        p.colour == LEFT_OUT for p in points
    )
    key += [key_entry("dashes", "second stretch", INK)] * any(w.is_second for w in windows)
    x_axis = Axis.over(*plot.x.named(per_area), (own.x for own in series))
    chart = Chart(x_axis, [Panel(y_axis, series)], colours.temperatures, key)
    return replace(chart, title=plot.title)


def _points(
    curve: Curve, windows: list[Window], colour: str, top: float, most: int
) -> Iterator[Series]:
    v = curve.voltage
    y = inverse_square(curve.value) if curve.kind == "cv" else curve.value
    shown = (curve.value > 0) & (v <= top) & ((v > 0) | (curve.kind == "cv"))
    inside = curve.kept & np.any([(v >= w.low) & (v <= w.high) for w in windows], axis=0)
    for chosen, label, shade in (
        (~inside, "outside the window", LEFT_OUT),
        (inside, "in the window", colour),
    ):
        index = np.flatnonzero(shown & chosen)
        index = index[spaced(index.size, max(most, 30))]
        if index.size:
            yield Series("points", label, shade, v[index], y[index], temperature=curve.temperature)


def _line(window: Window) -> tuple[Array, Array]:
    if window.kind == "cv":
        intercept, slope = window.line
        voltage = np.array([window.low, max(window.high, -intercept / slope)])
        return voltage, np.maximum(intercept + slope * voltage, 0.0)
    voltage = np.linspace(window.low, window.high, 30)
    return voltage, DiodeLine(*map(np.array, window.line)).current(voltage)
