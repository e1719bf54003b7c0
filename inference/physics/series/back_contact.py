"""A back contact that is not quite ohmic: `v_c asinh(I/i_c)`."""

import math

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.component import SeriesElement
from schottky_bayes.physics.constants import K_B, Value, Values, activation
from schottky_bayes.physics.depletion import (
    Depletion,
)
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Normal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


class BackContact(SeriesElement):
    name = "back-contact"
    summary = "A back contact that is ohmic at low current and gives way at high current."
    equation = r"\Delta V = V_c\,\mathrm{asinh}\frac{I}{I_c\,e^{-E_c b}}"
    assumptions = "It acts like a leaky diode in reverse, whose current does not saturate."
    data = "High forward currents, where the slope dV/dI keeps falling, at several temperatures."
    seen_in = ("forward", "rac")
    parameters = (
        Parameter(
            "i_c",
            "A",
            "$I_c$",
            "Current at which the back contact stops being ohmic, at 300 K",
            LogNormal(1e-3, 3.5),
            "It matters only at the currents where a resistance would.",
            POSITIVE,
            may_be_zero=False,
            area_power=1,
            per_area_prior=LogNormal(0.3, 3.5),
        ),
        Parameter(
            "v_c",
            "V",
            "$V_c$",
            "Voltage scale of the back contact",
            LogNormal(0.12, 0.8, 0.026, math.inf),
            "It is held above kT, or it would take over the barrier's own curvature.",
            POSITIVE,
        ),
        Parameter(
            "e_c",
            "eV",
            "$E_c$",
            "Activation energy of the back contact",
            Normal(0.05, 0.15, 0, math.inf),
            "A nearly ohmic contact has a low barrier.",
            POSITIVE,
        ),
    )
    references = ("nouchi",)
    quantities = {
        "r_contact": ("ohm", "$R_c$", "Resistance of the back contact at low current", True)
    }
    looks_like = "a resistance that falls as the current rises"
    # A barrier gives way within about ten kT, and one that is nearly ohmic is low.
    physical_test = {"v_c": (0.0, 0.3), "e_c": (0.0, 0.4)}

    def drop(
        self, current: Array, v: Array, temperature: Array, p: Values, depletion: Depletion
    ) -> Value:
        """In V."""
        return np.asarray(_scale(temperature, p) * np.arcsinh(current / _knee(temperature, p)))

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        return [{"v_c": scale, "e_c": e_c} for scale in (0.06, 0.2) for e_c in (0.02, 0.15)]

    def derived(self, temperature: Array, p: Values) -> Values:
        return {"r_contact": _scale(temperature, p) / _knee(temperature, p)}


def _knee(temperature: Array, p: Values) -> Array:
    return np.asarray(p["i_c"] * np.exp(np.maximum(-p["e_c"] * activation(temperature), -200.0)))


def _scale(temperature: Array, p: Values) -> Array:
    """No barrier gives way within less than kT."""
    return np.asarray(np.maximum(p["v_c"], K_B * temperature))
