"""Self-heating: `T = T_ambient + r_th I V` (Wilkinson 28)."""

import numpy as np

from schottky_bayes.physics.component import TemperatureLaw
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


class SelfHeating(TemperatureLaw):
    name = "self-heating"
    summary = "A junction that its own current warms."
    equation = r"T = T_{ambient} + R_{th} I V"
    assumptions = "The sweep is slow enough for a steady state, and there is no thermal runaway."
    data = "The AC resistance together with I-V, or the same sweep in short pulses."
    seen_in = ("forward", "rac")
    parameters = (
        Parameter(
            "r_th",
            "K/W",
            "$R_{th}$",
            "Thermal resistance from junction to ambient",
            LogNormal(100, 2),
            "From a die on a chuck (2 K/W) to a thin film (5000 K/W).",
            POSITIVE,
            per_area_prior=LogNormal(0.1, 3),
        ),
    )
    references = ("wilkinson1974",)
    looks_like = "a current that grows with the power"
    physical_test = {"r_th": (0.5, 1e4)}

    def thermal_resistance(self, p: Values) -> Value:
        return p["r_th"]

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        return [{"r_th": factor * float(np.median(p["r_th"]))} for factor in (1, 7, 1 / 7)]
