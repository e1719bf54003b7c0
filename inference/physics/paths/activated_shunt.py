"""A shunt whose conductance is thermally activated: `v/r_sh exp(-e_sh b)`."""

import numpy as np

from schottky_bayes.physics.constants import Value, Values, activation
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.paths.shunt import Shunt
from schottky_bayes.priors import Normal, Parameter


class ActivatedShunt(Shunt):
    name = "activated-shunt"
    summary = "A shunt that conducts better when it is warm."
    equation = r"I = \frac{v}{R_{sh}} e^{-E_{sh} b}"
    assumptions = "One activation energy holds at every temperature."
    data = "The current at small reverse bias, at several temperatures."
    parameters = (
        "r_sh",
        Parameter(
            "e_sh",
            "eV",
            "$E_{sh}$",
            "Activation energy of the shunt's conductance",
            Normal(0.2, 0.25),
            "From a metallic path to traps at mid-gap.",
        ),
    )
    replaces = ("shunt",)
    min_temperatures = 2
    looks_like = "an ohmic leak that changes with temperature"
    physical_test = {"e_sh": (0.02, 1.0)}

    def conductance(self, temperature: Value, p: Values) -> Value:
        """In S; `r_sh` is the resistance at 300 K."""
        exponent = np.clip(p["e_sh"] * activation(temperature), -200.0, 200.0)
        return np.asarray(np.exp(-exponent) / p["r_sh"])

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        size = super().starts(apparent, p)[-1]
        return [size | {"e_sh": e_sh} for e_sh in (0.2, 0.5, 0.05, -0.15)]
