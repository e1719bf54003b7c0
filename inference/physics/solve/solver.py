"""Solve `v + drop(v) = V` for the junction voltage `v`."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.constants import Value
from schottky_bayes.physics.junction import MAX_LOG_SATURATION
from schottky_bayes.physics.solve.network import Network
from schottky_bayes.physics.solve.omega import omega

TOLERANCE = 1e-12  # on the current, relative
# On fewer points than this, broadcasting costs more time than it saves.
_SMALL = 1000
_LONGEST_LAST_STEP = 0.05  # in kT
_MAX_ITERATIONS = 400  # every fourth is a bisection, so any bracket closes well before this
# A rough solve starts from the readings, and only a hopeless model stays far from them for long.
_ROUGH, _MAX_ROUGH_ITERATIONS = 1e-5, 40


def closed_form_coefficients(
    inverse_a: Value, log_saturation: Value, resistance: Value, shunt: Value
) -> tuple[Array, ...]:
    """What `solve_closed_form` needs, for `Is (exp(v/a) - 1)` with a shunt conductance."""
    divider = 1 / (1 + resistance * shunt)
    gain = inverse_a * divider
    log_t = np.minimum(log_saturation, MAX_LOG_SATURATION) + np.log(resistance * gain)
    found = gain, np.exp(log_t), log_t, 1 / (resistance * inverse_a), shunt * divider
    return tuple(map(np.asarray, found))


def solve_closed_form(voltage: Array, coefficients: tuple[Array, ...]) -> Array:
    """The current, from `x + t (exp(x) - 1) = u` with `x = v/a`.

    `t exp(x)` is the Wright omega function of `ln t + t + u`.
    """
    gain, t, log_t, scale, leak = coefficients
    u = voltage * gain
    # Below -40 the exponential is lost beside 1, and the argument stays within the table.
    drop = omega(np.maximum(u + t, -40.0) + log_t)
    drop -= t
    # That difference cancels where |I| << Is; there, x is small and a series finds it.
    u = np.broadcast_to(u, drop.shape)
    small = np.abs(u) < 0.03 * (1 + t)
    if small.any():
        u, t = u[small], np.broadcast_to(t, u.shape)[small]
        x = _series_step(u / (1 + t), 1.0, t)
        grown = np.expm1(x)
        correction = (u - x - t * grown) / (1 + t * (1 + grown))
        drop[small] = t * (grown + (1 + grown) * correction)
    drop *= scale
    drop += voltage * leak
    return drop


def solve_bracketed(
    network: Network, voltage: Array, start: Array, tolerance: float
) -> tuple[Array, Array]:
    """Grids of the current and of `v`; NaN where there is no solution.

    The current has the sign of `v`, so the root lies between 0 and `V`. Points leave the iteration
    as they converge, and no point's result depends on the others.
    """
    # Left in, a NaN would keep the iteration going to its cap.
    hopeless = network.is_broken | ~np.isfinite(voltage)
    shape, active, v = voltage.shape, np.arange(voltage.size), start
    current, junction = np.empty((2, voltage.size))
    if voltage.size < _SMALL:
        network, voltage, v = network.at(active), voltage.reshape(1, -1), v.reshape(1, -1)
    # The margin lets Newton steps cross zero on their way to a root that is all but zero.
    low, high = np.minimum(voltage, 0.0) - network.kt, np.maximum(voltage, 0.0) + network.kt
    for iteration in range(_MAX_ITERATIONS if tolerance < _ROUGH else _MAX_ROUGH_ITERATIONS):
        response = network.respond(v, voltage, tolerance)
        excess = voltage - v - response.drop
        newton = excess / (1 + response.drop_slope)
        change = response.conductance * newton
        estimate = response.current + change
        # The linear estimate errs by I'' dv^2/2, and I'' is at most about I'/kT. The 1e-3
        # refuses an estimate that is the difference of two far larger numbers.
        distance = np.abs(newton) / network.kt
        done = np.abs(change) * (distance * (0.5 / tolerance) + 1e-3) <= np.abs(estimate)
        done &= (distance < _LONGEST_LAST_STEP) & (np.abs(response.drop_slope) < 1e300)
        where = active if iteration else slice(None)
        current[where], junction[where] = estimate.ravel(), (v + newton).ravel()
        rest = np.flatnonzero(~done if iteration else ~(done.reshape(shape) | hopeless))
        active = active[rest]
        if not rest.size:
            break
        grids = voltage, v, low, high, excess, newton, response.drop, response.drop_slope
        voltage, v, low, high, excess, newton, drop, slope = (g.take(rest[None]) for g in grids)
        network = network.at(rest)
        # An overflow or a NaN counts as too far from zero.
        root_above = (excess > 0) | (np.isnan(excess) & (v < 0))
        low, high = np.where(root_above, v, low), np.where(root_above, high, v)
        if iteration >= 7 and iteration % 4 == 3:
            v = 0.5 * (low + high)
            continue
        trial = v + _exponential_step(voltage - v, newton, drop, slope, network.kt)
        astray = ~((trial > low) & (trial < high))
        if astray.any():
            plain, lower, upper = (v + newton)[astray], low[astray], high[astray]
            inside = (plain > lower) & (plain < upper)
            trial[astray] = np.where(inside, plain, 0.5 * (lower + upper))
        v = trial
    for found in (current, junction):
        found[active] = found[hopeless.ravel()] = np.nan
    return current.reshape(shape), junction.reshape(shape)


def _exponential_step(gap: Array, newton: Array, drop: Array, slope: Array, kt: Array) -> Array:
    """The step in `v` that would be exact if `ln drop` were linear in `v`, as it nearly is."""
    rate = slope / drop
    rate[~(np.abs(rate) * kt < 3)] = 0.0  # near zero bias the drop is itself linear
    step = _series_step(newton, rate, slope)
    far = np.abs(newton * rate) > 0.5
    if far.any():
        rate, log_slope = rate[far], np.log(slope[far])
        reach = gap[far] * rate
        w = omega(log_slope + reach)
        step[far] = np.where(w < 1, reach - w, np.log(w) - log_slope) / rate
    return step


def _series_step(newton: Array, rate: Array | float, slope: Array) -> Array:
    """Householder's fourth-order step for `d + slope (exp(rate d) - 1)/rate = excess`."""
    x = newton * rate
    bend = x * slope / (1 + slope)
    step: Array = newton * (1 + 0.5 * bend) / (1 + bend * (1 + x / 6))
    return step
