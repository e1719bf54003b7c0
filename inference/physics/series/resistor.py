"""The series resistance, which every fit of a current allows for."""

from schottky_bayes.physics.component import SeriesElement
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


class Resistor(SeriesElement):
    name = "resistor"
    summary = "The resistance of the bulk, the back contact and the leads. Every fit has one."
    equation = r"\Delta V = I R_s"
    data = "The bend of the forward curve at high current."
    parameters = (
        Parameter(
            "r_s",
            "ohm",
            "$R_s$",
            "Series resistance (at 300 K if it has an exponent)",
            LogNormal(10, 4),
            "From power rectifiers (mohm) to undoped films (tens of kohm).",
            POSITIVE,
            area_power=-1,
            per_area_prior=LogNormal(0.1, 4),
            seen_by_cv=True,
        ),
    )

    def resistance(self, temperature: Value, p: Values) -> Value:
        return p["r_s"]

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        return [{"r_s": apparent.r_s}]
