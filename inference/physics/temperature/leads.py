"""A series resistance of which only the bulk's share follows the temperature."""

from schottky_bayes.physics.component import TemperatureLaw
from schottky_bayes.physics.constants import T_REFERENCE, Value, Values
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import Parameter, Uniform
from schottky_bayes.priors.parameters import SHARE


class Leads(TemperatureLaw):
    name = "leads"
    summary = "A fixed resistance of the leads, in series with a bulk that follows a power of T."
    equation = r"R_s(T) = R_s \left[f_L + (1 - f_L) (T / 300\,\mathrm{K})^{\gamma_R}\right]"
    assumptions = "The leads and the probes keep their resistance while the sample is warmed."
    data = "High forward currents at four or more temperatures."
    seen_in = ("forward", "rac")
    parameters = (
        Parameter(
            "lead_share",
            "",
            "$f_L$",
            "Share of the series resistance at 300 K that does not change with temperature",
            Uniform(0, 1),
            "Either the leads or the bulk may dominate.",
            SHARE,
        ),
        "r_s_exponent",
    )
    references = ("sze2007",)
    acts_on = ("r_s",)
    min_temperatures = 3
    looks_like = "a resistance with a part that does not change with temperature"
    # Scattering by phonons gives a power of 1.5 to 3, and ionised dopants lower it.
    physical_test = {"r_s_exponent": (0.5, 3.5)}

    def apply(self, p: Values, temperature: Value) -> Values:
        """In ohm. `resistance-law` multiplies all of `r_s` by the power of T, so that is undone."""
        law = (temperature / T_REFERENCE) ** p["r_s_exponent"]
        return {"r_s": p["r_s"] * (1 - p["lead_share"] * (1 - 1 / law))}

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        return [{"lead_share": 0.5, "r_s_exponent": 2.0}]
