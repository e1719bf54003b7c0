"""The classical plots: fitted points in colour, the others in grey, and the fitted lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Literal

import numpy as np

from schottky_bayes.classical.analysis import Classic
from schottky_bayes.classical.records import Trace
from schottky_bayes.observables.capacitance import CAPACITANCE
from schottky_bayes.plotting.charts import Axis, Chart, Panel, Series, key_entry, spaced
from schottky_bayes.plotting.colours import INK, LEFT_OUT, PALETTE, TemperatureColours

_MOST_POINTS = 3000


@dataclass(frozen=True)
class Quantity:
    """What is on an axis. `per_area` replaces the name and unit for data per area."""

    name: str
    unit: str = ""
    per_area: tuple[str, str] | None = None

    def named(self, per_area: set[bool]) -> tuple[str, str]:
        if self.per_area is None or True not in per_area:
            return self.name, self.unit
        if False not in per_area:
            return self.per_area
        names = dict.fromkeys([self.name, self.per_area[0]])
        return " or ".join(names), f"{self.unit} or {self.per_area[1]}"


@dataclass(frozen=True)
class Plot:
    """How to show a trace. `x_scale` turns its x into the unit on the axis."""

    title: str
    x: Quantity
    y: Quantity
    log_y: bool = False
    x_scale: float = 1.0
    zoom: bool = False
    """Whether to cut off unused points far beyond the fitted ones."""


VOLTAGE = Quantity("$V$", "V")
INVERSE_SQUARE = Quantity(*CAPACITANCE.axis)
_CURRENT = Quantity("$I$", "A", ("$J$", "A/cm$^2$"))
_BARRIER = Quantity(r"Apparent $\phi_b$", "eV")
_HALF_BETA = Quantity("$1/2kT$", "1/eV")
_SATURATION = Quantity(
    r"$\ln(I_s/T^2)$", "in A/K$^2$", (r"$\ln(J_s/T^2)$", "in A cm$^{-2}$ K$^{-2}$")
)
_ROOT_FIELD = Quantity(r"$\sqrt{E}$", "V$^{1/2}$ cm$^{-1/2}$")
_EXPONENT = Quantity(r"$d\,\ln I/d\,\ln V$")


def _log_current(over: str, unit: str) -> Quantity:
    """The logarithm of the current divided by `over`, whose inverse has the `unit`."""
    density = (rf"$\ln(J/{over})$", f"in A cm$^{{-2}}$ {unit}")
    return Quantity(rf"$\ln(I/{over})$", f"in A {unit}", density)


_OVER_T_SQUARED = _log_current("T^2", "K$^{-2}$")

PLOTS = {
    "semilog": Plot("Semilog line", VOLTAGE, _CURRENT, log_y=True),
    "bennett": Plot("Bennett's fit", VOLTAGE, _CURRENT, log_y=True),
    "cheung": Plot("Cheung's first line", _CURRENT, Quantity(r"$dV/d\,\ln I$", "V"), zoom=True),
    "cheung-h": Plot("Cheung's second line", _CURRENT, Quantity("$H$", "V"), zoom=True),
    "norde": Plot("Norde's function", VOLTAGE, Quantity("$F$", "V")),
    "richardson": Plot("Richardson plot", Quantity("$1000/T$", "1/K"), _SATURATION),
    "barrier-spread": Plot("Barrier against 1/2kT", _HALF_BETA, _BARRIER),
    "ideality-spread": Plot("Ideality against 1/2kT", _HALF_BETA, Quantity("$1/n - 1$")),
    "barrier-ideality": Plot("Barrier against ideality", Quantity("$n$"), _BARRIER),
    "mott-schottky": Plot("Mott-Schottky line", VOLTAGE, INVERSE_SQUARE),
    "doping-profile": Plot(
        "Doping profile", Quantity("Depth", r"$\mu$m"), Quantity("$N$", "cm$^{-3}$"), x_scale=1e4
    ),
    "tseng-wu": Plot(
        "Tseng and Wu's line",
        Quantity("Added depletion charge", "nC/cm$^2$"),
        Quantity("Barrier without image force", "eV"),
        x_scale=1e9,
    ),
    "interface-states": Plot(
        "Interface states",
        Quantity("Energy from the band edge", "eV"),
        Quantity("$N_{ss}$", "eV$^{-1}$ cm$^{-2}$"),
        log_y=True,
    ),
    "dispersion": Plot(
        "C-V across frequencies",
        Quantity(r"$\log_{10} f$", "in Hz"),
        Quantity("$C$ over $C$ at the lowest $f$"),
    ),
    "local-ideality": Plot("Local ideality", VOLTAGE, Quantity("$n(V)$")),
    "forward-exponent": Plot("Forward power law", VOLTAGE, _EXPONENT),
    "reverse-exponent": Plot("Reverse power law", VOLTAGE, _EXPONENT),
    "reverse-barrier": Plot("Barrier from the reverse current", VOLTAGE, _BARRIER),
    "reverse-arrhenius": Plot(
        "Reverse current at fixed bias", Quantity("$1000/T$", "1/K"), _OVER_T_SQUARED
    ),
    "activation-energy": Plot("Reverse activation energy", VOLTAGE, Quantity("$E_a$", "eV")),
    "poole-frenkel": Plot("Poole-Frenkel plot", _ROOT_FIELD, _log_current("E", "V$^{-1}$ cm")),
    "schottky": Plot("Schottky plot", _ROOT_FIELD, _OVER_T_SQUARED),
    "fowler-nordheim": Plot(
        "Fowler-Nordheim plot",
        Quantity("$1/E$", "cm/MV"),
        _log_current("E^2", "V$^{-2}$ cm$^2$"),
        x_scale=1e6,
    ),
}


def titled_chart(result: Classic, name: str) -> Chart:
    colours = TemperatureColours(trace.temperature for trace in result.traces)
    return replace(classic_chart(name, result.traces_of(name), colours), title=PLOTS[name].title)


def classic_chart(
    name: str,
    traces: Sequence[Trace],
    colours: TemperatureColours,
    posterior: Sequence[Series] = (),
) -> Chart:
    """`posterior` is drawn with the points; the classical lines are then dashed."""
    plot = PLOTS[name]
    biases = dict(zip((t.bias for t in traces if t.bias), cycle(PALETTE)))
    classical: list[Series] = []
    for trace in traces:
        colour = INK if trace.curve is None else colours(trace.temperature)
        colour = biases[trace.bias] if trace.bias else colour
        classical += _series(trace, plot, colour, len(traces), bool(posterior))
    series = [*posterior, *classical]
    per_area = {trace.per_area for trace in traces}
    x = Axis.over(*plot.x.named(per_area), (s.x for s in series))
    heights = [s.heights for s in series]
    used = [trace.x[trace.used] for trace in traces if trace.used.any()]
    if plot.zoom and used:
        x = replace(x, limits=(0.0, min(1.6 * max(own.max() for own in used), x.limits[1])))
        heights = [s.y[s.x <= x.limits[1]] for s in series]
    elif name in ("semilog", "bennett"):
        # A line extended to zero bias may end many decades under the data.
        least = min(trace.y.min() for trace in traces) / 30
        x, heights = replace(x, limits=(0.0, x.limits[1])), [y.clip(least) for y in heights]
    elif name in ("doping-profile", "interface-states"):
        heights = [s.y for s in series]
    y = Axis.over(*plot.y.named(per_area), heights, log=plot.log_y or name == "doping-profile")
    if name in ("mott-schottky", "doping-profile") and not y.log:
        y = replace(y, limits=(0.0, y.limits[1] * (1.25 if name == "doping-profile" else 1)))

    key = [key_entry("points", f"{bias:g} V", colour) for bias, colour in biases.items()]
    if any(not trace.used.all() for trace in traces):
        key.append(key_entry("points", "not fitted", LEFT_OUT))
    if any(trace.variant for trace in traces):
        key.append(key_entry("crosses", "ignoring $R_s$", INK))
    if name == "dispersion":
        key.append(key_entry("line", "$R_s$ alone", INK))
    if all(trace.curve is None for trace in traces) and traces:
        key += [s for s in series if posterior]
        return Chart(x, [Panel(y, series)], key=key)
    return Chart(x, [Panel(y, series)], colours.temperatures, key)


def _series(trace: Trace, plot: Plot, colour: str, among: int, dashed: bool) -> Iterator[Series]:
    label = "ignoring r_s" if trace.variant else "classical"
    for chosen, name, shade in (
        (~trace.used, "not fitted", LEFT_OUT),
        (trace.used, label, colour),
    ):
        index = np.flatnonzero(chosen)
        index = index[spaced(index.size, max(_MOST_POINTS // among, 50))]
        if index.size:
            x, y = trace.x[index] * plot.x_scale, trace.y[index]
            mark: Literal["crosses", "points"] = "crosses" if trace.variant else "points"
            yield Series(mark, name, shade, x, y, temperature=trace.temperature)
    if trace.line_x.size:
        x, y = trace.line_x * plot.x_scale, trace.line_y
        yield Series(
            "dashes" if dashed else "line", "its line", colour, x, y, temperature=trace.temperature
        )
