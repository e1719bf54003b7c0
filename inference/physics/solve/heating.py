"""Solve for the temperature of a junction that its own current warms."""

from collections.abc import Callable

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.constants import Value, Values

#: In thermal runaway there is no solution, and the junction is held this far above ambient, K.
MAX_HEATING = 1000.0
_MAX_ITERATIONS = 200
_FIRST_STEP = 10.0  # K
_WARMING = 1e-5  # K

Isothermal = Callable[[Values, Array, Array, Array | None], Array]


def solve_heated(
    isothermal: Isothermal,
    p: Values,
    thermal_resistance: Value,
    voltage: Array,
    ambient: Array,
    guess: Array | None,
    relative_error: float,
) -> tuple[Array, Array]:
    """The current and the junction temperature, given `isothermal(p, V, T, guess)`.

    Bracketed secant steps climb from near the ambient temperature, so where a voltage has several
    steady states they find the cool one, as a sweep from zero bias does.
    """
    per_ampere = thermal_resistance * voltage
    first = 0.0 if guess is None else np.fmin(np.fmax(per_ampere * guess, 0.0), _FIRST_STEP)
    found = isothermal(p, voltage, ambient + first, guess)
    shape = found.shape

    def flat(value: Value) -> Array:
        return np.broadcast_to(value, shape).ravel()

    current, heating = found.flatten(), flat(first).copy()
    voltage, ambient, per_ampere = flat(voltage), flat(ambient), flat(per_ampere)
    varying = {name: flat(value) for name, value in p.items() if np.ndim(value)}
    current[np.isnan(per_ampere)] = np.nan

    active, rise, warm = np.arange(current.size), heating.copy(), current
    last, last_excess = np.full((2, active.size), np.nan)
    low, high = np.zeros(active.size), np.full(active.size, np.inf)
    for iteration in range(_MAX_ITERATIONS):
        excess = per_ampere[active] * warm - rise
        low, high = np.where(excess > 0, rise, low), np.where(excess > 0, high, rise)
        tolerance = relative_error * (1 + rise)
        rest = (np.abs(excess) > tolerance) & (high - low > 0.01 * tolerance) & (low < MAX_HEATING)
        active, last, last_excess, low, high, rise, excess = (
            array[rest] for array in (active, last, last_excess, low, high, rise, excess)
        )
        if not active.size:
            break
        step = excess * (rise - last) / (last_excess - excess) if iteration else excess
        # Until the root is bracketed, steps are limited so as not to leap over the cool one.
        reach = np.minimum(2 * rise + _FIRST_STEP, MAX_HEATING)
        usable = (rise + step > low) & (rise + step < np.minimum(high, reach))
        if iteration >= 9 and iteration % 3 == 0:
            usable &= np.isinf(high)
        last, last_excess = rise, excess
        rise = np.where(usable, rise + step, np.where(np.isinf(high), reach, 0.5 * (low + high)))
        values = {**p, **{name: value[active] for name, value in varying.items()}}
        warm = isothermal(values, voltage[active], ambient[active] + rise, current[active])
        current[active], heating[active] = warm, rise
    current[active] = np.nan
    return current.reshape(shape), (ambient + heating).reshape(shape)


def heated_beside_last(
    isothermal: Isothermal,
    p: Values,
    thermal_resistance: Value,
    voltage: Array,
    ambient: Array,
    solution: tuple[Array, Array],
) -> Array:
    """The currents of walkers that differ from the last by a finite difference only.

    `solution` holds the last walker's current and temperature. One step of Newton's method from
    that temperature serves for all.
    """
    current, temperature = map(np.ravel, solution)
    rise = temperature - last_walker(ambient)
    rows = {name: np.asarray(value) for name, value in p.items() if np.ndim(value) == 2}
    shape = np.broadcast_shapes((1, rise.size), ambient.shape, *(r.shape for r in rows.values()))
    warm = np.broadcast_to(ambient + rise, shape)
    # A copy of the last walker goes first and is slightly warmer, which gives the slope.
    p = {**p, **{name: np.concatenate([value[-1:], value]) for name, value in rows.items()}}
    found = isothermal(p, voltage, np.concatenate([warm[-1:] + _WARMING, warm]), current)
    slope, found = (found[0] - found[-1]) / _WARMING, found[1:]
    per_ampere = thermal_resistance * voltage
    step = (per_ampere * found - rise) / (1 - per_ampere * slope)
    return np.asarray(found + slope * np.where(rise < 0.999 * MAX_HEATING, step, 0.0))


def last_walker(value: Value) -> Array:
    return np.asarray(value)[-1:] if np.ndim(value) == 2 else np.asarray(value)
