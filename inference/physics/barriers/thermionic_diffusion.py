"""Emission in series with diffusion: `image-force/(1 + D(sqrt(psi/kT))/delta_v)`.

`D` is Dawson's integral (Wilkinson A12).
"""

import numpy as np
from scipy.special import dawsn

from schottky_bayes.arrays import Array
from schottky_bayes.physics.barriers.image_force import (
    lowering,
    lowering_exceeds_bending,
    prepare_lowering,
)
from schottky_bayes.physics.constants import K_B, Value, Values
from schottky_bayes.physics.depletion import DEPLETION_CONSTANTS
from schottky_bayes.physics.junction import Junction, Saturation
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.starts import with_matching_barrier
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


def prepare_diffusion(temperature: Value, p: Values) -> tuple[Value, ...]:
    return *prepare_lowering(temperature, p), (K_B * temperature) ** -0.5, 1 / p["delta_v"]


def diffusion_saturation(
    v: Array,
    log_is: Array,
    psi0: Array,
    knee: Array,
    strength: Array,
    inverse_root_kt: Array,
    inverse_delta_v: Array,
    emission: float = 1.0,
) -> Saturation:
    """`Is(phi_b - dphi)/(emission + D/delta_v)`: the two terms are hindrances in series."""
    gain, root, log_psi_slope = lowering(psi0 - v, knee, strength)
    x = root * inverse_root_kt
    dawson = dawsn(x)
    factor = np.reciprocal(emission + dawson * inverse_delta_v)
    by_log_psi = 0.25 * gain - x * (0.5 - x * dawson) * inverse_delta_v * factor
    return Saturation(log_is + gain, by_log_psi * log_psi_slope, factor)


def _starts(apparent: Apparent, p: Values) -> list[dict[str, float]]:
    return [
        with_matching_barrier(THERMIONIC_DIFFUSION, apparent, p, delta_v=delta_v)
        for delta_v in (0.3, 0.02, 5.0)
    ]


THERMIONIC_DIFFUSION: Model = Model(
    name="thermionic-diffusion",
    current=Junction(prepare_diffusion, diffusion_saturation),
    parameters=(
        Parameter(
            "delta_v",
            "",
            r"$\delta_v$",
            "Diffusion velocity over the thermal velocity",
            LogNormal(1, 2.3),
            "Wilkinson's 0.16 to 0.63 are 2.5 times below theory, so it is wide.",
            POSITIVE,
            may_be_zero=False,
        ),
    ),
    needs=DEPLETION_CONSTANTS,
    barrier="mean",
    summary="Emission over the lowered barrier, in series with diffusion through the depletion.",
    equation=(
        r"I = \frac{I_s(\phi_b - \Delta\phi) \left(e^{v/kT} - 1\right)}{1 + D(\sqrt{\psi/kT}) / "
        r"\delta_v}"
    ),
    assumptions="A uniform contact; the mobility does not depend on the field.",
    data="I-V in both directions and close to flat band; C-V or AC resistance helps.",
    physical_test={"delta_v": (0.01, 30.0)},
    references=("wilkinson1974",),
    starts=_starts,
    optional=("eps_image_force",),
    beyond_validity=lowering_exceeds_bending,
)
