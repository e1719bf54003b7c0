"""What a batch keeps of one fit: its estimates, with their errors split by origin.

All devices are fitted with the same prior for the Richardson constant, so whatever is wrong
with that prior moves them all together. The same holds for a nominal doping, for the other
constants of the material, and for an area that is not stated.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.devices.measured import DeviceNumber, device_numbers
from schottky_bayes.estimate import Estimate
from schottky_bayes.measured.overview import overview
from schottky_bayes.measured.records import Measurement, Measurements
from schottky_bayes.physics.assembling import catalogue
from schottky_bayes.physics.constants import name_at, nearest_room
from schottky_bayes.posterior.layout import Unknown
from schottky_bayes.priors.parameters import CONSTANTS
from schottky_bayes.results.comparison import Comparison, best_fit
from schottky_bayes.results.device_series import is_logarithmic
from schottky_bayes.results.fit_result import FitResult
from schottky_bayes.results.listing import entries

BARRIER, IDEALITY = "phi_apparent", "n_apparent"

# Both are shares of the prior's variance that remain in the posterior.
_HELD_BY_PRIOR = 0.6
_MEASURED = 0.1


@dataclass(frozen=True, slots=True)
class Reading:
    """One quantity of one device, as its natural logarithm if `logarithmic`."""

    value: float
    own: float
    """The standard deviation of the errors that come with this measurement."""
    common: Mapping[str, float]
    """The shift for one standard deviation of each shared constant's prior."""
    logarithmic: bool = False


@dataclass(frozen=True, slots=True)
class Digest:
    model: str
    converged: bool
    seed: int
    temperature: float
    """The measured one nearest to 300 K, at which the apparent barrier and ideality are taken."""
    area: float
    warnings: tuple[str, ...]
    estimates: Mapping[str, Estimate]
    readings: Mapping[str, Reading]
    """Only of the quantities that the data determine."""
    covariance: float
    """Between the own errors of the apparent barrier and the ideality."""
    searched: bool = False
    """Whether `model` is the contact that a search of this device found."""
    left_out: str = ""
    """The data that this search did not fit."""
    caution: str = ""
    """Why the fitted values must not be quoted, if they must not."""
    stated: str = ""
    """The values that were fixed and the priors that were stated."""
    numbers: Sequence[DeviceNumber] = ()
    """The measured numbers at every temperature."""

    @classmethod
    def from_json(cls, plain: dict[str, Any]) -> "Digest":
        nested: dict[str, Any] = {
            "warnings": tuple(plain["warnings"]),
            "numbers": [DeviceNumber(**number) for number in plain.get("numbers", ())],
            "estimates": {name: Estimate(**e) for name, e in plain["estimates"].items()},
            "readings": {name: Reading(**r) for name, r in plain["readings"].items()},
        }
        return cls(**plain | nested)


def split_errors(draws: Array, constants: Array) -> tuple[Array, Array, Array]:
    """Values, their own covariance, and their shifts (quantities, constants).

    `draws` is (draws, quantities). `constants` holds the same draws of the shared constants, in
    coordinates where each prior is a standard normal.

    Where the prior alone holds a constant, the quantities are regressed on it and taken at the
    prior's centre, which also removes most of the sampling noise. Where the data have a say, a
    posterior mean moves with the prior's centre by the covariance of quantity and constant.
    """
    held = np.var(constants, axis=0) > _HELD_BY_PRIOR
    design = np.column_stack([np.ones(len(draws)), constants[:, held]])
    solution = np.linalg.lstsq(design, draws, rcond=None)[0]
    residual = draws - design @ solution
    shifts = np.empty((draws.shape[1], constants.shape[1]))
    shifts[:, held] = solution[1:].T
    shifts[:, ~held] = pulled = residual.T @ constants[:, ~held] / len(draws)
    total = residual.T @ residual / len(draws)
    own = total - pulled @ pulled.T
    # Sampling noise could otherwise take a variance below zero.
    np.fill_diagonal(own, np.maximum(np.diag(own), 0.05 * np.diag(total)))
    return solution[0], own, shifts


def measured_near_room(measured: Measurements) -> dict[str, Measurement]:
    """The main measured numbers, by names that do not depend on the device's temperature."""
    return {
        number.quantity: number for number in overview(measured).numbers if number.quantity != "i_s"
    }


def _reading_of(number: Measurement, shared: Collection[str]) -> Reading:
    own = (shift for source, shift in number.shifts.items() if source not in shared)
    return Reading(
        math.log(number.median) if number.logarithmic else number.median,
        math.hypot(*own),
        {source: number.shifts.get(source, 0.0) for source in sorted(shared)},
        number.logarithmic,
    )


def digest_of(whole: FitResult | Comparison) -> Digest:
    """That of a search is its best contact's, with the intervals that span the rivals."""
    result, answer = best_fit(whole), whole.answer
    layout = result.state.layout
    unknowns = layout.unknowns[: layout.physical]
    draws = {unknown.name: result.draws[unknown.name].ravel() for unknown in unknowns}
    scores = {s.name: s.prior.to_unconstrained(draws[s.name]).clip(-40, 40) for s in unknowns}
    known = catalogue(result.state.posterior.contact)
    logarithmic = {
        unknown.name
        for unknown in unknowns
        if is_logarithmic(known[unknown.parameter]) and draws[unknown.name].min() > 0
    }
    columns = {
        name: np.log(values) if name in logarithmic else values
        for name, values in draws.items()
        if np.var(scores[name]) < _MEASURED and not result.parameters[name].status
    }

    found, measured = entries(whole), measured_near_room(answer.measured)
    estimates = {name: e.estimate for name, e in found.items() if e.role in ("fitted", "fixed")}
    curves = [curve for curve in result.data if curve.kind != "cv" and curve.kept.any()]
    temperatures = [curve.temperature or 0.0 for curve in curves] or result.data.temperatures
    temperature = next((n.place.temperature for n in measured.values()), nearest_room(temperatures))
    # A table of saturation currents has no curve to measure, so the contact's values stand in.
    for name in () if result.data.of_kind("iv") else (BARRIER, IDEALITY):
        label = name_at(name, temperature)
        if label in result.derived and result.derived[label].sd > 1e-9:
            estimates[name] = result.derived[label]
            if not estimates[name].status:
                columns[name] = result.draws[label].ravel()

    shared = [unknown.name for unknown in unknowns if _is_shared(unknown)]
    count = result.state.log_density.size
    values, own, shifts = split_errors(
        np.reshape(list(columns.values()), (-1, count)).T,
        np.reshape([scores[name] for name in shared], (-1, count)).T,
    )
    index = {name: i for i, name in enumerate(columns)}
    readings = {
        name: Reading(
            float(values[i]),
            float(np.sqrt(own[i, i])),
            dict(zip(shared, shifts[i].tolist(), strict=True)),
            name in logarithmic,
        )
        for name, i in index.items()
    }
    covariance = (
        float(own[index[BARRIER], index[IDEALITY]]) if {BARRIER, IDEALITY} <= set(index) else 0.0
    )
    # A user's own parameter keeps its name.
    measured = {name: number for name, number in measured.items() if name not in estimates}
    if BARRIER in measured and IDEALITY in measured:
        barrier, ideality = measured[BARRIER].shifts, measured[IDEALITY].shifts
        covariance = sum(shift * barrier.get(source, 0.0) for source, shift in ideality.items())
    common = set(CONSTANTS) - {"area"}
    search = whole.search if isinstance(whole, Comparison) else None
    left_out = search.left_out if search else ""
    cut = [f"No contact describes all the data, so the fit leaves out {left_out}."] * bool(left_out)
    return Digest(
        model=result.model,
        converged=bool(whole.converged),
        seed=result.state.settings.seed,
        temperature=float(temperature),
        area=float(layout.reference_area),
        warnings=(*cut, *answer.warnings),
        estimates={name: plain(own) for name, own in (estimates | measured).items()},
        readings=(readings if answer.quotable else {})
        | {name: _reading_of(number, common) for name, number in measured.items()},
        covariance=covariance,
        searched=search is not None,
        left_out=left_out,
        caution=answer.caution,
        stated=answer.stated,
        numbers=device_numbers(answer.measured),
    )


def plain(estimate: Estimate) -> Estimate:
    """Without what a measured number adds to an estimate."""
    return Estimate(*(getattr(estimate, own.name) for own in fields(Estimate)))


def _is_shared(unknown: Unknown) -> bool:
    return unknown.parameter in CONSTANTS and not (unknown.parameter == "area" and unknown.stated)
