"""Diffusion alone: `image-force * delta_v/D(sqrt(psi/kT))` (Wilkinson 13, A9)."""

from functools import partial

from schottky_bayes.physics.barriers.image_force import lowering_exceeds_bending
from schottky_bayes.physics.barriers.thermionic_diffusion import (
    diffusion_saturation,
    prepare_diffusion,
)
from schottky_bayes.physics.constants import Values
from schottky_bayes.physics.depletion import DEPLETION_CONSTANTS
from schottky_bayes.physics.junction import Junction
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.starts import with_matching_barrier


def _starts(apparent: Apparent, p: Values) -> list[dict[str, float]]:
    return [
        with_matching_barrier(DIFFUSION, apparent, p, delta_v=delta_v) for delta_v in (0.1, 0.003)
    ]


DIFFUSION: Model = Model(
    name="diffusion",
    current=Junction(prepare_diffusion, partial(diffusion_saturation, emission=0.0)),
    parameters=("delta_v",),
    needs=DEPLETION_CONSTANTS,
    barrier="mean",
    summary="Drift and diffusion through the depletion layer alone limit the current.",
    equation=(
        r"I = \frac{\delta_v\,I_s(\phi_b - \Delta\phi)}{D(\sqrt{\psi/kT})} \left(e^{v/kT} - "
        r"1\right)"
    ),
    assumptions="Low mobility or light doping, so that delta_v is well below 0.1.",
    data="I-V with C-V, or at several temperatures: one curve hardly parts delta_v from phi_b.",
    # Above this, emission limits the current too.
    physical_test={"delta_v": (1e-3, 0.3)},
    references=("wilkinson1974",),
    starts=_starts,
    optional=("eps_image_force",),
    beyond_validity=lowering_exceeds_bending,
)
