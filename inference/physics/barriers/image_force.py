"""Emission over an image-force lowered barrier: `Is(phi_b - dphi) (exp(v/kT) - 1)`.

Wilkinson 8, 24, 25.
"""

import math

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.constants import K_B, Value, Values
from schottky_bayes.physics.depletion import (
    DEPLETION_CONSTANTS,
    Depletion,
    band_bending,
    held_positive,
    image_scale,
    zero_bias_bending,
)
from schottky_bayes.physics.junction import Junction, Saturation, log_saturation
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.starts import with_matching_barrier


def prepare_lowering(temperature: Value, p: Values) -> tuple[Value, ...]:
    """`1/kT`, `ln Is(phi_b)`, `psi(0)`, the knee of the continuation, `dphi/(kT psi^(1/4))`."""
    kt, scale = K_B * temperature, image_scale(p)
    # Where dphi nears 4 psi the formula's current would fall with bias; stop at 2.8 psi.
    knee = np.maximum(kt, (scale / 2.8) ** (4 / 3))
    psi0 = zero_bias_bending(temperature, p)
    return 1 / kt, log_saturation(temperature, p), psi0, knee, scale / kt


def lowering(bending: Array, knee: Array, strength: Array) -> tuple[Array, Array, Array]:
    """`dphi/kT`, `sqrt(psi)` and `d ln psi/dVs`, continued through flat band."""
    psi, held = held_positive(bending, knee)
    root = np.sqrt(psi)
    return strength * np.sqrt(root), root, -held / psi


def lowering_exceeds_bending(v: Array, temperature: Array, p: Values, depletion: Depletion) -> Mask:
    """Where the image force has pulled the top of the barrier below the bulk band edge."""
    psi = band_bending(v, temperature, p)
    return np.asarray(psi < image_scale(p) ** (4 / 3))


def _saturation(v: Array, log_is: Array, psi0: Array, knee: Array, strength: Array) -> Saturation:
    gain, _, log_psi_slope = lowering(psi0 - v, knee, strength)
    return Saturation(log_is + gain, 0.25 * gain * log_psi_slope)


def _starts(apparent: Apparent, p: Values) -> list[dict[str, float]]:
    matching = with_matching_barrier(IMAGE_FORCE, apparent, p)
    # A contact with n > 1 shows too low an intercept for a model that has no n.
    return [matching, {"phi_b": matching["phi_b"] + 0.1}]


IMAGE_FORCE: Model = Model(
    name="image-force",
    current=Junction(prepare_lowering, _saturation),
    needs=DEPLETION_CONSTANTS,
    barrier="mean",
    summary="Thermionic emission over a barrier lowered by the image force.",
    equation=r"I = I_s(\phi_b - \Delta\phi) \left(e^{v/kT} - 1\right)",
    assumptions="A uniform, intimate contact on a uniformly doped, high-mobility semiconductor.",
    data="I-V in both directions, and the doping (stated, or from C-V).",
    # Below this, carriers tunnel (Padovani and Stratton).
    physical_test={"kt_over_e00": (5.0, math.inf)},
    references=("wilkinson1974",),
    starts=_starts,
    optional=("eps_image_force",),
    beyond_validity=lowering_exceeds_bending,
)
