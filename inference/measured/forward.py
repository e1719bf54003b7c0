"""The part of a forward branch that the classical methods can use, and its steepest stretch."""

from dataclasses import dataclass

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.data.dataset import Curve
from schottky_bayes.physics.constants import K_B

FEWEST_POINTS = 4
_SLOPE_SPAN = 1.0  # in ln I: 1 % of current noise then moves a local slope by 1.4 %
_STRAIGHT = 1.1  # a stretch is straight while dV/dlnI stays within this factor of its least


@dataclass(frozen=True, eq=False)
class Forward:
    """Kept forward points clear of the noise, by rising voltage, repeated voltages averaged."""

    voltage: Array
    current: Array
    temperature: float
    floor: float

    @property
    def kt(self) -> float:
        return K_B * self.temperature


def forward_branch(curve: Curve, floor: float = 0.0) -> Forward | None:
    """None if the curve has no temperature or too few forward points above `floor`."""
    if curve.kind != "iv" or curve.temperature is None:
        return None
    forward = curve.kept & (curve.voltage > 0)
    voltage, group = np.unique(curve.voltage[forward], return_inverse=True)
    if voltage.size < FEWEST_POINTS:
        return None
    current = np.bincount(group, curve.value[forward]) / np.bincount(group)
    # A running median leaves a rising curve as it is, so it marks both glitches and noise.
    padded = np.pad(current, 1, mode="edge")
    smooth = np.median([padded[:-2], current, padded[2:]], axis=0)
    rising = smooth[: int(np.argmax(smooth))]
    negative = np.flatnonzero(rising <= 0)
    if negative.size:  # forward readings below zero show the noise, whatever floor was given
        floor = max(floor, 5 * float(np.quantile(np.abs(current[: negative[-1] + 1]), 0.8)))
    in_noise = np.flatnonzero(rising <= floor)
    usable = (current > floor) & (np.abs(current - smooth) < 0.5 * smooth)
    usable[: in_noise[-1] + 1 if in_noise.size else 0] = False
    if usable.sum() < FEWEST_POINTS:
        return None
    return Forward(voltage[usable], current[usable], curve.temperature, floor)


def steepest_stretch(branch: Forward, n: float = 1.0) -> Mask | None:
    """The straight part of ln I against V above 3 n kT; None if the current hardly rises there.

    A shunt or the noise flattens the curve below this stretch, and series resistance above it.
    """
    first = int(np.searchsorted(branch.voltage, 3 * n * branch.kt, side="right"))
    voltage = branch.voltage[first:]
    log_current = np.maximum.accumulate(np.log(branch.current[first:]))
    starts = np.arange(voltage.size)
    ends = np.maximum(np.searchsorted(log_current, log_current + _SLOPE_SPAN), starts + 2)
    starts, ends = starts[ends < voltage.size], ends[ends < voltage.size]
    if starts.size == 0:
        return None
    slope = (voltage[ends] - voltage[starts]) / (log_current[ends] - log_current[starts])
    # Among many windows, noise makes one look steep; near the floor it must win by a margin.
    slope *= 1 + branch.floor / np.exp(log_current[starts])
    slope = _running_median(slope)
    best = int(np.argmin(slope))
    bent = np.flatnonzero(slope > _STRAIGHT * slope[best])
    low = bent[bent < best].max(initial=-1) + 1
    high = bent[bent > best].min(initial=starts.size) - 1
    stretch = np.zeros(branch.voltage.size, dtype=bool)
    stretch[first + low : first + ends[high] + 1] = True
    return stretch


def _running_median(values: Array) -> Array:
    padded = np.pad(values, 2, mode="edge")
    return np.asarray(np.median(np.lib.stride_tricks.sliding_window_view(padded, 5), axis=1))
