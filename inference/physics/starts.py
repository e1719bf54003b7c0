"""Helpers with which the models turn apparent values into starting values."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.constants import K_B, Values
from schottky_bayes.physics.depletion import zero_bias_bending
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.semilog import apparent_barrier, semilog_line


def median(values: Array) -> float:
    return float(np.median(values))


def typical_kt(apparent: Apparent) -> float:
    return K_B * median(apparent.temperature)


def typical_bending(apparent: Apparent, p: Values) -> float:
    """A rough zero-bias band bending in V, safely above zero."""
    psi = zero_bias_bending(apparent.temperature, {**p, "phi_b": apparent.barrier})
    return max(median(psi), 4 * typical_kt(apparent))


def spans_temperatures(apparent: Apparent) -> bool:
    """Whether a slope against temperature means anything."""
    return bool(np.ptp(apparent.temperature) > 0.03 * np.max(apparent.temperature))


def with_matching_barrier(
    model: Model, apparent: Apparent, p: Values, **own: float
) -> dict[str, float]:
    """`own`, and the `phi_b` with which the model then shows the apparent barriers."""
    phi_b = median(apparent.barrier)
    with np.errstate(all="ignore"):
        for _ in range(4):
            values = {**p, **own, "phi_b": phi_b}
            log_saturation, _ = semilog_line(model, apparent.temperature, values)
            shown = apparent_barrier(log_saturation, apparent.temperature, values)
            phi_b += float(np.clip(np.nan_to_num(median(apparent.barrier - shown)), -0.3, 0.3))
    return {"phi_b": phi_b, **own}
