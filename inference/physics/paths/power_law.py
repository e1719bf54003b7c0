"""A shunt that its own space charge limits (Mott and Gurney 1940; Rose 1955)."""

import math

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.component import ParallelPath
from schottky_bayes.physics.constants import Value, Values, activation
from schottky_bayes.physics.depletion import (
    Depletion,
)
from schottky_bayes.physics.leakage import (
    bounded_exp,
)
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Normal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


class PowerLaw(ParallelPath):
    name = "power-law"
    summary = "A space-charge-limited shunt, which conducts alike in both directions."
    equation = r"I = I_p\,\mathrm{sign}(v) \left|v / 1\,\mathrm{V}\right|^{m} e^{-E_p b}"
    assumptions = "One power holds at every bias and temperature."
    data = "Reverse I-V on logarithmic axes, and the same current at low forward bias."
    parameters = (
        Parameter(
            "i_p",
            "A",
            "$I_p$",
            "Current of the power law at 300 K and 1 V",
            LogNormal(1e-9, 6),
            "From far below any meter to 0.1 mA.",
            POSITIVE,
            area_power=1,
            per_area_prior=LogNormal(1e-6, 6),
        ),
        Parameter(
            "m_p",
            "",
            "$m$",
            "Power of the voltage",
            LogNormal(2.3, 0.35, 1.2, math.inf),
            "2 without traps and up to 4 with them. Near 1 it would be a shunt.",
            (1.0, math.inf),
        ),
        Parameter(
            "e_p",
            "eV",
            "$E_p$",
            "Activation energy of the power law",
            Normal(0.2, 0.25),
            "From a metallic path to traps at mid-gap.",
        ),
    )
    references = ("mott1940", "rose1955")
    looks_like = "a leak that rises faster than the bias"
    physical_test = {"m_p": (1.5, 4.0)}

    def current(self, v: Array, temperature: Array, p: Values, depletion: Depletion) -> Value:
        """In A."""
        exponent = p["m_p"] * np.log(np.abs(v) + 1e-300) - p["e_p"] * activation(temperature)
        return np.asarray(p["i_p"] * np.sign(v) * bounded_exp(exponent))

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        return [{"m_p": power, "e_p": e_p} for power in (1.7, 3.2) for e_p in (0.1, 0.4)]
