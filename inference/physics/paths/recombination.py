"""Recombination and generation in the depletion layer (Wilkinson 20-22)."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.component import ParallelPath
from schottky_bayes.physics.constants import K_B, Q, Value, Values
from schottky_bayes.physics.depletion import (
    DEPLETION_CONSTANTS,
    Depletion,
    log_intrinsic_density,
)
from schottky_bayes.physics.junction import diode_current
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


class Recombination(ParallelPath):
    name = "recombination"
    summary = "Recombination and generation through traps at mid-gap in the depletion layer."
    equation = r"I = \frac{q n_i W A}{\tau} \left(e^{v/2kT} - 1\right)"
    assumptions = "The traps lie near the middle of the gap, and the band bending is at least 2 kT."
    data = "A stretch at low forward bias with an ideality near 2."
    parameters = (
        Parameter(
            "tau",
            "s",
            r"$\tau$",
            "Recombination lifetime in the depletion region",
            LogNormal(1e-7, 4),
            "From damaged compounds (30 ps) to pure silicon (0.3 ms).",
            POSITIVE,
            may_be_zero=False,
        ),
    )
    needs = (*DEPLETION_CONSTANTS, "e_g", "e_g_tc", "n_minority_band_300")
    references = ("wilkinson1974",)
    acts_on = ("phi_b",)
    looks_like = "a further current with an ideality near 2"
    physical_test = {"tau": (1e-11, 1e-3)}

    def current(self, v: Array, temperature: Array, p: Values, depletion: Depletion) -> Value:
        """`q n_i W area/tau (exp(v/2kT) - 1)` in A."""
        log_generation = log_intrinsic_density(temperature, p) + np.log(Q * p["area"] / p["tau"])
        return depletion.width * diode_current(log_generation, v / (2 * K_B * temperature))

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        return [{"tau": tau} for tau in (1e-7, 2e-10, 4e-5)]
