"""Tunnelling from a trap through a triangular barrier (Fowler and Nordheim 1928)."""

import math

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.component import ParallelPath
from schottky_bayes.physics.constants import Value, Values, activation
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

_FOWLER_NORDHEIM = 6.831e7  # 4 sqrt(2 m0 q)/(3 hbar), in V/cm per eV^(3/2)


class TrapTunnelling(ParallelPath):
    name = "trap-tunnelling"
    summary = "Tunnelling out of traps, which rises steeply with the field and little with warmth."
    equation = (
        r"I \propto A\,[E(0) - E]\,\exp\left(-E_t b - \frac{4 \sqrt{2 m^* q}\,\phi_t^{3/2}}{3 "
        r"\hbar E}\right)"
    )
    assumptions = (
        "The carriers tunnel less far than half the depletion width, so the field is uniform."
    )
    data = "Reverse I-V to high bias, at several temperatures."
    seen_in = ("reverse",)
    parameters = (
        Parameter(
            "j_t",
            "A/cm2",
            "$J_t$",
            "Trap tunnelling at 300 K and 4 V of band bending",
            LogNormal(1e-8, 7),
            "It is so steep that it may show only well above 4 V.",
            POSITIVE,
        ),
        Parameter(
            "phi_t",
            "eV",
            r"$\phi_t$",
            "Depth of the trap that carriers tunnel from",
            LogNormal(0.35, 0.7),
            "Reported depths are 0.1 to 1 eV. Much less would imitate a shunt.",
            POSITIVE,
        ),
        Parameter(
            "e_t",
            "eV",
            "$E_t$",
            "Activation energy of the trap tunnelling",
            Normal(0.1, 0.15, 0, math.inf),
            "Up to about 0.4 eV; more would be emission, not tunnelling.",
            POSITIVE,
        ),
    )
    needs = (*DEPLETION_CONSTANTS, "m_eff")
    references = ("fowler1928",)
    quantities = {
        "tunnelling_length": (
            "nm",
            "$x_t$",
            "Distance tunnelled from the trap at 4 V of band bending",
        )
    }
    looks_like = "a reverse leak that rises steeply with the field"
    physical_test = {"phi_t": (0.1, 1.0), "e_t": (0.0, 0.4)}

    def current(self, v: Array, temperature: Array, p: Values, depletion: Depletion) -> Value:
        """In A."""
        reference, depth = reference_field(p), p["phi_t"]
        critical = _FOWLER_NORDHEIM * np.sqrt(p["m_eff"] * depth) * depth
        exponent = critical * (1 / reference - 1 / held_field(depletion)) - p["e_t"] * activation(
            temperature
        )
        return driven_current(p["j_t"], exponent, p, depletion, reference)

    def beyond_validity(
        self, v: Array, temperature: Array, p: Values, depletion: Depletion
    ) -> Mask:
        return np.asarray((v < 0) & (p["phi_t"] > depletion.bending))

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        return [{"phi_t": depth, "e_t": e_t} for depth in (0.12, 0.3, 0.7) for e_t in (0.05, 0.25)]

    def derived(self, temperature: Array, p: Values) -> Values:
        return {"tunnelling_length": 1e7 * p["phi_t"] / reference_field(p)}
