"""A series resistance that differs at random from one temperature to the next."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.component import (
    SeriesElement,
)
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.priors import LogNormal, Normal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


class ResistanceScatter(SeriesElement):
    name = "resistance-scatter"
    summary = (
        "A series resistance that differs at each temperature, as when the probes are set down "
        "again."
    )
    equation = r"R_s(T_i) \to R_s(T_i)\,e^{s z_i}, \quad z_i \sim \mathcal{N}(0, 1)"
    assumptions = "The factors at different temperatures are independent and lognormal."
    data = "High forward currents at three or more temperatures."
    seen_in = ("forward", "rac")
    parameters = (
        Parameter(
            "r_spread",
            "",
            "$s_R$",
            "Standard deviation of ln R_s between the curves",
            LogNormal(0.15, 0.7),
            "Probes repeat to between 4 % and 60 %.",
            POSITIVE,
        ),
        Parameter(
            "r_shift",
            "",
            "$z$",
            "Shift of ln R_s at this temperature, in units of the spread",
            Normal(0, 1),
            "The spread sets its size.",
            absent=0.0,
            per_temperature=True,
            nuisance=True,
        ),
    )
    quantities = {
        "r_s_factor": ("", "$e^{s z}$", "Factor on the series resistance at this temperature", True)
    }
    acts_on = ("r_s", "r_lead")
    min_temperatures = 3
    looks_like = "a resistance that differs from curve to curve"
    # It can imitate any law of the resistance, so it has no physical test.

    def apply(self, p: Values, temperature: Value) -> Values:
        return {name: p[name] * _factor(p) for name in self.acts_on if name in p}

    def derived(self, temperature: Array, p: Values) -> Values:
        return {"r_s_factor": _factor(p)}


def _factor(p: Values) -> Array:
    return np.asarray(np.exp(p["r_spread"] * p["r_shift"]))
