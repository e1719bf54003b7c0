"""A diffusion velocity that follows a power of the temperature (Wilkinson A9)."""

from schottky_bayes.physics.component import (
    TemperatureLaw,
)
from schottky_bayes.physics.constants import T_REFERENCE, Value, Values
from schottky_bayes.priors import Normal, Parameter


class MobilityLaw(TemperatureLaw):
    name = "mobility-law"
    summary = "A diffusion velocity that is a power of the temperature."
    equation = r"\delta_v(T) = \delta_v (T / 300\,\mathrm{K})^{\gamma_\mu}"
    assumptions = "One scattering mechanism sets the mobility."
    data = "I-V close to flat band at several temperatures."
    parameters = (
        Parameter(
            "mobility_exponent",
            "",
            r"$\gamma_\mu$",
            "Power of T/300 K in delta_v",
            Normal(-2, 1.5),
            "Phonon-limited mobilities fall as T^-1.5 to T^-2.5.",
        ),
    )
    references = ("wilkinson1974",)
    acts_on = ("delta_v",)
    min_temperatures = 2
    looks_like = "an ideality that changes with temperature"
    physical_test = {"mobility_exponent": (-3.0, -1.0)}

    def apply(self, p: Values, temperature: Value) -> Values:
        return {"delta_v": p["delta_v"] * (temperature / T_REFERENCE) ** p["mobility_exponent"]}
