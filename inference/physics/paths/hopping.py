"""Variable-range hopping (Mott 1969), which the field assists."""

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.component import ParallelPath
from schottky_bayes.physics.constants import K_B, T_REFERENCE, Value, Values
from schottky_bayes.physics.depletion import (
    DEPLETION_CONSTANTS,
    Depletion,
)
from schottky_bayes.physics.leakage import (
    driven_current,
    held_field,
    reference_field,
)
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE

_CM_PER_NM = 1e-7


class Hopping(ParallelPath):
    name = "hopping"
    summary = "Variable-range hopping between localised states, often along dislocations."
    equation = (
        r"I \propto A\,[E(0) - E]\,\exp\left(-\left(\frac{T_h}{T}\right)^{1/4} + \frac{a E}{kT} "
        r"\left(\frac{300\,\mathrm{K}}{T}\right)^{1/4}\right)"
    )
    assumptions = "The field is weak enough that a warmer contact leaks more."
    data = "Reverse I-V over a wide range of temperature: its Arrhenius plot is curved."
    seen_in = ("reverse",)
    parameters = (
        Parameter(
            "j_h",
            "A/cm2",
            "$J_h$",
            "Hopping leakage at 300 K and 4 V of band bending",
            LogNormal(1e-6, 5),
            "From far below any meter (5e-11) to a very leaky contact (2e-2).",
            POSITIVE,
        ),
        Parameter(
            "t_h",
            "K",
            "$T_h$",
            "Mott's characteristic temperature",
            LogNormal(3e7, 2.5),
            "Reported values run from 1e5 to 1e10 K.",
            POSITIVE,
            may_be_zero=False,
        ),
        Parameter(
            "a_h",
            "nm",
            "$a$",
            "Effective hopping distance at 300 K",
            LogNormal(2, 0.7),
            "Reported distances are 1 to 5 nm. Much less would imitate a shunt.",
            POSITIVE,
        ),
    )
    needs = DEPLETION_CONSTANTS
    references = ("mott1969",)
    quantities = {
        "hopping_distance": ("nm", "$a(T)$", "Effective hopping distance", True),
        "hopping_energy": (
            "eV",
            "$E_h$",
            "Slope of the Arrhenius plot of the hopping at low field",
            True,
        ),
    }
    looks_like = "a reverse leak that rises with the field and with warmth"
    physical_test = {"t_h": (1e5, 1e10), "a_h": (1.0, 5.0)}

    def current(self, v: Array, temperature: Array, p: Values, depletion: Depletion) -> Value:
        """In A."""
        reference, cooling = reference_field(p), _fourth_root(T_REFERENCE / temperature)
        gain = held_field(depletion) * cooling / temperature - reference / T_REFERENCE
        exponent = _CM_PER_NM / K_B * p["a_h"] * gain + _fourth_root(p["t_h"] / T_REFERENCE) * (
            1 - cooling
        )
        return driven_current(p["j_h"], exponent, p, depletion, reference)

    def beyond_validity(
        self, v: Array, temperature: Array, p: Values, depletion: Depletion
    ) -> Mask:
        """Where a colder curve would leak more."""
        work = _CM_PER_NM * p["a_h"] * held_field(depletion)
        return np.asarray(5 * work > K_B * temperature * _fourth_root(p["t_h"] / T_REFERENCE))

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        return [{"t_h": t_h, "a_h": distance} for t_h in (3e6, 3e8) for distance in (1.2, 3.5)]

    def derived(self, temperature: Array, p: Values) -> Values:
        return {
            "hopping_distance": p["a_h"] * _fourth_root(T_REFERENCE / temperature),
            "hopping_energy": K_B * temperature * _fourth_root(p["t_h"] / temperature) / 4,
        }


def _fourth_root(value: Value) -> Array:
    return np.asarray(np.sqrt(np.sqrt(value)))
