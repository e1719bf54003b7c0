"""What to measure next: rank feasible additions by what the posterior predicts for them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.data.dataset import Curve, Kind
from schottky_bayes.errors import InputError
from schottky_bayes.observables.current import CURRENT
from schottky_bayes.observables.registry import OBSERVABLES
from schottky_bayes.physics.depletion import DEPLETION_CONSTANTS
from schottky_bayes.posterior.layout import Unknown
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.observations import UNKNOWN_AREA, Conditions
from schottky_bayes.posterior.prediction import Predictor
from schottky_bayes.priors import LogNormal
from schottky_bayes.priors.parameters import COMMON

_POINTS = 10
_DRAWS = 1000
# A new sweep is credited with this many independent points, at no less than this noise.
_EFFECTIVE_POINTS = 5
_LEAST_NOISE = {"iv": 0.02, "cv": 0.003}
_WORTHWHILE = 1.5


@dataclass(frozen=True)
class Suggestion:
    measurement: str
    gain: float
    """The factor by which `parameter`'s interval narrows, or the models' separation in sigma."""
    parameter: str | None = None


@dataclass(frozen=True, eq=False)
class _Forecast:
    scaled: Array
    """(draws, points), on the noise model's scale."""
    noise: Array
    """Covariance of the measurement."""

    @property
    def covariance(self) -> Array:
        return np.asarray(np.cov(self.scaled.T) + self.noise)


def narrowing(posterior: Posterior, draws: Array, held: Sequence[int]) -> list[Suggestion]:
    """For each addition, the held coordinate that it narrows most (a linear update); best first."""
    draws = _some(draws)
    found = []
    for words, forecast in _forecasts(posterior, draws).items() if held else ():
        targets = draws[:, held]
        cross = (targets - targets.mean(axis=0)).T @ forecast.scaled / (len(draws) - 1)
        explained = np.sum(cross * np.linalg.solve(forecast.covariance, cross.T).T, axis=1)
        left = np.maximum(1 - explained / targets.var(axis=0, ddof=1), 1e-4)
        name = posterior.layout.names[held[int(np.argmin(left))]]
        found.append(Suggestion(words, float(left.min() ** -0.5), name))
    return sorted(found, key=lambda suggestion: -suggestion.gain)


def separating(first: tuple[Posterior, Array], second: tuple[Posterior, Array]) -> list[Suggestion]:
    """How far two fits' predictions lie apart, against their spread and the noise; best first."""
    ones, others = (_forecasts(posterior, _some(draws)) for posterior, draws in (first, second))
    found = []
    for words in (words for words in ones if words in others):
        one, other = ones[words], others[words]
        gap = one.scaled.mean(axis=0) - other.scaled.mean(axis=0)
        squared = gap @ np.linalg.solve((one.covariance + other.covariance) / 2, gap)
        found.append(Suggestion(words, float(np.sqrt(abs(squared)))))
    return sorted(found, key=lambda suggestion: -suggestion.gain)


def advice(suggestions: Sequence[Suggestion]) -> str:
    useful = [
        f"{s.measurement} ({s.parameter} about {s.gain:.2g} times narrower)"
        for s in suggestions
        if s.gain >= _WORTHWHILE
    ]
    return f"To settle this, measure {', or '.join(useful[:2])}." if useful else ""


def _some(draws: Array) -> Array:
    return draws[:: max(1, len(draws) // _DRAWS)]


def _additions(posterior: Posterior) -> Iterator[tuple[str, Kind, Array, float]]:
    data = posterior.observations
    temperatures = np.unique(data.temperature)
    room = float(temperatures[np.argmin(np.abs(temperatures - 300))])
    swept = data.voltage[data.of_observable(CURRENT)]
    top = float(swept.max()) if swept.size and swept.max() > 0.1 else 0.5
    bottom = min(float(swept.min(initial=0.0)), 0.0)
    deepest = -3.0 if bottom > -2 else 2 * bottom
    reverse = np.linspace(deepest, min(bottom, -0.1), _POINTS)
    yield f"reverse I-V to {deepest:.3g} V at {room:g} K", "iv", reverse, room
    if not data.sees_doping:
        yield f"C-V from -3 to 0 V at {room:g} K", "cv", np.linspace(-3, 0, _POINTS), room
    sweep = np.linspace(top / _POINTS, top, _POINTS)
    if "forward" not in data.branches:
        yield f"forward I-V to {top:.2g} V at {room:g} K", "iv", sweep, room
    sweep = np.concatenate([[bottom, bottom / 3], sweep]) if bottom < -0.1 else sweep
    for word, temperature in (("colder", 0.8 * temperatures[0]), ("warmer", temperatures[-1] + 50)):
        rounded = max(5 * round(temperature / 5), 2)
        yield f"a {word} I-V curve, at {rounded} K", "iv", sweep, float(rounded)


def _forecasts(posterior: Posterior, draws: Array) -> dict[str, _Forecast]:
    found = {}
    for words, kind, voltage, temperature in _additions(posterior):
        try:
            forecast = _forecast(posterior, draws, kind, voltage, temperature)
        except InputError:  # a per-temperature parameter has no value at a new temperature
            continue
        if forecast is not None and np.isfinite(forecast.scaled).all():
            found[words] = forecast
    return found


def _forecast(
    posterior: Posterior, draws: Array, kind: Kind, voltage: Array, temperature: float
) -> _Forecast | None:
    layout, data = posterior.layout, posterior.observations
    x = layout.constrained(draws)
    scales = dict(zip(data.branches, np.median(posterior.scales(x), axis=0), strict=True))
    floor, observable = 0.0, OBSERVABLES[kind]
    if kind == "cv":
        extended = _with_capacitance(posterior, x)
        if extended is None:
            return None
        posterior, x = extended
    elif data.of_observable(observable).any():
        floor = float(data.floor[data.of_observable(observable)].min())
    else:
        return None
    per_area = bool(data.per_area.all())
    curve = Curve(kind, voltage, voltage, temperature, per_area, layout.reference_area or None)
    curve = replace(curve, device=next(iter(layout.devices), ""))
    predict = Predictor(posterior.contact, posterior.layout, Conditions.of(curve))
    with np.errstate(all="ignore"):
        scaled = observable.to_scale(predict.many(x), floor)
        thermal = observable.to_scale(predict(x[:1], 0.3), floor)[0] - scaled[0]
    scale = max(scales.get(observable.branches[0].name, 0.0), _LEAST_NOISE[kind])
    variance = scale**2 * len(voltage) / _EFFECTIVE_POINTS
    return _Forecast(scaled, variance * np.eye(len(voltage)) + np.outer(thermal, thermal))


def _with_capacitance(posterior: Posterior, x: Array) -> tuple[Posterior, Array] | None:
    """Add prior draws of what C-V needs and an I-V fit lacks."""
    layout = posterior.layout
    needed = ("phi_b", *(name for name in DEPLETION_CONSTANTS if name != "doping"))
    if layout.reference_area == UNKNOWN_AREA or not all(name in layout for name in needed):
        return None
    priors = {"c_stray": COMMON["c_stray"].prior}
    if "doping" not in layout.columns:
        stated = layout.fixed.get("doping")
        known = LogNormal(stated, COMMON["doping"].stated_uncertainty or 0.0) if stated else None
        priors["doping"] = known or COMMON["doping"].prior
    if not posterior.observations.per_area.all():
        # A stray larger than the contact's capacitance would make a reading negative.
        priors["c_stray"] = priors["c_stray"].truncated(0, np.inf)
    rng = np.random.default_rng(0)
    unknowns = tuple(Unknown(name, prior, "", "", "", True) for name, prior in priors.items())
    x = np.column_stack([x, *(unknown.prior.sample(rng, len(x)) for unknown in unknowns)])
    return replace(posterior, layout=replace(layout, unknowns=layout.unknowns + unknowns)), x
