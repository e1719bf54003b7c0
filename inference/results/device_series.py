"""How the devices of a joint fit differ in their fitted numbers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.devices.series import DeviceSeries, series_of_measured
from schottky_bayes.devices.values import DeviceValues
from schottky_bayes.errors import InputError
from schottky_bayes.posterior.layout import Unknown
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.priors.distributions import LogNormal, LogUniform
from schottky_bayes.priors.parameters import Parameter
from schottky_bayes.results.comparison import Search, mixed
from schottky_bayes.results.fit_result import FitResult, device_fits
from schottky_bayes.results.shares import path_draws, share_draws

_PATH_DRAWS = 300
_POINTS = 12


def series_of(fit: FitResult, search: Search | None, *, quotable: bool) -> DeviceSeries | None:
    """The measured numbers, and the fitted ones if they may be quoted."""
    series = series_of_measured(fit.state.measured, fit.data)
    if series is None or not quotable:
        return series
    fitted = (
        search.by_device
        if search
        else fitted_values(fit, [(fit.state.posterior, fit.state.values, 1.0)])
    )
    paths = list(series.paths)
    with suppress(InputError):  # a loaded result may lack the code of an outside component
        paths[:0] = _path_currents(fit) if series.has_sizes else []
    return replace(
        series,
        quantities=[*series.quantities, *fitted],
        paths=paths,
        tested=search.tested if search else {},
    )


def is_logarithmic(parameter: Parameter) -> bool:
    """Whether its errors are shares of its value."""
    return isinstance(parameter.prior, LogNormal | LogUniform) and not parameter.is_ideality


def fitted_values(
    fit: FitResult, contacts: Sequence[tuple[Posterior, Array, float]]
) -> list[DeviceValues]:
    """Each parameter that two or more devices determine for themselves.

    `contacts` has the fit's own draws and those of its rivals, each with its probability. A rival
    counts if the parameter means the same in it.
    """
    layout = fit.state.layout
    groups: dict[Unknown, list[Unknown]] = {}
    for unknown in (own for own in layout.unknowns if own.device and own.area is None):
        facts, status = layout.facts[unknown.parameter], fit.parameters[unknown.name].status
        # A barrier may follow the prior of a shared constant, which cancels in a difference.
        is_known = not status or (unknown.parameter == "phi_b" and status == "prior only")
        if is_known and unknown.parameter not in ("area", "i_offset") and not facts.per_temperature:
            first = next((key for key in groups if _alike(key, unknown)), unknown)
            groups.setdefault(first, []).append(unknown)
    found = []
    for first, unknowns in (item for item in groups.items() if len(item[1]) > 1):
        names = [unknown.name for unknown in unknowns]
        members = [
            (x[:, [own.layout.names.index(name) for name in names]], chance)
            for own, x, chance in contacts
            if set(names) <= set(own.layout.names)
            and (first.parameter != "phi_b" or own.contact.barrier.barrier == fit.state.barrier)
        ]
        draws = mixed(*zip(*members, strict=True))
        logarithmic = is_logarithmic(layout.facts[first.parameter]) and bool(draws.min() > 0)
        values = _of_draws(
            replace(first, device="").name,
            first.unit,
            [u.device for u in unknowns],
            draws,
            logarithmic,
        )
        found.append(replace(values, temperature=first.temperature))
    return found


def _alike(one: Unknown, other: Unknown) -> bool:
    return (one.parameter, one.temperature, one.unit) == (
        other.parameter,
        other.temperature,
        other.unit,
    )


def _of_draws(
    name: str, unit: str, devices: Sequence[str], draws: Array, logarithmic: bool
) -> DeviceValues:
    draws = np.log(draws) if logarithmic else draws
    return DeviceValues.from_covariance(
        name, unit, devices, draws.mean(axis=0), np.cov(draws.T), logarithmic=logarithmic
    )


def _path_currents(fit: FitResult) -> Iterator[DeviceValues]:
    """Each path that two or more devices measure, at the point where its share is largest."""
    fits = {name: own for name, own in device_fits(fit).items() if len(own.state.iv_points)}
    for path in fit.state.posterior.contact.paths:
        strength = path.parameter_names[:1]
        seen = {
            name: own.state
            for name, own in fits.items()
            if any(n in own.parameters and not own.parameters[n].status for n in strength)
        }
        if len(seen) < 2:
            continue
        first = next(iter(seen.values()))
        points = first.iv_points[first.iv_points.thinned(_POINTS)]
        shares = share_draws(first, points.blocks[0][1], first.best_values)["current", path.name]
        where = [int(np.argmax(np.nan_to_num(shares[0]) * (np.abs(points.value) > points.floor)))]
        currents = []
        with suppress(InputError):  # a per-temperature parameter may have no value there
            for state in seen.values():
                at = state.conditions(points.voltage[where], points.temperature[where])
                currents.append(path_draws(state, at, state.thinned(_PATH_DRAWS))[path.name][:, 0])
            draws = np.abs(np.column_stack(currents))
            if np.all(draws > 0) and np.isfinite(draws).all():
                yield _of_draws(path.name, "A", list(seen), draws, True)
