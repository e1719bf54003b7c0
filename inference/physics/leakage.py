"""What the paths that the field drives have in common.

Textbook leakage laws are proportional to the field, and so do not vanish at zero bias. These take
the change of the field in its place. Each amplitude is defined at 300 K and at a typical field, so
that it does not trade off with the parameters of the shape.
"""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.constants import Q, Value, Values
from schottky_bayes.physics.depletion import Depletion, permittivity

REFERENCE_BENDING = 4.0  # V
# Far outside their range these laws grow without bound. The caps keep the circuit solvable.
_LARGEST_EXPONENT = 200.0
_SHORT_CIRCUIT = 1e6  # A/cm2


def bounded_exp(exponent: Value) -> Array:
    return np.asarray(np.exp(np.minimum(np.maximum(exponent, -600.0), _LARGEST_EXPONENT)))


def reference_field(p: Values) -> Array:
    """The field at the metal for a band bending of 4 V in the bulk's doping, in V/cm."""
    return np.asarray(np.sqrt(2 * Q * REFERENCE_BENDING * p["doping"] / permittivity(p)))


def driven_current(
    amplitude: Value, exponent: Value, p: Values, depletion: Depletion, reference: Array
) -> Array:
    """`amplitude exp(exponent) area (E(0) - E(v))/reference` in A, for an amplitude in A/cm2."""
    density = np.minimum(amplitude * bounded_exp(exponent), _SHORT_CIRCUIT)
    return np.asarray(
        density * (depletion.zero_bias_field - depletion.field) * (p["area"] / reference)
    )


def held_field(depletion: Depletion) -> Array:
    """The field in V/cm, held at `E(0)` in forward bias so that the current keeps rising."""
    return np.asarray(np.maximum(depletion.field, depletion.zero_bias_field))
