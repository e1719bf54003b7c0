"""The T0 anomaly: `n = 1 + t0/T`."""

import numpy as np

from schottky_bayes.physics.component import TemperatureLaw
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


class T0Anomaly(TemperatureLaw):
    name = "t0"
    summary = "An ideality that rises on cooling, as if the junction were T0 warmer."
    equation = r"n = 1 + T_0 / T"
    assumptions = "It is an empirical law, and often a sign of an uneven barrier."
    data = "The forward slope at several temperatures."
    parameters = (
        Parameter(
            "t0",
            "K",
            "$T_0$",
            "Excess temperature in n = 1 + T0/T",
            LogNormal(20, 1.3),
            "Gives idealities of 1.005 to 1.9 at 300 K.",
            POSITIVE,
        ),
    )
    acts_on = ("n",)
    replaces = ("n",)
    min_temperatures = 2
    looks_like = "an ideality that rises on cooling"

    def apply(self, p: Values, temperature: Value) -> Values:
        return {"n": 1 + p["t0"] / temperature}

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        excess = max(float(np.median(apparent.ideality)) - 1, 0.01)
        return [{"t0": size * float(np.median(apparent.temperature))} for size in (excess, 0.05)]
