"""Emission from traps whose Coulomb wall the field lowers (Frenkel 1938)."""

import math

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.component import ParallelPath
from schottky_bayes.physics.constants import EPS0, K_B, T_REFERENCE, Q, Value, Values
from schottky_bayes.physics.depletion import (
    DEPLETION_CONSTANTS,
    Depletion,
)
from schottky_bayes.physics.leakage import (
    driven_current,
    held_field,
    reference_field,
)
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Normal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


class PooleFrenkel(ParallelPath):
    name = "poole-frenkel"
    summary = "Emission from charged traps, whose wall the field lowers."
    equation = (
        r"I \propto A\,[E(0) - E]\,\exp\left(-\phi_{pf} b + \frac{\sqrt{q E / \pi \epsilon_0 "
        r"\kappa}}{kT}\right)"
    )
    assumptions = (
        "The lowering stays below the depth of the trap, and the field at the metal drives it."
    )
    data = (
        "Reverse I-V at several temperatures. kappa should come out near the optical permittivity."
    )
    seen_in = ("reverse",)
    parameters = (
        Parameter(
            "j_pf",
            "A/cm2",
            "$J_{pf}$",
            "Poole-Frenkel leakage at 300 K and 4 V of band bending",
            LogNormal(1e-6, 5),
            "From far below any meter (5e-11) to a very leaky contact (2e-2).",
            POSITIVE,
        ),
        Parameter(
            "phi_pf",
            "eV",
            r"$\phi_{pf}$",
            "Depth of the emitting trap",
            Normal(0.55, 0.3, 0.05, 2),
            "Traps that leak at room temperature are 0.2 to 1 eV deep.",
            POSITIVE,
        ),
        Parameter(
            "kappa",
            "",
            r"$\kappa$",
            "Permittivity that the Poole-Frenkel slope implies",
            LogNormal(5, 0.6, 1, math.inf),
            "Optical permittivities are 3 to 16. Below 1 it would imitate tunnelling.",
            POSITIVE,
            may_be_zero=False,
        ),
    )
    needs = DEPLETION_CONSTANTS
    references = ("frenkel1938", "chiu2014")
    quantities = {
        "kappa_over_optical": (
            "",
            r"$\kappa/\epsilon_\infty$",
            "Fitted over optical permittivity; near 1 supports Poole-Frenkel emission",
        ),
    }
    looks_like = "a reverse leak that rises with the field and with warmth"
    physical_test = {"kappa_over_optical": (0.5, 2.0), "phi_pf": (0.2, 1.0)}

    def current(self, v: Array, temperature: Array, p: Values, depletion: Depletion) -> Value:
        """In A. The lowering is `sqrt(q E/(pi eps0 kappa))` in eV."""
        reference = reference_field(p)
        exponent = (_lowering(held_field(depletion), p) - p["phi_pf"]) / (K_B * temperature)
        exponent -= (_lowering(reference, p) - p["phi_pf"]) / (K_B * T_REFERENCE)
        return driven_current(p["j_pf"], exponent, p, depletion, reference)

    def beyond_validity(
        self, v: Array, temperature: Array, p: Values, depletion: Depletion
    ) -> Mask:
        return np.asarray(_lowering(held_field(depletion), p) > p["phi_pf"])

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        return [{"phi_pf": depth, "kappa": kappa} for depth in (0.4, 0.8) for kappa in (3, 9)]

    def derived(self, temperature: Array, p: Values) -> Values:
        return {"kappa_over_optical": p["kappa"] / p["eps_optical"]} if "eps_optical" in p else {}


def _lowering(field: Array, p: Values) -> Array:
    return np.asarray(np.sqrt(Q / (np.pi * EPS0) * field / p["kappa"]))
