"""A small region of lower barrier, with its own resistance (the parallel-diode model)."""

import math

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.component import ParallelPath
from schottky_bayes.physics.constants import K_B, Value, Values
from schottky_bayes.physics.depletion import (
    Depletion,
)
from schottky_bayes.physics.junction import log_emission
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.solve.solver import closed_form_coefficients, solve_closed_form
from schottky_bayes.priors import LogNormal, Normal, Parameter
from schottky_bayes.priors.parameters import POSITIVE, SHARE


class LowPatch(ParallelPath):
    name = "low-patch"
    summary = (
        "A small region of lower barrier with its own resistance. Name it again for a second one."
    )
    equation = r"I = f A A^* T^2 e^{-(\phi_b - \Delta)/kT} \left(e^{(v - I R_p)/n_p kT} - 1\right)"
    assumptions = "The region is wider than the depletion layer, so that it is not pinched off."
    data = "A knee at low forward bias, best at several temperatures down to a low one."
    seen_in = ("forward",)
    parameters = (
        Parameter(
            "d_lp",
            "eV",
            r"$\Delta$",
            "How much lower the patch's barrier is",
            Normal(0.3, 0.2, 0.03, math.inf),
            "Patches that show lie 0.1 to 0.7 eV lower. Less is part of the barrier.",
            POSITIVE,
        ),
        Parameter(
            "f_lp",
            "",
            "$f_p$",
            "Share of the area that the patch covers",
            LogNormal(3e-5, 4, 0, 0.1),
            "From one defect (1e-8) to a tenth of the contact.",
            SHARE,
        ),
        Parameter(
            "n_lp",
            "",
            "$n_p$",
            "Ideality factor of the patch",
            LogNormal(1.15, 0.25, 1, math.inf),
            "It is emission, so the ideality is 1 to 2.",
            POSITIVE,
            may_be_zero=False,
            is_ideality=True,
        ),
        Parameter(
            "r_lp",
            "ohm",
            "$R_p$",
            "Spreading resistance of the patch",
            LogNormal(1e4, 4),
            "A small area has a large resistance.",
            POSITIVE,
            may_be_zero=False,
            area_power=-1,
            per_area_prior=LogNormal(30, 4),
        ),
    )
    references = ("ohdomari1980", "brezeanu2020")
    quantities = {"phi_lp": ("eV", r"$\phi_p$", "Barrier height of the patch")}
    acts_on = ("phi_b",)
    ordered_by = "d_lp"
    looks_like = "a second knee at low forward bias"
    physical_test = {"d_lp": (0.1, 0.7), "n_lp": (1.0, 1.5)}

    def current(self, v: Array, temperature: Array, p: Values, depletion: Depletion) -> Value:
        """In A, from the closed form of a diode with a series resistance."""
        kt = K_B * temperature
        log_saturation = (
            log_emission(temperature, p) + np.log(p["f_lp"]) + (p["d_lp"] - p["phi_b"]) / kt
        )
        coefficients = closed_form_coefficients(
            1 / (p["n_lp"] * kt), log_saturation, p["r_lp"], 0.0
        )
        return solve_closed_form(np.atleast_1d(v), coefficients)

    def allowed(self, temperature: Array, p: Values) -> Mask:
        return np.asarray(p["d_lp"] < p["phi_b"])

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        shapes = (
            (1e-2, 1.05, 30),
            (1e-4, 1.1, 1e3),
            (1e-4, 1.5, 1e3),
            (1e-6, 1.1, 1),
            (1e-6, 1.1, 1e5),
            (1e-7, 1.4, 1e7),
        )
        return [{"f_lp": f, "n_lp": n, "r_lp": ratio * apparent.r_s} for f, n, ratio in shapes]

    def derived(self, temperature: Array, p: Values) -> Values:
        return {"phi_lp": p["phi_b"] - p["d_lp"]}
