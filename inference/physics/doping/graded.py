"""A doping that relaxes exponentially from its value at the surface to that of the bulk."""

import numpy as np
from scipy.special import gammainc

from schottky_bayes.arrays import Array
from schottky_bayes.physics.component import DopingProfile
from schottky_bayes.physics.constants import Q, Value, Values
from schottky_bayes.physics.depletion import (
    DEPLETION_CONSTANTS,
    permittivity,
    width_scale,
)
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE

_MOST_STEPS = 60


class GradedDoping(DopingProfile):
    name = "graded-doping"
    summary = "A doping that differs at the surface, as after passivation or implantation."
    equation = (
        r"N(x) = N \left(1 + (r - 1) e^{-x/x_d}\right), \quad \psi = \frac{q}{\epsilon} \int_0^W "
        r"x N(x)\,dx"
    )
    assumptions = (
        "It shapes C-V and the field that the paths feel. Barrier models use the bulk's doping."
    )
    data = "C-V over a wide range of bias: the plot of 1/C^2 is curved."
    seen_in = ("cv",)
    parameters = (
        Parameter(
            "doping_ratio",
            "",
            "$r$",
            "Doping at the surface over that of the bulk",
            LogNormal(1, 1.2),
            "Within a factor of ten either way.",
            POSITIVE,
            may_be_zero=False,
            seen_by_cv=True,
        ),
        Parameter(
            "x_d",
            "cm",
            "$x_d$",
            "Depth over which the doping relaxes",
            LogNormal(3e-5, 1.2),
            "From an implant (30 nm) to deep passivation (3 um).",
            POSITIVE,
            may_be_zero=False,
            seen_by_cv=True,
        ),
    )
    needs = DEPLETION_CONSTANTS
    references = ("sze2007",)
    quantities = {"surface_doping": ("1/cm3", "$N(0)$", "Doping at the surface")}
    looks_like = "a bend in the plot of 1/C^2"
    physical_test = {"doping_ratio": (0.03, 30.0), "x_d": (2e-6, 5e-4)}

    def width(self, psi: Array, p: Values) -> Value:
        """In cm. Newton's method works on logarithms, where the relation is nearly straight."""
        ratio = p["doping_ratio"]
        target = psi * permittivity(p) / (Q * p["doping"] * p["x_d"] ** 2)
        depth = np.sqrt(2 * target)
        depth = depth / np.sqrt(1 + (ratio - 1) * np.exp(-2 / 3 * depth))
        for _ in range(_MOST_STEPS):
            moment = depth**2 / 2 + (ratio - 1) * gammainc(2, depth)
            slope = depth**2 * (1 + (ratio - 1) * np.exp(-depth)) / moment
            step = np.clip(np.log(target / moment) / slope, -0.5, 0.5)
            depth = depth * np.exp(step)
            if not np.any(np.abs(step) > 1e-8):
                break
        return np.asarray(depth * p["x_d"])

    def charge(self, psi: Array, p: Values) -> Value:
        """In C/cm2."""
        width = self.width(psi, p)
        excess = (1 - p["doping_ratio"]) * p["x_d"] * np.expm1(-width / p["x_d"])
        return np.asarray(Q * p["doping"] * (width + excess))

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        width = float(np.median(width_scale(p)))
        return [{"x_d": share * width} for share in (0.3, 1.0, 3.0)]

    def derived(self, temperature: Array, p: Values) -> Values:
        return {"surface_doping": p["doping"] * p["doping_ratio"]}
