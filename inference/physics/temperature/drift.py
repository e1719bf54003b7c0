"""A barrier that changes linearly with temperature (Singh, Table I)."""

from schottky_bayes.physics.component import (
    TemperatureLaw,
)
from schottky_bayes.physics.constants import T_REFERENCE, Value, Values
from schottky_bayes.priors import Normal, Parameter


class Drift(TemperatureLaw):
    name = "drift"
    summary = "A barrier that changes linearly with temperature."
    equation = r"\phi_b(T) = \phi_b + \frac{d\phi_b}{dT} (T - 300\,\mathrm{K})"
    assumptions = "Above about 150 K, where band gaps are close to linear in temperature."
    data = "C-V at several temperatures. In I-V data it trades off with the Richardson constant."
    parameters = (
        Parameter(
            "phi_tc",
            "eV/K",
            r"$d\phi_b/dT$",
            "Change of the barrier with temperature",
            Normal(0, 5e-4),
            "A barrier follows at most the band gap, about 0.4 meV/K.",
            seen_by_cv=True,
        ),
    )
    references = ("singh1994",)
    acts_on = ("phi_b",)
    min_temperatures = 2
    looks_like = "a barrier that changes with temperature"
    # A barrier follows at most the band gap, which shrinks on warming.
    physical_test = {"phi_tc": (-6e-4, 1e-4)}

    def apply(self, p: Values, temperature: Value) -> Values:
        """Each barrier in eV; `phi_b` is the value at 300 K."""
        drift = p["phi_tc"] * (temperature - T_REFERENCE)
        return {name: p[name] + drift for name in ("phi_b", "phi_b2") if name in p}
