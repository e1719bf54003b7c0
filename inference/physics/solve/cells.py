"""Arrange points in a grid whose columns each share a temperature and parameter values.

A fit has thousands of points but few temperatures. A cell is one column: one walker on a run of
like points. Values are given for each cell and broadcast down the grid, so whatever does not depend
on the voltage is computed once for a cell.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.constants import Value, Values

_DEEPEST = 48
# Preparing a cell takes about as long as solving this many points.
_COST_OF_A_CELL = 3


@dataclass(frozen=True)
class _Arrangement:
    """The grid of one walker. Short runs fill their columns by repeating points."""

    points: Array
    """The point at each place, shaped (rows, columns). The rows keep the order of each run."""
    places: Array
    """For each point, its place in the transposed grid."""


@lru_cache(maxsize=16)
def _arranged(opens_run: bytes) -> _Arrangement:
    opens = np.frombuffer(opens_run, dtype=bool)
    starts = np.flatnonzero(opens)
    if 2 * starts.size >= opens.size:
        return _Arrangement(np.arange(opens.size)[None], np.arange(opens.size))
    sizes = np.diff(starts, append=opens.size)
    depths = np.arange(1, _DEEPEST + 1)
    costs = np.sum(-(-sizes[:, None] // depths), axis=0) * (depths + _COST_OF_A_CELL)
    depth = int(depths[np.argmin(costs)])
    widths = -(-sizes // depth)
    run = np.repeat(np.arange(starts.size), widths)
    within = np.arange(run.size) - (np.cumsum(widths) - widths)[run]
    slots = np.arange(depth)[:, None] * widths[run] + within
    points = starts[run] + slots * sizes[run] // (depth * widths[run])
    places = np.empty(opens.size, dtype=np.intp)
    places[points.T.ravel()] = np.arange(points.size)
    return _Arrangement(points, places)


@dataclass(frozen=True)
class Cells:
    shape: tuple[int, ...]
    """Of the points, and at least one-dimensional. Its leading axes count the walkers."""
    temperature: Array
    p: Values
    _arrangement: _Arrangement

    @classmethod
    def of(cls, p: Values, voltage: Array, temperature: Array) -> "Cells":
        shapes = {getattr(value, "shape", ()) for value in (voltage, temperature, *p.values())}
        shape = np.broadcast_shapes((1,), *shapes)
        varying = [name for name, value in p.items() if _varies(value)]
        opens_run = np.zeros(shape[-1], dtype=bool)
        opens_run[:1] = True
        for value in filter(_varies, (temperature, *(p[name] for name in varying))):
            rows = np.reshape(value, (-1, shape[-1]))
            opens_run[1:] |= (rows[:, 1:] != rows[:, :-1]).any(axis=0)
        arrangement = _arranged(opens_run.tobytes())
        first = arrangement.points[0]
        values = {name: np.asarray(value, dtype=float) for name, value in p.items()}
        values |= {name: values[name].take(first, axis=-1) for name in varying}
        if _varies(temperature):
            temperature = temperature.take(first, axis=-1)
        return cls(shape, temperature, values, arrangement)

    @property
    def width(self) -> int:
        """The number of cells of one walker."""
        return int(self._arrangement.points.shape[1])

    def table(self, rows: Sequence[Value]) -> Array:
        """Values for each cell, as an array of shape (len(rows), cells)."""
        table = np.empty((len(rows), *self.shape[:-1], self.width))
        for number, row in enumerate(rows):
            table[number] = row
        return table.reshape(len(rows), table.size // len(rows))

    def grid(self, value: Value) -> Array:
        """A value for each point, as an array of shape (rows, cells)."""
        points, walkers = self._arrangement.points, math.prod(self.shape[:-1])
        if np.shape(value) == self.shape[-1:]:
            return np.tile(np.asarray(value)[points], walkers)
        each = np.broadcast_to(value, self.shape).reshape(walkers, self.shape[-1])
        return each[:, points].transpose(1, 0, 2).reshape(len(points), walkers * self.width)

    def points(self, grid: Array) -> Array:
        """The inverse of `grid`."""
        each = grid.T.reshape(*self.shape[:-1], self._arrangement.points.size)
        return each.take(self._arrangement.places, axis=-1, mode="wrap")


def _varies(value: Value) -> bool:
    return isinstance(value, np.ndarray) and value.ndim > 0 and value.shape[-1] > 1
