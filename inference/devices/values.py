"""One quantity on several devices, with the errors that they share kept apart from their own."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import ndtri

from schottky_bayes.arrays import Array
from schottky_bayes.estimate import Estimate
from schottky_bayes.measured.records import Z_95
from schottky_bayes.physics.constants import name_of

Change: TypeAlias = Literal["real", "possible", "not seen"]

FALSE_ALARMS = 0.05
"""The chance that any two of a set of equal devices are called different in one quantity."""
_SCORES = ndtri((np.arange(400) + 0.5) / 400)


@dataclass(frozen=True, kw_only=True)
class Difference(Estimate):
    """How much higher a quantity is on one device than on another, with its 95 % interval."""

    change: Change
    """`"real"` if chance is ruled out, however many pairs of devices there are to choose from.
    `"possible"` if only this pair's own interval leaves out zero, and otherwise `"not seen"`.
    """


@dataclass(frozen=True)
class DeviceValues:
    """Their covariance is `own**2` on the diagonal, plus `shifts` times its transpose."""

    name: str
    """Without a device, as in `phi_b` or `phi_apparent[300K]`."""
    unit: str
    is_measured: bool
    logarithmic: bool
    """Whether the values and their errors are those of the natural logarithm."""
    names: Mapping[str, str]
    """The devices that determine the quantity, each with the name of its value."""
    values: Sequence[float]
    own: Sequence[float]
    shifts: Sequence[Sequence[float]]
    """For each device, how far one standard deviation of each shared error moves it."""
    temperature: float | None = None
    """In K, if the quantity is given at one."""

    @classmethod
    def from_covariance(
        cls,
        name: str,
        unit: str,
        devices: Sequence[str],
        values: Array,
        covariance: Array,
        *,
        logarithmic: bool,
    ) -> "DeviceValues":
        """Of a fitted quantity."""
        variances, directions = np.linalg.eigh(covariance)
        shifts = (directions * np.sqrt(np.maximum(variances, 0))).tolist()
        names = {device: name_of(name, device) for device in devices}
        return cls(
            name, unit, False, logarithmic, names, values.tolist(), [0.0] * len(names), shifts
        )

    @property
    def quantity(self) -> str:
        return self.name.partition("[")[0]

    def only(self, places: Sequence[int]) -> "DeviceValues":
        names = list(self.names.items())
        return replace(
            self,
            names=dict(names[i] for i in places),
            values=[self.values[i] for i in places],
            own=[self.own[i] for i in places],
            shifts=[self.shifts[i] for i in places],
        )

    @cached_property
    def arrays(self) -> tuple[Array, Array, Array]:
        """`values`, `own` and `shifts`."""
        shifts = np.array(self.shifts, dtype=float).reshape(len(self.values), len(self.shifts[0]))
        return np.array(self.values), np.array(self.own), shifts

    @cached_property
    def _places(self) -> dict[str, int]:
        return {device: place for place, device in enumerate(self.names)}

    @property
    def _real_score(self) -> float:
        """Bonferroni's limit for all pairs of devices."""
        return float(-ndtri(FALSE_ALARMS / (len(self.names) * (len(self.names) - 1))))

    @property
    def differs(self) -> bool:
        """Whether any two devices really differ."""
        values, own, shifts = self.arrays
        for i in range(1, len(values)):
            variance = own[i] ** 2 + own[:i] ** 2 + np.sum((shifts[:i] - shifts[i]) ** 2, axis=1)
            if np.any((values[:i] - values[i]) ** 2 > self._real_score**2 * variance):
                return True
        return False

    @property
    def uneven_errors(self) -> Array:
        """The standard deviation of each value, less the error that all have in common."""
        _, own, shifts = self.arrays
        spread = np.sum((shifts - shifts.mean(axis=0)) ** 2, axis=1) * len(own) / (len(own) - 1)
        return np.asarray(np.sqrt(own**2 + spread))

    def difference(self, first: str, second: str) -> Difference:
        """The value on `second` less that on `first`, in `unit`."""
        (values, own, shifts), i, j = self.arrays, self._places[first], self._places[second]
        gap = float(values[j] - values[i])
        error = math.hypot(own[i], own[j], *(shifts[j] - shifts[i]))
        change: Change = "possible" if abs(gap) > Z_95 * error else "not seen"
        change = "real" if abs(gap) > self._real_score * error else change
        if not self.logarithmic:
            ends = gap - Z_95 * error, gap + Z_95 * error
            return Difference(gap, error, *ends, self.unit, change=change)
        # The difference is twice the geometric mean times the sinh of half the logarithmic gap.
        level_error = math.hypot(own[i], own[j], *(shifts[j] + shifts[i])) / 2
        level = np.exp((values[i] + values[j]) / 2 + np.minimum(level_error * _SCORES[12::25], 50))
        sizes = 2 * level[:, None] * np.sinh(np.clip((gap + error * _SCORES) / 2, -50, 50))
        lower, upper = np.quantile(sizes, [0.025, 0.975]).tolist()
        median = math.exp(values[j]) - math.exp(values[i])
        return Difference(median, float(sizes.std()), lower, upper, self.unit, change=change)
