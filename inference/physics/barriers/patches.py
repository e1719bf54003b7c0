"""Pinched-off low-barrier patches: `Is(phi_b) (exp(v/kT) - 1) (1 + P)` (Tung; Dogan 9, 11).

`P = rho A_eff exp(lowering/kT)`, where both `A_eff` and the lowering depend on the band bending.
"""

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.constants import K_B, Q, Value, Values
from schottky_bayes.physics.depletion import (
    DEPLETION_CONSTANTS,
    Depletion,
    held_positive,
    permittivity,
    width_scale,
    zero_bias_bending,
)
from schottky_bayes.physics.junction import Junction, Saturation, log_saturation
from schottky_bayes.physics.model import CompoundModel, Model
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.starts import (
    median,
    typical_bending,
    typical_kt,
    with_matching_barrier,
)
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


def _eta(p: Values) -> Array:
    return np.asarray(permittivity(p) / (Q * p["doping"]))


def _lowering(psi: Value, temperature: Value, p: Values) -> Array:
    """The patches' effective barrier lowering, eV (Dogan 12)."""
    return np.asarray(p["sigma"] ** 2 / (2 * K_B * temperature) * (psi / _eta(p)) ** (2 / 3))


def _effective_area(psi: Value, p: Values) -> Array:
    """The effective area of one patch, cm2 (Dogan 14)."""
    return np.asarray(8 * np.pi / 9 * p["sigma"] ** 2 * np.cbrt(_eta(p) / psi))


def _zero_bias(temperature: Value, p: Values) -> Array:
    return held_positive(zero_bias_bending(temperature, p), K_B * temperature)[0]


def _prepare(temperature: Value, p: Values) -> tuple[Value, ...]:
    kt = K_B * temperature
    at_one_volt = _lowering(1.0, temperature, p)
    # Where the lowering nears 1.5 psi the formula's current would fall with bias; stop at 1.35.
    knee = np.maximum(kt, (at_one_volt / 1.35) ** 3)
    return (
        1 / kt,
        log_saturation(temperature, p),
        zero_bias_bending(temperature, p),
        knee,
        np.log(p["rho"] * _effective_area(1.0, p)),
        at_one_volt / kt,
    )


def _saturation(
    v: Array, log_is: Array, psi0: Array, knee: Array, log_coverage: Array, strength: Array
) -> Saturation:
    psi, held = held_positive(psi0 - v, knee)
    log_cube_root = np.log(psi) / 3
    gain = strength * np.exp(2 * log_cube_root)
    log_p = log_coverage - log_cube_root + gain
    # 1 + P is max(1, P) (1 + smaller), which cannot overflow.
    smaller = np.exp(-np.minimum(np.abs(log_p), 60.0))
    factor = 1 + smaller
    through_patches = np.maximum(smaller, log_p > 0) / factor
    log_slope = through_patches * (1 - 2 * gain) * held / (3 * psi)
    return Saturation(log_is + np.maximum(log_p, 0.0), log_slope, factor)


def _allowed(temperature: Array, p: Values) -> Mask:
    with np.errstate(all="ignore"):
        psi = _zero_bias(temperature, p)
        return np.asarray(p["rho"] * _effective_area(psi, p) <= 1)


def _beyond(v: Array, temperature: Array, p: Values, depletion: Depletion) -> Mask:
    psi = zero_bias_bending(temperature, p) - v
    lowering = _lowering(psi, temperature, p)
    # The saddle point in front of a patch cannot lie below the bulk band edge.
    too_deep = lowering > psi
    # Tung's Gaussian integral assumes strong patches; weak ones matter only if they are many.
    too_weak = (lowering < 0.5 * K_B * temperature) & (p["rho"] * _effective_area(psi, p) > 0.01)
    return np.asarray(too_deep | too_weak)


def _derived(temperature: Array, p: Values) -> dict[str, Array]:
    psi = _zero_bias(temperature, p)
    lowering, area = _lowering(psi, temperature, p), _effective_area(psi, p)
    radius = np.sqrt(area / np.pi)
    critical = 2 * radius * np.sqrt(psi) / width_scale(p)
    return {
        "patch_lowering": lowering,
        "patch_dn": 2 * lowering / (3 * psi),
        "patch_area": area,
        "patch_radius": 1e7 * radius,
        "patch_coverage": p["rho"] * area,
        "patch_sigma_s": p["sigma"] * np.cbrt(psi / _eta(p)),
        "pinch_off": lowering / critical,
    }


def _starts(apparent: Apparent, p: Values) -> list[dict[str, float]]:
    psi, kt = typical_bending(apparent, p), typical_kt(apparent)
    per_sigma_squared = median(_lowering(psi, kt / K_B, {**p, "sigma": 1.0}))

    def start(lowering: float, coverage: float) -> dict[str, float]:
        sigma = (lowering / per_sigma_squared) ** 0.5
        rho = coverage / median(_effective_area(psi, {**p, "sigma": sigma}))
        return with_matching_barrier(PATCHES, apparent, p, sigma=sigma, rho=rho)

    # Dogan 13 gives the lowering from n, if the patches carry the forward current.
    from_ideality = 1.2 * psi * (1 - 1 / median(apparent.ideality))
    lowering = float(np.clip(from_ideality, kt, max(0.5 * psi, 2 * kt)))
    return [
        start(lowering, 0.3),
        start(lowering, max(float(np.exp(2 - lowering / kt)), 1e-8) / 20),
        start(2 * kt, 0.1),
        # Rare, deep patches that show only in reverse bias or when cold.
        start(4 * kt, 1e-3),
        start(8 * kt, 1e-5),
    ]


_QUANTITIES = {
    "patch_lowering": ("eV", r"$\Delta\phi_p$", "Effective lowering at the patches", True),
    "patch_dn": ("", r"$\Delta n$", "Excess ideality of the current through the patches", True),
    "patch_area": ("cm2", "$A_{eff}$", "Effective area of one patch", True),
    "patch_radius": ("nm", "$R_p$", "Radius of that area", True),
    "patch_coverage": ("", r"$\rho A_{eff}$", "Share of the contact that patches cover", True),
    "patch_sigma_s": ("V", r"$\sigma_s$", "Gaussian barrier spread with the same lowering", True),
    "pinch_off": (
        "",
        r"$\Delta\phi_p/\Delta_{crit}$",
        "Above 1, the patches are pinched off",
        True,
    ),
}

PATCHES: Model = CompoundModel(
    name="patches",
    current=Junction(_prepare, _saturation),
    parameters=(
        Parameter(
            "sigma",
            "cm^2/3 V^1/3",
            r"$\sigma$",
            "Spread of the patches' strength",
            LogNormal(4e-5, 1),
            "Dogan finds 2e-5 to 4e-5; lighter doping needs up to 3e-4.",
            POSITIVE,
        ),
        Parameter(
            "rho",
            "1/cm2",
            r"$\rho$",
            "Number of low-barrier patches per area",
            LogNormal(1e9, 5),
            "From a few defects (5e4) to nearly full coverage (2e13).",
            POSITIVE,
        ),
    ),
    needs=DEPLETION_CONSTANTS,
    barrier="mean",
    summary="A uniform barrier with small, pinched-off patches of lower barrier (Tung).",
    equation=(
        r"I = I_s(\phi_b) \left(e^{v/kT} - 1\right) \left(1 + \rho "
        r"A_{eff}\,e^{\Delta\phi_p/kT}\right)"
    ),
    assumptions=(
        "Circular patches, far smaller than the depletion width, with Gaussian strengths; "
        "no image force; one series resistance."
    ),
    data="Forward I-V with reverse I-V, C-V or more temperatures, to separate sigma from rho.",
    physical_test={"patch_sigma_s": (0.01, 0.2), "patch_coverage": (0.0, 0.5)},
    references=("tung1992", "dogan2006"),
    allowed=_allowed,
    starts=_starts,
    beyond_validity=_beyond,
    derived=_derived,
    quantities=_QUANTITIES,
    without_patches=lambda p: {"rho": 0.0},
)
