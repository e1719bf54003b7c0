"""A resistance that injected space charge lowers (Mott and Gurney 1940; Mark and Helfrich 1962)."""

import math

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.component import SeriesElement
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.physics.depletion import (
    Depletion,
)
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


class SpaceCharge(SeriesElement):
    name = "space-charge"
    summary = (
        "A series resistance that is ohmic at low current and space-charge-limited at high current."
    )
    equation = r"\Delta V = I R_s \left(1 + |I| / I_{sc}\right)^{-m/(1 + m)}"
    assumptions = (
        "The power is the same at every temperature. The bridge between the two limits is "
        "empirical."
    )
    data = "High forward currents on logarithmic axes."
    seen_in = ("forward", "rac")
    parameters = (
        Parameter(
            "i_sc",
            "A",
            "$I_{sc}$",
            "Current at which space charge takes over",
            LogNormal(1e-3, 4),
            "It matters only at the currents where a resistance would.",
            POSITIVE,
            may_be_zero=False,
            area_power=1,
            per_area_prior=LogNormal(0.3, 4),
        ),
        Parameter(
            "m_sc",
            "",
            "$m$",
            "Excess over 1 of the power in the space-charge limit",
            LogNormal(1.3, 0.6),
            "It is 1 without traps, and up to about 4 with them.",
            POSITIVE,
        ),
        "r_s",
    )
    references = ("mott1940", "mark1962")
    quantities = {
        "space_charge_power": (
            "",
            "$1 + m$",
            "Power of the voltage in the space-charge limit; 2 without traps",
        ),
        "space_charge_onset": (
            "V",
            "$I_{sc} R_s$",
            "Ohmic drop at the current at which space charge takes over",
        ),
    }
    replaces = ("resistor",)
    looks_like = "a resistance that falls as the current rises"
    # Mott and Gurney's current overtakes the ohmic one at 8 q N L^2/(9 eps). That is about twice
    # the band bending, or more, for a layer L that is at least as thick as the depletion layer.
    physical_test = {"space_charge_power": (1.8, 5.0), "space_charge_onset": (1.0, math.inf)}

    def drop(
        self, current: Array, v: Array, temperature: Array, p: Values, depletion: Depletion
    ) -> Value:
        """In V."""
        power = -p["m_sc"] / (1 + p["m_sc"])
        return np.asarray(
            current * p["r_s"] * np.exp(power * np.log(1 + np.abs(current) / p["i_sc"]))
        )

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        shapes = ((1.0, 1.5), (1.0, 6), (2.5, 6), (2.5, 40))
        return [{"m_sc": m, "r_s": ratio * apparent.r_s} for m, ratio in shapes]

    def derived(self, temperature: Array, p: Values) -> Values:
        return {"space_charge_power": 1 + p["m_sc"], "space_charge_onset": p["i_sc"] * p["r_s"]}
