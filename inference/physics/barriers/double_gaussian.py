"""Two Gaussian distributions of barrier heights in parallel (Chand and Kumar 1996).

Each is cut at zero barrier, so that cold curves stay physical. They share the ideality of the
`gaussian` model.
"""

import math

import numpy as np
from scipy.special import log_ndtr

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.barriers import gaussian
from schottky_bayes.physics.constants import K_B, Value, Values
from schottky_bayes.physics.junction import Junction, log_emission
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.starts import median, with_matching_barrier
from schottky_bayes.priors import LogNormal, Normal, Parameter
from schottky_bayes.priors.parameters import POSITIVE, SHARE


def _log_transmission(mean: Value, spread: Value, kt: Value) -> Array:
    """ln of the average of `exp(-phi/kT)` over a Gaussian that is cut at zero."""
    spread = np.maximum(spread, 1e-6)
    cut = log_ndtr(mean / spread - spread / kt) - log_ndtr(mean / spread)
    return np.asarray(0.5 * (spread / kt) ** 2 - mean / kt + cut)


def _log_currents(temperature: Value, p: Values) -> tuple[Array, Array]:
    kt, share = K_B * temperature, p["f_g"]
    return (
        np.log1p(-share) + _log_transmission(p["phi_b"], p["sigma_s"], kt),
        np.log(share) + _log_transmission(p["phi_b"] - p["d_g"], p["sigma_g"], kt),
    )


def _prepare(temperature: Value, p: Values) -> tuple[Value, ...]:
    log_saturation = log_emission(temperature, p) + np.logaddexp(*_log_currents(temperature, p))
    return gaussian.inverse_slope_voltage(temperature, p), log_saturation


def _allowed(temperature: Array, p: Values) -> Mask:
    return np.asarray(gaussian.GAUSSIAN.allowed(temperature, p) & (p["d_g"] < p["phi_b"]))


def _derived(temperature: Array, p: Values) -> dict[str, Array]:
    main, lower = _log_currents(temperature, p)
    return {
        "phi_lower": np.asarray(p["phi_b"] - p["d_g"]),
        "lower_share": np.exp(lower - np.logaddexp(main, lower)),
    }


def _starts(apparent: Apparent, p: Values) -> list[dict[str, float]]:
    """The warm curves give the main distribution, and the coldest one sizes the second."""
    warm = apparent.temperature >= median(apparent.temperature)
    curves = (apparent.temperature[warm], apparent.barrier[warm], apparent.ideality[warm])
    main = gaussian.GAUSSIAN.starts(Apparent(*curves, apparent.r_s, apparent.cv_barrier), p)[0]
    whole = gaussian.GAUSSIAN.starts(apparent, p)[0]
    coldest = int(np.argmin(apparent.temperature))
    kt = K_B * float(apparent.temperature[coldest])

    def start(share: float, spread: float) -> dict[str, float]:
        mean = float(apparent.barrier[coldest]) + spread**2 / (2 * kt) + kt * math.log(share)
        drop = float(np.clip(main["phi_b"] - mean, 0.05, 0.8 * max(main["phi_b"], 0.07)))
        ideality = {name: whole[name] for name in ("rho2", "rho3")}
        own = {"sigma_s": main["sigma_s"], "f_g": share, "d_g": drop, "sigma_g": spread}
        return with_matching_barrier(DOUBLE_GAUSSIAN, apparent, p, **ideality, **own)

    return [start(1e-2, 0.05), start(1e-4, 0.03), start(0.1, 0.08), start(1e-3, 0.08)]


DOUBLE_GAUSSIAN: Model = Model(
    name="double-gaussian",
    current=Junction(_prepare),
    parameters=(
        *gaussian.GAUSSIAN.parameter_names,
        Parameter(
            "d_g",
            "eV",
            r"$\Delta_g$",
            "How much lower the second distribution's mean is",
            Normal(0.25, 0.2, 0.03, math.inf),
            "Reported pairs lie 0.1 to 0.6 eV apart. Less is one distribution.",
            POSITIVE,
        ),
        Parameter(
            "sigma_g",
            "V",
            r"$\sigma_g$",
            "Standard deviation of the second distribution",
            Normal(0, 0.08, 0, math.inf),
            "Reported values reach 0.15 V; zero is allowed.",
            POSITIVE,
        ),
        Parameter(
            "f_g",
            "",
            "$f_g$",
            "Share of the area that the second distribution covers",
            LogNormal(3e-3, 3, 0, 0.5),
            "From rare defects to half of the contact.",
            SHARE,
            may_be_zero=False,
        ),
    ),
    barrier="mean",
    min_temperatures=5,
    summary="Thermionic emission over two Gaussian distributions of barrier heights.",
    equation=(
        r"I = \sum_k f_k A A^* T^2 \left\langle e^{-\phi/kT} \right\rangle_k \left(e^{v/nkT} - "
        r"1\right)"
    ),
    assumptions="Both distributions share one series resistance and one ideality.",
    data="Forward I-V over a wide range of temperature, with a kink in the barrier against 1/2kT.",
    physical_test={"sigma_s": (0.01, 0.2), "d_g": (0.1, 0.6)},
    references=("chand1996", "yildirim2010"),
    allowed=_allowed,
    starts=_starts,
    derived=_derived,
    quantities={
        "phi_lower": ("eV", r"$\phi_g$", "Mean of the lower distribution"),
        "lower_share": (
            "",
            "$I_g/I$",
            "Share of the current over the lower distribution",
            True,
        ),
    },
    doubt_without_cv="its two distributions can take each other's place",
    mean_barrier=lambda p: p["phi_b"] - p.get("f_g", 0.0) * p.get("d_g", 0.0),
)
