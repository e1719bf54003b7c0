"""Find the straight stretches of ln I against V, from the readings alone."""

import math
from dataclasses import dataclass

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.measured.diode_line import DiodeLine, fit_diode_line
from schottky_bayes.measured.forward import FEWEST_POINTS, Forward
from schottky_bayes.measured.line import fit_line

STRAIGHTNESS = 0.02
"""The rms by which `ln I` may leave the line, beyond its noise."""
_DECADE = math.log(10)
_LONG = 1.5 * _DECADE
# In units of n kT. Below the first, the form of the diode law near zero bias matters. A window
# starts before the resistance takes the second, and ends before it takes the third.
_LEAST_BIAS, _DROP_AT_START, _DROP_AT_END = 2.0, 1.0, 2.0
# A coarse sweep may go on into the resistive part until it has this many points.
_ENOUGH_POINTS = 5
# Above this exponent, a decade of a power law cannot be told from an exponential.
_STEEPEST_POWER = 6.0
_NODE_WIDTH = 0.2  # in ln I
_MOST_ENDS = 22
_MOST_RUNS = 10
_ROUGH_STEPS = 3


@dataclass(frozen=True, eq=False)
class Nodes:
    """A forward branch in which neighbouring readings of nearly the same current are averaged."""

    voltage: Array
    current: Array
    variance: Array
    """Of `ln I`, from the meter's noise."""
    spans: Array
    """The lowest and the highest voltage of each node's readings, shaped (nodes, 2)."""

    @classmethod
    def of(cls, branch: Forward, relative: float, absolute: float) -> "Nodes":
        """`relative` and `absolute` are the two parts of the noise of a reading."""
        log = np.log(branch.current)
        level = np.floor(np.maximum.accumulate(log) / _NODE_WIDTH)
        starts = np.flatnonzero(np.diff(level, prepend=-np.inf))
        counts = np.diff(starts, append=log.size)
        voltage, mean = (np.add.reduceat(own, starts) / counts for own in (branch.voltage, log))
        current = np.exp(mean)
        spans = branch.voltage[np.column_stack([starts, starts + counts - 1])]
        return cls(voltage, current, (relative**2 + (absolute / current) ** 2) / counts, spans)

    def __getitem__(self, chosen: slice | Mask) -> "Nodes":
        return Nodes(*(own[chosen] for own in vars(self).values()))

    @property
    def weight(self) -> Array:
        return np.asarray(1 / (self.variance + STRAIGHTNESS**2))

    @property
    def line(self) -> DiodeLine:
        return fit_diode_line(self.voltage, self.current, self.weight)

    def thinned(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The mean voltage and the whole weight of each of a few runs of nodes."""
        runs = np.array_split(np.arange(self.voltage.size), min(self.voltage.size, _MOST_RUNS))
        voltages = tuple(
            float(np.average(self.voltage[run], weights=self.weight[run])) for run in runs
        )
        return voltages, tuple(float(self.weight[run].sum()) for run in runs)


def straight_stretches(nodes: Nodes) -> list[Nodes]:
    """None, one or two stretches.

    The first is the longest straight one around the steepest part of the curve. The second is the
    longest beside it whose saturation current differs tenfold, as it does beyond a knee.
    """
    first, last = _candidates(nodes)
    if not first.size:
        return []
    index = np.arange(nodes.voltage.size)
    inside = (index >= first[:, None]) & (index <= last[:, None])
    weight = inside * nodes.weight
    lines, count = (
        fit_diode_line(nodes.voltage, nodes.current, weight, _ROUGH_STEPS),
        last - first + 1,
    )
    with np.errstate(all="ignore"):
        squares = np.where(inside, weight * lines.residuals(nodes.voltage, nodes.current) ** 2, 0)
        knee = lines.slope / lines.resistance
        low, high = nodes.current[first], nodes.current[last]
        straight = (
            (squares.sum(axis=1) <= count - 2)
            & (nodes.voltage[first] >= _LEAST_BIAS * lines.slope)
            & (low <= _DROP_AT_START * knee)
            & ((high <= _DROP_AT_END * knee) | (count <= _ENOUGH_POINTS))
            & (high >= 10 * low)
        )
        length = np.where(straight, np.log(high / low), 0.0)
        chord = (nodes.voltage[last] - nodes.voltage[first]) / length
    if not straight.any():
        return []
    steepest = np.argmin(np.where(length >= min(_LONG, length.max()), chord, np.inf))
    quarter = (last[steepest] - first[steepest]) // 4
    around = (first <= first[steepest] + quarter) & (last >= last[steepest] - quarter)
    chosen = [np.argmax(length * around)]
    beside = (first >= last[chosen[0]]) | (last <= first[chosen[0]])
    other = np.argmax(length * beside)
    gap = abs(lines.log_saturation[other] - lines.log_saturation[chosen[0]])
    chosen += [other] if beside[other] and length[other] >= _LONG and gap > _DECADE else []
    stretches = (nodes[first[own] : last[own] + 1] for own in chosen)
    return [stretch for stretch in stretches if not _is_power_law(stretch)]


def _is_power_law(nodes: Nodes) -> bool:
    """A series resistance lets the diode law imitate a short stretch of `I ~ V^m`."""
    x, y = np.log(nodes.voltage), np.log(nodes.current)
    power = fit_line(x, y, np.sqrt(nodes.weight))
    if power is None or power.slope > _STEEPEST_POWER:
        return False
    diode = nodes.line.residuals(nodes.voltage, nodes.current)
    return bool(nodes.weight @ (y - power(x)) ** 2 < nodes.weight @ diode**2)


def _candidates(nodes: Nodes) -> tuple[Array, Array]:
    """The first and the last node of each window to try. The ends are evenly spaced in `ln I`."""
    log = np.maximum.accumulate(np.log(nodes.current))
    ends = np.arange(log.size)
    if log.size > _MOST_ENDS:
        ends = np.unique(np.searchsorted(log, np.linspace(log[0], log[-1], _MOST_ENDS)))
    first, last = (ends[own] for own in np.triu_indices(ends.size, 1))
    enough = last - first + 1 >= FEWEST_POINTS
    return first[enough], last[enough]
