"""Emission over and through the image-lowered parabolic barrier (Tsu and Esaki 1973).

`I = area richardson T^2` times the integral, over the energy in units of kT, of the transmission
and of the difference between the Fermi-Dirac supplies of the two sides. The transmission is 1 above
the top of the barrier, and `exp(-action)` below it.

For a parabola of height `Eb = phi_b - Vn - v`, the WKB action at the depth `a Eb` is
`Eb/E00 (sqrt(a) - (1 - a) artanh(sqrt(a)))`. The image force multiplies it by the Schottky-Nordheim
function (Murphy and Good 1956), here in the form `1 - f + (f/6) ln f` with `f = (dphi/(a Eb))^2`.
Inside this file, energies are in units of kT.
"""

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.constants import K_B, Value, Values
from schottky_bayes.physics.depletion import (
    DEPLETION_CONSTANTS,
    Depletion,
    exact_fermi_depth,
    held_positive,
    image_scale,
    tunnelling_energy,
)
from schottky_bayes.physics.junction import Junction, Saturation, log_emission
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.starts import median, with_matching_barrier
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE

_NODES, _WEIGHTS = (column[:, None] / 2 for column in np.polynomial.legendre.leggauss(5))
_NODES = _NODES + 0.5
# The integral is cut where its integrand has fallen by about this power of e.
_FALL = 9.0
# The barrier is held high enough that the image force takes no more than about this share of it.
_LARGEST_LOWERING = 0.45
_BLOCK = 1024  # points whose nodes stay in the processor's cache


def _energy(p: Values) -> Array:
    return tunnelling_energy({**p, "m_eff": p["m_t"]})


def _knee(temperature: Value, p: Values) -> Array:
    return np.asarray(
        np.maximum(K_B * temperature, (image_scale(p) / _LARGEST_LOWERING) ** (4 / 3))
    )


def _prepare(temperature: Value, p: Values) -> tuple[Value, ...]:
    kt = K_B * temperature
    return (
        1 / kt,
        log_emission(temperature, p),
        1 / kt,
        p["phi_b"] / kt,
        (p["phi_b"] - exact_fermi_depth(temperature, p)) / kt,
        _knee(temperature, p) / kt,
        image_scale(p) / kt**0.75,
        _energy(p) / kt,
    )


def _saturation(
    v: Array,
    log_emitted: Array,
    inverse_kt: Array,
    barrier: Array,
    height0: Array,
    knee: Array,
    image: Array,
    x: Array,
) -> Saturation:
    bias = v * inverse_kt
    height, forward = held_positive(height0 - bias, knee)[0], np.maximum(bias, 0.0)
    share = image / np.sqrt(height * np.sqrt(height))
    columns = (np.maximum(np.abs(bias), 1e-12), barrier - forward, height, share, x)
    flat = [np.broadcast_to(column, v.shape).ravel() for column in columns]
    log_flux = np.empty(v.size)
    for first in range(0, v.size, _BLOCK):
        block = slice(first, first + _BLOCK)
        log_flux[block] = _log_flux(*(column[block] for column in flat))
    return Saturation(log_emitted + log_flux.reshape(v.shape) - forward, 0.0)


def _log_flux(gap: Array, fermi: Array, height: Array, share: Array, x: Array) -> Array:
    """ln of the integral over `1 - exp(-gap)`.

    `gap` lies between the two Fermi levels, `fermi` is the depth of the higher one below the
    unlowered top, and `share` is the image force's lowering over the height.
    """
    top = share * (1 - share / 16) * height
    peak, above, below = _window(fermi, height, top, x)
    depth = np.concatenate([top[None], peak - above * _NODES, peak + below * _NODES])

    a = np.minimum(depth[1:] / height, 1 - 1e-15)
    root, f = np.sqrt(a), np.square(top / depth[1:])
    # The parabola bends within the reach of the image force, which adds up to 3 % to the action.
    strength = height / x * (1 + 0.28 * share**2 / (1 + 1.5 * share))
    action = (root - (1 - a) * np.arctanh(root)) * (1 - f + f * np.log(f) / 6) * strength

    # The supply is ln((1 + e^level)/(1 + e^(level - gap))), with its exponential factor taken out.
    level = depth - fermi
    lower = np.minimum(level, gap)
    net, bounded = -np.expm1(-gap), np.clip(lower, -30.0, 30.0)
    filled = np.exp(bounded)
    supply = np.log1p(net * filled / (1 + np.exp(-np.minimum(np.abs(level - gap), 40.0))))
    supply = (supply + np.maximum(lower - 30, 0.0)) / np.minimum(filled, 1.0)
    exponent = np.minimum(lower, 0.0)
    exponent[1:] -= action
    largest = exponent.max(axis=0)
    supply *= np.exp(np.maximum(exponent - largest, -200.0))

    # Over the top the integral is a dilogarithm, which this matches within 1 %.
    drowned = np.logaddexp(0.0, level[0])
    over = supply[0] * np.sqrt(1 + drowned * (0.43 + drowned / 4))
    shallow, deep = np.sum(supply[1:].reshape(2, _NODES.size, -1) * _WEIGHTS, axis=1)
    return np.asarray(largest + np.log((over + above * shallow + below * deep) / net))


def _window(fermi: Array, height: Array, top: Array, x: Array) -> tuple[Array, Array, Array]:
    """The depth at which most carriers tunnel, and how far the integrand reaches to each side."""
    thermal = np.minimum(height * np.tanh(x) ** 2, height - 2)
    peak = np.maximum(np.minimum(thermal, fermi), top)
    root = np.sqrt(peak / height)
    slope, curvature = np.arctanh(root) / x, 1 / (2 * x * root * (height - peak))

    def reach(rate: Array, fall: float) -> Array:
        return np.asarray((np.sqrt(rate * rate + 2 * curvature * fall) - rate) / curvature)

    past_fermi = np.maximum(fermi - peak, 0.0) + reach(slope, _FALL + 2)
    below = np.minimum(np.minimum(reach(slope - 1, _FALL), past_fermi), height - peak)
    return peak, np.minimum(reach(1 - slope, _FALL), peak - top), below


def _beyond(v: Array, temperature: Array, p: Values, depletion: Depletion) -> Mask:
    """Near flat band, and where the image force pulls the top down to the metal's Fermi level."""
    height = p["phi_b"] - exact_fermi_depth(temperature, p) - v
    lowering = image_scale(p) * np.maximum(height, 0.0) ** 0.25
    return np.asarray((height < _knee(temperature, p)) | (lowering > p["phi_b"]))


def _starts(apparent: Apparent, p: Values) -> list[dict[str, float]]:
    """Tunnelling and the image force both hide a part of the barrier, so one start lies high."""
    mass = median(np.asarray(p.get("m_t", p.get("m_eff", 0.25))))
    matching = [with_matching_barrier(TUNNELLING, apparent, p, m_t=m_t) for m_t in (mass, mass / 2)]
    high = median(apparent.barrier * apparent.ideality) + median(image_scale(p))
    return [*matching, {"phi_b": high, "m_t": mass}]


def _prior_from_material(constants: Values) -> LogNormal | None:
    return LogNormal(float(constants["m_eff"]), 0.4) if "m_eff" in constants else None


def _derived(temperature: Array, p: Values) -> dict[str, Array]:
    mass = {"m_t_over_m_eff": np.asarray(p["m_t"] / p["m_eff"])} if "m_eff" in p else {}
    return {"kt_over_e00": np.asarray(K_B * temperature / _energy(p))} | mass


TUNNELLING: Model = Model(
    name="tunnelling",
    current=Junction(_prepare, _saturation, has_slope=False),
    parameters=(
        Parameter(
            "m_t",
            "m0",
            "$m_t$",
            "Effective mass of the tunnelling carriers",
            LogNormal(0.25, 0.8),
            "Within a factor of 2 of the material's mass. Less would imitate edge leakage.",
            POSITIVE,
            may_be_zero=False,
            prior_given=_prior_from_material,
        ),
    ),
    needs=DEPLETION_CONSTANTS,
    barrier="mean",
    summary="Emission over and through the image-lowered barrier, by the WKB integral.",
    equation=(
        r"I = \frac{A A^* T}{k} \int \mathcal{T}(E)\,\ln\frac{1 + e^{(v - E)/kT}}{1 + "
        r"e^{-E/kT}}\,dE"
    ),
    assumptions=(
        "A uniform contact and uniform doping, which may be degenerate; one parabolic band."
    ),
    data="Reverse I-V to a high field, or forward I-V on heavy doping; and the doping.",
    physical_test={"m_t_over_m_eff": (0.5, 2.0)},
    references=("tsu1973", "murphy1956", "li2020"),
    starts=_starts,
    optional=("eps_image_force",),
    tunnels=True,
    beyond_validity=_beyond,
    derived=_derived,
    quantities={
        "m_t_over_m_eff": ("", "$m_t/m^*$", "Fitted tunnelling mass over that of the material")
    },
)
