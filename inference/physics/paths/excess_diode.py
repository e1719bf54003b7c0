"""An exponential current whose slope does not change with temperature (Riben and Feucht)."""

import math

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.component import ParallelPath
from schottky_bayes.physics.constants import K_B, Value, Values, activation
from schottky_bayes.physics.depletion import (
    Depletion,
)
from schottky_bayes.physics.junction import diode_current
from schottky_bayes.physics.part import Apparent
from schottky_bayes.priors import LogNormal, Normal, Parameter
from schottky_bayes.priors.parameters import POSITIVE

_REFERENCE_BIAS = 0.3  # V


class ExcessDiode(ParallelPath):
    name = "excess-diode"
    summary = (
        "An excess forward current by multistep tunnelling, with one slope at every temperature."
    )
    equation = r"I \propto e^{-E_x b} \left(e^{v/V_x} - 1\right)"
    assumptions = "The slope is the same at every temperature, and flatter than that of emission."
    data = "A shoulder at low forward bias, at several temperatures."
    seen_in = ("forward",)
    parameters = (
        Parameter(
            "i_x",
            "A",
            "$I_x$",
            "Excess current at 300 K and 0.3 V",
            LogNormal(1e-10, 6),
            "From far below any meter to a shoulder of 10 uA.",
            POSITIVE,
            area_power=1,
            per_area_prior=LogNormal(1e-7, 6),
        ),
        Parameter(
            "v_x",
            "V",
            "$V_x$",
            "Voltage in which the excess current grows by e",
            LogNormal(0.09, 0.45, 0.03, math.inf),
            "Reported values are 40 to 200 mV. Near kT it would imitate the barrier.",
            POSITIVE,
            may_be_zero=False,
        ),
        Parameter(
            "e_x",
            "eV",
            "$E_x$",
            "Activation energy of the excess current",
            Normal(0.15, 0.2, 0, math.inf),
            "Tunnelling depends only weakly on temperature.",
            POSITIVE,
        ),
    )
    references = ("riben1966",)
    quantities = {
        "excess_ideality": ("", "$n_x$", "Ideality that the excess current seems to have", True)
    }
    looks_like = "a further exponential current at low forward bias"
    physical_test = {"v_x": (0.04, 0.2), "e_x": (0.0, 0.4)}

    def current(self, v: Array, temperature: Array, p: Values, depletion: Depletion) -> Value:
        """In A."""
        log_saturation = np.log(p["i_x"] / np.expm1(_REFERENCE_BIAS / p["v_x"]))
        return diode_current(log_saturation - p["e_x"] * activation(temperature), v / p["v_x"])

    def beyond_validity(
        self, v: Array, temperature: Array, p: Values, depletion: Depletion
    ) -> Mask:
        return np.asarray(p["v_x"] < K_B * temperature)

    def starts(self, apparent: Apparent, p: Values) -> list[dict[str, float]]:
        return [{"v_x": slope, "e_x": e_x} for slope in (0.055, 0.13) for e_x in (0.08, 0.35)]

    def derived(self, temperature: Array, p: Values) -> Values:
        return {"excess_ideality": p["v_x"] / (K_B * temperature)}
