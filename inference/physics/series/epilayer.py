"""The resistance of an epitaxial layer, which the depletion layer eats into (Wilkinson 27)."""

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.component import SeriesElement
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.physics.depletion import (
    DEPLETION_CONSTANTS,
    Depletion,
)
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE

# The undepleted share of the layer is held above this, because `r_epi` is divided by it.
_LEAST_UNDEPLETED = 1e-3


class Epilayer(SeriesElement):
    name = "epilayer"
    summary = "An epitaxial layer whose undepleted part, and so its resistance, changes with bias."
    equation = r"\Delta V = I \left(R_{lead} + R_{epi} \frac{x_{epi} - W(v)}{x_{epi} - W(0)}\right)"
    assumptions = "The layer is not fully depleted at zero bias."
    data = "The AC resistance, or a plateau in C-V."
    seen_in = ("forward", "rac", "cv")
    parameters = (
        Parameter(
            "x_epi",
            "cm",
            "$x_{epi}$",
            "Thickness of the epitaxial layer",
            LogNormal(5e-4, 1.2),
            "Layers are 0.5 to 50 um thick.",
            POSITIVE,
            may_be_zero=False,
            seen_by_cv=True,
        ),
        Parameter(
            "r_lead",
            "ohm",
            "$R_{lead}$",
            "Resistance of substrate and leads",
            LogNormal(1, 3),
            "Usually the smaller part of the series resistance.",
            POSITIVE,
            area_power=-1,
            per_area_prior=LogNormal(0.01, 3),
        ),
        Parameter(
            "r_epi",
            "ohm",
            "$R_{epi}$",
            "Resistance of the undepleted epilayer at zero bias",
            LogNormal(10, 3),
            "As the series resistance, which it mostly is.",
            POSITIVE,
            area_power=-1,
            per_area_prior=LogNormal(0.01, 3),
        ),
    )
    needs = DEPLETION_CONSTANTS
    references = ("wilkinson1974",)
    acts_on = ("phi_b",)
    replaces = ("resistor",)
    looks_like = "a resistance that changes with bias or has a fixed part"
    physical_test = {"x_epi": (5e-5, 1e-2)}

    def apply(self, p: Values, temperature: Value) -> Values:
        return {"max_width": p["x_epi"]}

    def drop(
        self, current: Array, v: Array, temperature: Array, p: Values, depletion: Depletion
    ) -> Value:
        """`I (r_lead + r_epi (x_epi - W(v))/(x_epi - W(0)))` in V."""
        thickness = p["x_epi"]
        undepleted = np.maximum(
            thickness - depletion.zero_bias_width, _LEAST_UNDEPLETED * thickness
        )
        return np.asarray(
            current * (p["r_lead"] + p["r_epi"] * (thickness - depletion.width) / undepleted)
        )

    def beyond_validity(
        self, v: Array, temperature: Array, p: Values, depletion: Depletion
    ) -> Mask:
        return np.asarray(depletion.zero_bias_width > (1 - _LEAST_UNDEPLETED) * p["x_epi"])

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        resistances = {"r_epi": 0.9 * apparent.r_s, "r_lead": 0.1 * apparent.r_s}
        return [resistances | {"x_epi": thickness} for thickness in (5e-4, 1.7e-3, 1.5e-4)]
