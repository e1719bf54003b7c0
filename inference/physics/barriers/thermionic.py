"""Thermionic emission with an ideality factor: `Is (exp(v/(n kT)) - 1)` (Bennett 1, Dogan 4)."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.constants import K_B, Value, Values
from schottky_bayes.physics.junction import Junction, log_saturation
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.starts import median


def inverse_slope_voltage(temperature: Value, n: Value) -> Array:
    """`1/(n kT)` in 1/V; NaN where `n` is not positive."""
    return np.where(np.greater(n, 0), np.divide(1, n * K_B * temperature), np.nan)


def _prepare(temperature: Value, p: Values) -> tuple[Value, ...]:
    return inverse_slope_voltage(temperature, p["n"]), log_saturation(temperature, p)


def apparent_starts(apparent: Apparent, p: Values) -> list[dict[str, float]]:
    """The apparent values, and a nearly ideal contact in case leakage has misled them."""
    phi_b, n = median(apparent.barrier), median(apparent.ideality)
    # Raising the barrier as n falls keeps the current about the same in mid-curve.
    ideal = phi_b * float(np.clip(n / 1.05, 1.0, 4.0)) ** 0.4
    return [{"phi_b": phi_b, "n": n}, {"phi_b": ideal, "n": 1.05}]


THERMIONIC = Model(
    name="thermionic",
    current=Junction(_prepare),
    parameters=("n",),
    barrier="apparent",
    summary="Thermionic emission with an ideality factor: the textbook diode equation.",
    equation=r"I = I_s(\phi_b) \left(e^{v/nkT} - 1\right)",
    assumptions="One barrier and one n at every bias; the reverse current saturates.",
    data="One forward I-V curve. Without area and material it gives i_s, not a barrier.",
    # A larger ideality has a cause that this model does not name.
    physical_test={"n": (0.98, 1.1)},
    references=("bennett1987", "dogan2006"),
    starts=apparent_starts,
    accepts_i_s=True,
)
