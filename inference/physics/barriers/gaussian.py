"""A Gaussian distribution of barrier heights (Werner and Guttler; Dogan 15).

Thermionic emission with `phi = phi_b - sigma_s^2/(2kT)` and `1/n = 1 - rho2 + rho3/(2kT)`.
"""

import math

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.constants import K_B, Value, Values
from schottky_bayes.physics.depletion import Depletion
from schottky_bayes.physics.junction import Junction, log_saturation
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.starts import median, spans_temperatures
from schottky_bayes.priors import Normal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


def _inverse_ideality(temperature: Value, p: Values) -> Array:
    return np.asarray(1 - p["rho2"] + p["rho3"] / (2 * K_B * temperature))


def inverse_slope_voltage(temperature: Value, p: Values) -> Array:
    """`1/(n kT)` in 1/V; NaN where `n` is not positive."""
    inverse_n = _inverse_ideality(temperature, p)
    return np.where(inverse_n > 0, inverse_n / (K_B * temperature), np.nan)


def _prepare(temperature: Value, p: Values) -> tuple[Value, ...]:
    gain = 0.5 * (p["sigma_s"] / (K_B * temperature)) ** 2
    return inverse_slope_voltage(temperature, p), log_saturation(temperature, p) + gain


def _allowed(temperature: Array, p: Values) -> Mask:
    return _inverse_ideality(temperature, p) > 0


def _beyond(v: Array, temperature: Array, p: Values, depletion: Depletion) -> Mask:
    # The current flows mainly over barriers sigma_s^2/kT below the mean, and none is below zero.
    return np.asarray(p["sigma_s"] ** 2 > p["phi_b"] * K_B * temperature)


def _starts(apparent: Apparent, p: Values) -> list[dict[str, float]]:
    x = 1 / (2 * K_B * apparent.temperature)
    excess = 1 / apparent.ideality - 1

    def start(sigma_s: float, rho3: float) -> dict[str, float]:
        return {
            "phi_b": median(apparent.barrier + sigma_s**2 * x),
            "sigma_s": sigma_s,
            "rho2": median(rho3 * x - excess),
            "rho3": rho3,
        }

    starts = [start(0.03, 0.0), start(0.1, 0.0)]
    if spans_temperatures(apparent):
        variance = -np.polyfit(x, apparent.barrier, 1)[0]
        rho3 = np.polyfit(x, excess, 1)[0]
        fitted = start(float(np.sqrt(np.clip(variance, 1e-4, 0.09))), float(rho3))
        if _allowed(apparent.temperature, fitted).all():
            starts.insert(0, fitted)
    if apparent.cv_barrier is not None:
        variance = median((apparent.cv_barrier - apparent.barrier) / x)
        starts.append(start(float(np.sqrt(np.clip(variance, 1e-4, 0.09))), 0.0))
    return starts


GAUSSIAN = Model(
    name="gaussian",
    current=Junction(_prepare),
    parameters=(
        Parameter(
            "sigma_s",
            "V",
            r"$\sigma_s$",
            "Standard deviation of the local barrier heights",
            Normal(0, 0.12, 0, math.inf),
            "Reported spreads reach 0.2 V; zero is allowed.",
            POSITIVE,
        ),
        Parameter(
            "rho2",
            "",
            r"$\rho_2$",
            "Change of the mean barrier with bias",
            Normal(0, 0.2, -1, 0.9),
            "Keeps the ideality near 1, with room to about 1.7.",
        ),
        Parameter(
            "rho3",
            "V",
            r"$\rho_3$",
            "Change of the barrier's variance with bias",
            Normal(0, 0.015),
            "At 300 K this moves 1/n by 0.3, in either direction.",
        ),
    ),
    barrier="mean",
    min_temperatures=2,
    summary="Thermionic emission over a Gaussian distribution of barrier heights.",
    equation=(
        r"I = I_s\!\left(\phi_b - \frac{\sigma_s^2}{2kT}\right) \left(e^{v/nkT} - 1\right), \quad "
        r"\frac{1}{n} = 1 - \rho_2 + \frac{\rho_3}{2kT}"
    ),
    assumptions=(
        "Regions of different barrier conduct independently and share one series resistance; "
        "the mean and the variance are linear in bias."
    ),
    data="Forward I-V at three or more temperatures; C-V measures the mean directly.",
    physical_test={"sigma_s": (0.01, 0.2)},
    references=("werner1991", "dogan2006"),
    allowed=_allowed,
    starts=_starts,
    beyond_validity=_beyond,
)
