"""The map from the sampler's vector to named parameter values at each point."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.errors import InputError
from schottky_bayes.physics.constants import name_at
from schottky_bayes.posterior.observations import UNKNOWN_AREA, Conditions
from schottky_bayes.priors import Parameter, Prior
from schottky_bayes.priors.joint import JointMap

Values: TypeAlias = dict[str, Array | float]


@dataclass(frozen=True)
class Unknown:
    """One coordinate of the vector."""

    parameter: str
    prior: Prior
    unit: str
    label: str
    meaning: str
    stated: bool
    """Whether the prior comes from the user or the material, and not from the defaults."""
    temperature: float | None = None
    area: float | None = None
    """The stated area, where the files state several."""

    @property
    def name(self) -> str:
        if self.temperature is not None:
            return name_at(self.parameter, self.temperature)
        return self.parameter if self.area is None else f"{self.parameter}[{self.area:.6g}]"

    @property
    def is_noise(self) -> bool:
        return self.parameter.startswith("noise_")


@dataclass(frozen=True, eq=False)
class Layout:
    """Free parameters in the vector's order, noise scales last, and the fixed values."""

    unknowns: tuple[Unknown, ...]
    fixed: Mapping[str, float]
    reference_area: float
    """The stated area to which resistances refer; other contacts scale with their area."""
    facts: Mapping[str, Parameter] = field(default_factory=dict)
    """The definitions of the parameters. A loaded result lacks those of unknown components."""

    @cached_property
    def names(self) -> list[str]:
        return [unknown.name for unknown in self.unknowns]

    @cached_property
    def physical(self) -> int:
        """How many leading coordinates are not noise scales."""
        return sum(not unknown.is_noise for unknown in self.unknowns)

    @cached_property
    def columns(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for index, unknown in enumerate(self.unknowns):
            found.setdefault(unknown.parameter, []).append(index)
        return found

    def __contains__(self, parameter: str) -> bool:
        return parameter in self.columns or parameter in self.fixed

    def with_priors(self, priors: list[Prior]) -> "Layout":
        unknowns = (
            replace(unknown, prior=p) for unknown, p in zip(self.unknowns, priors, strict=True)
        )
        return replace(self, unknowns=tuple(unknowns))

    def constrained(self, u: Array) -> Array:
        """Parameter values from coordinates; the last axis may stop short of the noise scales."""
        size = u.shape[-1]
        if size not in self._maps:
            self._maps[size] = JointMap([unknown.prior for unknown in self.unknowns[:size]])
        return self._maps[size](u)

    @cached_property
    def _maps(self) -> dict[int, JointMap]:
        return {}

    def unconstrained(self, x: Array) -> Array:
        u = np.empty_like(x)
        for index in range(x.shape[-1]):
            u[..., index] = self.unknowns[index].prior.to_unconstrained(x[..., index])
        return u

    def binder(self, conditions: Conditions) -> Callable[[Array], Values]:
        """A function from values (walkers, unknowns) to the physics' arguments at these points."""
        picks = {
            parameter: self._columns_at(parameter, conditions)
            for parameter, columns in self.columns.items()
            if not self.unknowns[columns[0]].is_noise
        }
        gaps = {name: self._stand_in(name) for name, pick in picks.items() if pick.min() < 0}
        factors = self._factors(conditions)

        def bind(x: Array) -> Values:
            values: Values = {**self.fixed, **{name: x[:, pick] for name, pick in picks.items()}}
            for name, stand_in in gaps.items():
                values[name] = np.where(picks[name] < 0, stand_in, values[name])
            for name, factor in factors.items():
                values[name] = values[name] * factor
            return values

        return bind

    def at_temperatures(self, temperatures: Array) -> Conditions:
        """Zero bias on the reference contact at each temperature."""
        zeros = np.zeros(len(temperatures))
        area = zeros + self.reference_area
        return Conditions("is", zeros, np.asarray(temperatures, float), area, zeros, zeros, zeros)

    def _columns_at(self, parameter: str, conditions: Conditions) -> Array:
        """The column that holds the parameter at each point, or -1 where none does."""
        columns = np.array(self.columns[parameter])
        unknowns = [self.unknowns[column] for column in columns]
        by_temperature = unknowns[0].temperature is not None
        if not by_temperature and unknowns[0].area is None:
            return columns
        keys = np.array([unknown.temperature or unknown.area for unknown in unknowns])
        wanted = conditions.temperature if by_temperature else conditions.area
        found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        picked = np.where(keys[found] == wanted, columns[found], -1)
        return np.asarray(picked[:1] if np.all(picked == picked[0]) else picked)

    def _stand_in(self, parameter: str) -> float:
        """The value at a temperature or an area that has no unknown of its own."""
        unknowns = [self.unknowns[column] for column in self.columns[parameter]]
        facts = self.facts.get(parameter)
        if unknowns[0].area is not None:
            return 1.0  # the curves are densities
        if facts is not None and facts.per_temperature and facts.absent is not None:
            return facts.absent
        raise InputError(
            f"{parameter} was fitted separately at "
            f"{', '.join(f'{unknown.temperature:g}' for unknown in unknowns)} K, and has no value "
            "elsewhere. Ask for one of those, or fit again with it shared."
        )

    def _factors(self, conditions: Conditions) -> dict[str, Array]:
        factors = {}
        if self.reference_area != UNKNOWN_AREA and np.any(conditions.area != self.reference_area):
            ratio = conditions.area / self.reference_area
            powers = {name: q.area_power for name, q in self.facts.items() if name in self}
            factors = {name: ratio**power for name, power in powers.items() if power}
        if "i_offset" in self and np.ptp(conditions.per_area):
            factors["i_offset"] = 1.0 * (conditions.area == self.reference_area)
        if "c_stray" in self and conditions.per_area.any():
            factors["c_stray"] = 1 - conditions.per_area
        return factors
