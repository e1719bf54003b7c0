"""The straight line that a semilog plot of a model's forward current would show."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.constants import K_B, Value, Values
from schottky_bayes.physics.depletion import DEPLETION_CONSTANTS, zero_bias_bending
from schottky_bayes.physics.junction import Junction, log_emission
from schottky_bayes.physics.model import Model


def semilog_line(model: Model, temperature: Value, p: Values) -> tuple[Array, Array]:
    """`ln I_s` and `n` of the barrier's own current, for values at that temperature.

    The line passes through the curve at `3 kT` and halfway to flat band. Series resistance,
    the shunt and recombination are left out, as an experimenter would avoid them.
    """
    kt = K_B * temperature
    halfway: Value = p.get("phi_b", 0.0) / 3
    if set(DEPLETION_CONSTANTS) <= set(model.needs):
        halfway = zero_bias_bending(temperature, p) / 2
    low, high = 3 * kt, np.maximum(5 * kt, halfway)
    log_low, log_high = (log_forward(model, v, temperature, p) for v in (low, high))
    slope = (log_high - log_low) / (high - low)
    return log_low - slope * low, 1 / (slope * kt)


def apparent_barrier(log_saturation: Value, temperature: Value, p: Values) -> Array:
    """`kT ln(area richardson T^2/I_s)`, eV."""
    return np.asarray(K_B * temperature * (log_emission(temperature, p) - log_saturation))


def log_forward(model: Model, v: Value, temperature: Value, p: Values) -> Array:
    """The log of the barrier's current at `v > 0`, without the roll-off below a few kT."""
    if not isinstance(model.current, Junction):
        shape = np.broadcast_shapes(np.shape(v), *(np.shape(value) for value in p.values()))
        current = model.current(np.broadcast_to(v, shape), np.asarray(temperature), p)
        return np.asarray(np.log(current / -np.expm1(-v / (K_B * temperature))))
    log = model.current.log_forward(v, temperature, p)
    if model.second_contact is not None:
        second = model.second_contact(p)
        log = np.logaddexp(log, model.current.log_forward(v, temperature, second))
    return log
