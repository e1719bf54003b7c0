"""The current against the voltage."""

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.observables.observable import Branch, Observable, Points, Solving
from schottky_bayes.physics import response
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.physics.contact import Contact

ZERO_BIAS = 5e-4
"""Within this many volts of zero, a reading shows the meter and not the contact."""
AT_ZERO_BIAS = "zero bias: only the meter's offset"


class Current(Observable):
    kind, title, rank = "iv", "I-V", 0
    unit, per_area_unit = "A", "A/cm2"
    axis = "$|I|$", "A", ("$|J|$", "A/cm$^2$")
    has_floor = sees_circuit = True
    offset = "i_offset"
    branches = (
        Branch(
            name="forward",
            title="forward I-V branch",
            first_noise=0.1,
            least_misfit=0.02,
            tolerated=0.1,
            mend="Fit a narrower {v_range}.",
        ),
        # Leakage spans decades and sets no headline number, and models describe it least often.
        Branch(
            name="reverse",
            title="reverse I-V branch",
            first_noise=0.5,
            least_misfit=0.03,
            tolerated=0.25,
            mend="It has little pull on the result, and {v_range:0:} leaves it out.",
        ),
    )

    def predict(self, contact: Contact, p: Values, at: Points, solving: Solving) -> Value:
        arguments = contact, p, at.voltage, at.temperature, solving.near
        if solving.beside_last:
            return response.current_beside_last(*arguments)
        return response.current(*arguments, tolerance=solving.tolerance)

    def to_scale(self, value: Array, floor: Array | float) -> Array:
        """asinh(I/floor)."""
        ratio = value / floor
        # Several times quicker than arcsinh, and as exact in absolute terms.
        scaled = ratio * ratio
        scaled += 1
        np.sqrt(scaled, out=scaled)
        scaled += np.abs(ratio)
        np.log(scaled, out=scaled)
        return np.asarray(np.copysign(scaled, ratio, out=scaled))

    def from_scale(self, scaled: Array, floor: Array | float) -> Array:
        return np.asarray(floor * np.sinh(scaled))

    def branch_of(self, voltage: Array) -> Array:
        return np.asarray(voltage < 0, dtype=int)

    def unusable(self, voltage: Array, value: Array) -> tuple[Mask, str]:
        return np.abs(voltage) <= ZERO_BIAS, AT_ZERO_BIAS

    def sign(self, voltage: Array) -> Array:
        return np.asarray(np.sign(voltage))


CURRENT = Current()
