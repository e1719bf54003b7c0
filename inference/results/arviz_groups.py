"""A fit in the groups that arviz defines, as plain arrays. `to_arviz` and posterior.nc share it."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from schottky_bayes.arrays import Array, evenly
from schottky_bayes.errors import InputError
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.results.pointwise import Pointwise
from schottky_bayes.results.state import FitState

if TYPE_CHECKING:
    from schottky_bayes.results.fit_result import FitResult

Variable: TypeAlias = tuple[tuple[str, ...], Array, dict[str, str]]
"""Dimensions, values and attributes, as xarray takes them."""

_SAMPLE = ("chain", "draw")
# These keep the file small, and its writing quick.
_MOST_READINGS = 500
_FEWEST_DRAWS, _MOST_DRAWS = 400, 1000
_VALUES = 100_000
_PRIOR_DRAWS = 1000
_PRIOR_ROUNDS = 50
_SCALE = "asinh(I/floor) for a current, and the natural logarithm for any other reading"


@dataclass(frozen=True, eq=False)
class Group:
    variables: Mapping[str, Variable]
    coordinates: Mapping[str, Variable] = field(default_factory=dict)
    attributes: Mapping[str, str] = field(default_factory=dict)


def arviz_groups(result: "FitResult", *, draws_only: bool = False) -> dict[str, Group]:
    """The draws, and unless `draws_only` the groups that are computed from the model."""
    state = result.state
    units = {name: e.unit or "1" for name, e in {**result.parameters, **result.derived}.items()}

    def parameters(draws: Mapping[str, Array]) -> Group:
        variables = {
            variable_name(name): (_SAMPLE, x, {"units": units[name]}) for name, x in draws.items()
        }
        chains, length = next(iter(draws.values())).shape
        return Group(variables, _coordinates(chain=np.arange(chains), draw=np.arange(length)))

    groups = {"posterior": parameters(result.draws)}
    lp: Variable = (_SAMPLE, state.log_density, {})
    groups["sample_stats"] = Group({"lp": lp}, groups["posterior"].coordinates)
    if draws_only:
        return groups
    with suppress(InputError):  # a loaded result may lack the code of an outside component
        rng = np.random.default_rng([state.settings.seed, 2])
        prior = _prior_draws(state.posterior, rng)
        groups["prior"] = parameters(dict(zip(state.layout.names, prior.T[:, None], strict=True)))
        groups |= _reading_groups(state, rng)
    return groups


def variable_name(name: str) -> str:
    """A slash, as in a device called Ni/Au, would start a subgroup in netCDF and in xarray."""
    return name.replace("/", "\N{FULLWIDTH SOLIDUS}")


def _coordinates(**values: Array) -> dict[str, Variable]:
    return {name: ((name,), array, {}) for name, array in values.items()}


def _prior_draws(posterior: Posterior, rng: np.random.Generator) -> Array:
    """The model's joint constraint is part of the prior, so draws that break it are dropped."""
    kept: list[Array] = []
    while len(kept) < _PRIOR_ROUNDS and sum(map(len, kept)) < _PRIOR_DRAWS:
        u = rng.standard_normal((_PRIOR_DRAWS, len(posterior.layout.names)))
        x = posterior.layout.constrained(u)
        kept.append(x[posterior.allowed(x)])
    return np.concatenate(kept)[:_PRIOR_DRAWS]


def _reading_groups(state: FitState, rng: np.random.Generator) -> dict[str, Group]:
    data = state.posterior.observations
    points = evenly(np.arange(len(data)), min(len(data), _MOST_READINGS))
    chains, length = state.log_density.shape
    wanted = np.clip(_VALUES / len(points), _FEWEST_DRAWS, _MOST_DRAWS)
    draws = evenly(np.arange(length), min(length, math.ceil(wanted / chains)))
    x = state.values.reshape(chains, length, -1)[:, draws].reshape(chains * len(draws), -1)
    pointwise = Pointwise(state.posterior, points, x)

    first_of_curve = np.cumsum([0, *(curve.voltage.size for curve in state.data)])
    readings = _coordinates(reading=(first_of_curve[data.curve] + data.position)[points])
    sampled = _coordinates(chain=np.arange(chains), draw=draws) | readings
    coverage = {"readings": f"{len(points)} of the {len(data)} fitted points"}

    def group(values: Array, **attributes: str) -> Group:
        shaped = values.reshape(chains, len(draws), -1).astype(np.float32)
        return Group({"scaled": ((*_SAMPLE, "reading"), shaped, attributes)}, sampled, coverage)

    observed: Variable = (("reading",), data.scaled[points], {"long_name": _SCALE})
    return {
        "log_likelihood": group(pointwise.log_likelihood()),
        "posterior_predictive": group(pointwise.replicated(rng), long_name=_SCALE),
        "observed_data": Group({"scaled": observed}, readings),
    }
