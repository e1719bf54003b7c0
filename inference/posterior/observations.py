"""The fitted points of a data set as flat arrays, and the scale on which they are compared."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.data.cleaning.floor import ZERO_BIAS
from schottky_bayes.data.dataset import KIND_NAMES, Curve, Dataset, Kind
from schottky_bayes.physics.constants import nearest_room

BRANCHES = ("forward", "reverse", "cv", "rac", "is", "n")
BRANCH_NAMES = {
    "forward": "forward I-V branch",
    "reverse": "reverse I-V branch",
    "cv": "C-V data",
    "rac": "AC resistance",
    "is": "table of saturation currents",
    "n": "table of idealities",
}
KINDS: tuple[Kind, ...] = tuple(KIND_NAMES)
UNKNOWN_AREA = 0.0
# Why a fit may leave out points that the reader kept.
AT_ZERO_BIAS = "zero bias: only the meter's offset"
NOT_DESCRIBED = "no contact describes it"


def stated_area(curve: Curve) -> float:
    """In cm2: 1 for a curve per area, UNKNOWN_AREA if it was not stated."""
    return 1.0 if curve.per_area else curve.area or UNKNOWN_AREA


def fittable(data: Dataset) -> Dataset:
    """The data with the points that no likelihood can use marked as left out."""
    curves = []
    for curve in data:
        if curve.kind == "iv":
            at_zero = np.abs(curve.voltage) <= ZERO_BIAS
            curves.append(curve.leaving_out(at_zero, AT_ZERO_BIAS))
        else:
            curves.append(curve.leaving_out(curve.value <= 0, "not positive"))
    return replace(data, curves=tuple(curves))


def to_scale(value: Array, floor: Array | None) -> Array:
    """asinh(I/floor) for currents, which pass through zero; the logarithm for the rest."""
    if floor is None:
        return np.asarray(np.log(value))
    ratio = value / floor
    # Several times quicker than arcsinh, and as exact in absolute terms.
    scaled = ratio * ratio
    scaled += 1
    np.sqrt(scaled, out=scaled)
    scaled += np.abs(ratio)
    np.log(scaled, out=scaled)
    return np.asarray(np.copysign(scaled, ratio, out=scaled))


def from_scale(scaled: Array, floor: Array | float | None) -> Array:
    return np.asarray(np.exp(scaled) if floor is None else floor * np.sinh(scaled))


@dataclass(frozen=True, eq=False)
class Conditions:
    """Where one kind of observable is wanted; one entry per point."""

    kind: Kind
    voltage: Array
    temperature: Array
    area: Array
    per_area: Array
    frequency: Array
    conductance: Array

    @classmethod
    def of(cls, curve: Curve) -> "Conditions":
        """Every point of the curve, left out or not."""
        ones = np.ones(curve.voltage.size)
        known = curve.frequency is not None and curve.conductance is not None
        return cls(
            curve.kind,
            curve.voltage,
            ones * (curve.temperature or np.nan),
            ones * stated_area(curve),
            ones * curve.per_area,
            ones * ((curve.frequency or 0.0) if known else 0.0),
            np.zeros_like(ones) if curve.conductance is None else curve.conductance,
        )

    def only(self, index: Array) -> "Conditions":
        return Conditions(self.kind, *(getattr(self, name)[index] for name in _CONDITIONS))


@dataclass(frozen=True, eq=False)
class Observations:
    """One entry per point, sorted by kind, curve and voltage.

    A segment, the points of one curve in one branch, is therefore a contiguous run.
    """

    curve: Array
    """Index into the data set's curves."""
    position: Array
    """Index into that curve's points."""
    kind: Array
    branch: Array
    value: Array
    floor: Array
    uncertainty: Array
    voltage: Array
    temperature: Array
    area: Array
    per_area: Array
    frequency: Array
    conductance: Array

    @classmethod
    def of(cls, data: Dataset, floors: list[float]) -> "Observations":
        rows = []
        for index, curve in enumerate(data.curves):
            kept = np.flatnonzero(curve.kept)
            kept = kept[np.argsort(curve.voltage[kept], kind="stable")]
            conditions = Conditions.of(curve)
            branch = curve.voltage < 0 if curve.kind == "iv" else BRANCHES.index(curve.kind)
            columns = {
                "curve": index,
                "position": np.arange(curve.voltage.size),
                "kind": KINDS.index(curve.kind),
                "branch": np.asarray(branch, dtype=int),
                "value": curve.value,
                "floor": floors[index],
                "uncertainty": 0.0 if curve.uncertainty is None else curve.uncertainty,
                **{name: getattr(conditions, name) for name in _CONDITIONS},
            }
            shape = curve.voltage.shape
            rows.append({name: np.broadcast_to(v, shape)[kept] for name, v in columns.items()})
        joined = cls(**{name: np.concatenate([row[name] for row in rows]) for name in rows[0]})
        return joined[np.argsort(joined.kind, kind="stable")]

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, index: Array | Mask | slice) -> Self:
        return replace(self, **{f.name: getattr(self, f.name)[index] for f in fields(self)})

    @cached_property
    def blocks(self) -> list[tuple[slice, Conditions]]:
        """The points of each kind."""
        found = []
        for span in _runs(self.kind):
            columns = (getattr(self, name)[span] for name in _CONDITIONS)
            found.append((span, Conditions(KINDS[self.kind[span.start]], *columns)))
        return found

    @cached_property
    def segments(self) -> list[slice]:
        return _runs(self.curve * len(BRANCHES) + self.branch)

    @cached_property
    def scaled(self) -> Array:
        return np.concatenate(
            [to_scale(self.value[span], self.floor_of(span)) for span, _ in self.blocks]
        )

    @cached_property
    def slope(self) -> Array:
        """The derivative of `scaled` with respect to `value`."""
        return np.asarray(1 / np.hypot(self.value, self.floor))

    @property
    def branches(self) -> list[str]:
        return [BRANCHES[index] for index in np.unique(self.branch)]

    @cached_property
    def near_room(self) -> float:
        """The temperature that lies nearest to 300 K, at which results are quoted."""
        return nearest_room(np.unique(self.temperature).tolist())

    def floor_of(self, span: slice) -> Array | None:
        return self.floor[span] if KINDS[self.kind[span.start]] == "iv" else None

    def unscaled(self, scaled: Array) -> Array:
        """Values in their own units, from values on the scale of the noise model."""
        return np.concatenate(
            [from_scale(scaled[span], self.floor_of(span)) for span, _ in self.blocks]
        )

    def reading(self, scaled: Array) -> "Observations":
        """The same points with other readings, given on the scale of the noise model."""
        return replace(self, value=self.unscaled(scaled))

    def thinned(self, most: int) -> Array:
        """Indices of at most `most` evenly spaced points of each segment."""
        picks = [
            np.linspace(s.start, s.stop - 1, min(most, s.stop - s.start)) for s in self.segments
        ]
        return np.asarray(np.concatenate(picks).round().astype(int))


_CONDITIONS = ("voltage", "temperature", "area", "per_area", "frequency", "conductance")


def _runs(labels: Array) -> list[slice]:
    edges = [0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), len(labels)]
    return [slice(start, stop) for start, stop in pairwise(edges)]
