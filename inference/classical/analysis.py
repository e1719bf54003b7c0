"""Every classical estimate that a data set and the known constants allow."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from schottky_bayes.classical.barrier_ideality import barrier_ideality
from schottky_bayes.classical.bennett import bennett
from schottky_bayes.classical.bennett_rows import bennett_rows
from schottky_bayes.classical.cheung import cheung
from schottky_bayes.classical.dispersion import dispersion
from schottky_bayes.classical.explain import METHODS
from schottky_bayes.classical.interface_states import interface_states
from schottky_bayes.classical.leakage import leakage
from schottky_bayes.classical.mott_schottky_rows import mott_schottky_rows
from schottky_bayes.classical.norde import norde
from schottky_bayes.classical.records import ClassicalValue, Finding, Findings, Note, Sweep, Trace
from schottky_bayes.classical.richardson import richardson
from schottky_bayes.classical.semilog import diode_quantities, semilog
from schottky_bayes.classical.temperature_series import Reading, TemperatureSeries
from schottky_bayes.classical.tseng_wu import layer_drift, tseng_wu
from schottky_bayes.classical.werner_guttler import werner_guttler
from schottky_bayes.data.cleaning.floor import estimate_floor
from schottky_bayes.data.dataset import Curve, Dataset
from schottky_bayes.errors import InputError
from schottky_bayes.measured.forward import forward_branch
from schottky_bayes.measured.measure import groups, measure
from schottky_bayes.measured.records import Known, Measurements
from schottky_bayes.spelling import option

_CLEAR_OF_NOISE = 20.0  # times the meter's noise or offset, which then moves ln I by 5 % at most
CONSTANTS = ("area", "richardson", "eps_r", "n_band_300", "doping", "c_i", "theta", "e_g", "m_eff")
_MOST_PLACES = 6


@dataclass(frozen=True, eq=False)
class Classic:
    """The numbers, the points and lines of each plot, and what could not be given."""

    rows: tuple[ClassicalValue, ...]
    traces: tuple[Trace, ...]
    notes: tuple[str, ...]
    """These may quote file names: escape them before showing them."""
    measured: Measurements = field(default_factory=Measurements)

    @property
    def plots(self) -> list[str]:
        """The names of the plots that have points."""
        return list(dict.fromkeys(trace.plot for trace in self.traces))

    def select(
        self, method: str | None = None, quantity: str | None = None
    ) -> list[ClassicalValue]:
        """The rows of a method, of a quantity, or of both, coldest first within a method."""
        return [
            row
            for row in self.rows
            if method in (None, row.method) and quantity in (None, row.quantity)
        ]

    def traces_of(self, plot: str) -> list[Trace]:
        return [trace for trace in self.traces if trace.plot == plot]


def classic(
    dataset: Dataset,
    constants: Mapping[str, float],
    measured: Measurements | None = None,
    *,
    with_leakage: bool = True,
) -> Classic:
    """Apply each textbook method to each curve, then draw the lines across temperatures.

    Of `constants`, those named in `CONSTANTS` are used. A method that lacks one gives what it can
    and leaves a note. `with_leakage=False` skips the plots that tell mechanisms apart. The
    lines across temperatures go through the `measured` numbers, which are found if not given.
    """
    sweeps = _sweeps(dataset, constants)
    found: list[Finding] = []
    for sweep in sweeps:
        if sweep.curve.temperature is None:
            found.append(sweep.note(f"No temperature is known. Give {option('temperature')}."))
        if sweep.curve.kind == "cv":
            found += mott_schottky_rows(sweep)
        elif sweep.curve.kind == "rac":
            found.append(Note("AC resistance has no classical estimate; `fit` uses it."))

    dopings = [f.value for f in found if isinstance(f, ClassicalValue) and f.quantity == "doping"]
    if dopings and "doping" not in constants and dataset.of_kind("iv"):
        doping = float(np.median(dopings))
        sweeps = [replace(s, constants={**s.constants, "doping": doping}) for s in sweeps]
        found.append(Note(f"The I-V methods use the doping from C-V, {doping:.3g} 1/cm3."))

    with_temperature = [sweep for sweep in sweeps if sweep.curve.temperature is not None]
    for sweep in with_temperature:
        if sweep.curve.kind == "iv":
            found += _current_methods(sweep)
        elif sweep.curve.kind in ("is", "n"):
            found += _table_row(sweep)

    by_curve = [f for f in found if isinstance(f, ClassicalValue)]
    found += layer_drift(by_curve)
    measured = measured or measure(dataset, Known(constants))
    series = TemperatureSeries(
        [
            *_measured_readings(dataset, constants, measured),
            *_table_readings(with_temperature, by_curve),
        ]
    )
    found += richardson(series, constants.get("richardson"))
    found += werner_guttler(series)
    found += barrier_ideality(series)
    found += dispersion(sweeps, by_curve)
    if with_leakage:
        found += leakage([s for s in with_temperature if s.curve.kind == "iv"], by_curve)

    order = list(METHODS)
    rows = sorted(
        (f for f in found if isinstance(f, ClassicalValue)), key=lambda r: order.index(r.method)
    )
    return Classic(
        tuple(rows),
        tuple(f for f in found if isinstance(f, Trace) and f.x.size),
        _gathered([f for f in found if isinstance(f, Note)], dataset.curves),
        measured,
    )


def _sweeps(dataset: Dataset, constants: Mapping[str, float]) -> list[Sweep]:
    shared = {name: float(constants[name]) for name in CONSTANTS if name in constants}
    for name, value in shared.items():
        if not 0 < value < np.inf:
            raise InputError(f"{name} is {value:g}. Give a positive, finite value.")
    sweeps = []
    for index, (curve, meter) in enumerate(
        zip(dataset, estimate_floor(dataset.curves), strict=True)
    ):
        area = 1.0 if curve.per_area else curve.area
        own = shared if area is None else {**shared, "area": area}
        floor = min(_CLEAR_OF_NOISE * max(meter.noise, abs(meter.offset)), meter.clear)
        sweeps.append(Sweep(index, curve, own, floor))
    return sorted(sweeps, key=lambda sweep: sweep.curve.temperature or 0.0)


def _current_methods(sweep: Sweep) -> Findings:
    branch = forward_branch(sweep.curve, sweep.floor)
    if branch is None:
        yield sweep.note("Too few forward points are above the noise for the forward methods.")
    else:
        if sweep.prefactor is None:
            yield sweep.needs("a barrier from the forward current", "area", "richardson")
        yield from semilog(sweep, branch)
        first = bennett(sweep.curve, sweep.floor)
        if first is None:
            yield sweep.note(
                "The forward current does not rise as a diode's does, so Bennett's, Cheung's and "
                "Norde's methods give nothing. Check the polarity, and that the contact rectifies."
            )
        else:
            for method in (bennett_rows, cheung, norde, interface_states):
                yield from method(sweep, branch, first)
    yield from tseng_wu(sweep)


def _table_row(sweep: Sweep) -> Findings:
    curve = sweep.curve
    for point in np.flatnonzero(curve.kept & (curve.value > 0)):
        value = float(curve.value[point])
        error = np.nan if curve.uncertainty is None else float(curve.uncertainty[point])
        if curve.kind == "n":
            yield from sweep.estimates("table", curve.voltage, n=(value, error))
            continue
        if sweep.prefactor is None:
            yield sweep.needs("a barrier at each temperature", "area", "richardson")
        found = diode_quantities(sweep, value, error / value)
        yield from sweep.estimates("table", curve.voltage, **found)


def _measured_readings(
    dataset: Dataset, constants: Mapping[str, float], measured: Measurements
) -> Iterator[Reading]:
    numbers = measured.numbers
    for place, (first, *_) in groups(dataset, "iv").items():
        curve = dataset.curves[first]
        names = {"i_s": "i_s", "n": "n_apparent", "barrier": "phi_apparent"}
        found = {
            key: own.median for key, name in names.items() if (own := numbers.get(place.name(name)))
        }
        if found:
            area = 1.0 if curve.per_area else curve.area or constants.get("area", np.nan)
            yield Reading(curve.source, place.temperature, area=area, **found)


def _table_readings(sweeps: Sequence[Sweep], rows: Sequence[ClassicalValue]) -> list[Reading]:
    """Each table row's i_s, joined with its n."""
    values: dict[int | None, dict[str, float]] = {}
    for row in rows:
        if row.method == "table":
            name = "barrier" if row.quantity == "phi_b" else row.quantity
            values.setdefault(row.curve, {})[name] = row.value
    readings = [
        Reading(
            s.curve.source, s.temperature, area=s.constants.get("area", np.nan), **values[s.index]
        )
        for s in sweeps
        if s.index in values
    ]
    joined = [reading for reading in readings if np.isfinite(reading.i_s)]
    for ideality in (reading for reading in readings if np.isnan(reading.i_s)):
        partners = [
            place
            for place, other in enumerate(joined)
            if np.isnan(other.n) and other.temperature == ideality.temperature
        ]
        if partners:
            place = min(partners, key=lambda p: joined[p].source != ideality.source)
            joined[place] = replace(joined[place], n=ideality.n)
        else:
            joined.append(ideality)
    return joined


def _gathered(notes: Sequence[Note], curves: Sequence[Curve]) -> tuple[str, ...]:
    """Say each thing once, naming the curves unless it holds for all of their kind."""
    places: dict[str, list[Curve]] = {}
    for note in notes:
        own = places.setdefault(note.text, [])
        if note.curve is not None and curves[note.curve] not in own:
            own.append(curves[note.curve])
    lines = []
    for text, own in places.items():
        kinds = {curve.kind for curve in own}
        alike = [curve for curve in curves if curve.kind in kinds]
        if len(own) == len(alike):
            lines.append(text)
            continue
        temperatures = [curve.temperature for curve in alike]
        by_temperature = None not in temperatures and len(set(temperatures)) == len(alike)
        names = [f"{c.temperature:g} K" if by_temperature else _name(c) for c in own]
        if len(names) > _MOST_PLACES:
            names = [*names[: _MOST_PLACES - 1], f"and {len(names) - _MOST_PLACES + 1} more"]
        lines.append(f"{', '.join(names)}: {text}")
    return tuple(lines)


def _name(curve: Curve) -> str:
    if curve.temperature is None:
        return curve.source
    return f"{curve.source} at {curve.temperature:g} K"
