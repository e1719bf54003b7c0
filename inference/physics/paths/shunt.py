"""An ohmic path across the junction, which every fit of a current allows for."""

import math

import numpy as np

from schottky_bayes.physics.component import ParallelPath
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


class Shunt(ParallelPath):
    name = "shunt"
    summary = "An ohmic path across the junction. Every fit of a current allows for one."
    equation = r"I = v / R_{sh}"
    data = "The current at small reverse bias."
    parameters: tuple[str | Parameter, ...] = (
        Parameter(
            "r_sh",
            "ohm",
            "$R_{sh}$",
            "Shunt resistance across the junction",
            LogNormal(1e12, 8),
            "About half its mass lies where no meter would see a shunt.",
            POSITIVE,
            may_be_zero=False,
            area_power=-1,
            per_area_prior=LogNormal(1e10, 8),
            absent=math.inf,
            nuisance=True,
        ),
    )

    def conductance(self, temperature: Value, p: Values) -> Value:
        return np.asarray(np.divide(1, p["r_sh"]))

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        """One too weak to matter but strong enough to be felt, and one that carries the leakage."""
        chords = apparent.chords
        if chords is None or not chords.size:
            return [{}]
        return [{"r_sh": 30 * float(chords.max())}, {"r_sh": float(np.quantile(chords, 0.8))}]
