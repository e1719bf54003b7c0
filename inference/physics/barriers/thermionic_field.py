"""Thermionic-field emission: `Is(phi_b) (exp(v/kT) - 1) M exp(g)`, in both directions.

`M exp(g)` approximates the WKB integral through a parabolic barrier of height
`Eb = phi_b - Vn - v`. With `x = e00/kT` and `E0 = e00 coth x`:

- `g = Eb (1/kT - 1/E0)` is the exponent of both of Padovani and Stratton's formulas.
- `M^2 = 1 + s^(1/3) + s` with `s = 4 pi x (Eb/kT) tanh x/cosh^2 x`. `sqrt(s)` is the saddle-point
  prefactor; the other terms carry it to plain thermionic emission as `e00` goes to zero.

At high reverse bias the saddle point sinks below the metal's Fermi level, where there are no
more carriers. The exponent is then taken at the Fermi level, which is field emission.
"""

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.constants import K_B, Value, Values
from schottky_bayes.physics.depletion import (
    DEPLETION_CONSTANTS,
    Depletion,
    fermi_depth,
    held_positive,
    tunnelling_energy,
)
from schottky_bayes.physics.junction import Junction, Saturation, log_saturation
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.starts import median, typical_kt, with_matching_barrier
from schottky_bayes.priors import LogNormal, Parameter
from schottky_bayes.priors.parameters import POSITIVE


def _prepare(temperature: Value, p: Values) -> tuple[Value, ...]:
    """Energies are in units of kT from here on."""
    kt = K_B * temperature
    x = np.maximum(p["e00"] / kt, 1e-30)
    tanh = np.tanh(x)
    return (
        1 / kt,
        log_saturation(temperature, p),
        (p["phi_b"] - fermi_depth(temperature, p)) / kt,
        1 / kt,
        1 - tanh / x,
        4 * np.pi * x * tanh / np.cosh(np.minimum(x, 100.0)) ** 2,
        np.maximum(p["phi_b"] / kt, 1.0) / tanh**2,
        x,
    )


def _saturation(
    v: Array,
    log_is: Array,
    height0: Array,
    inverse_kt: Array,
    rate: Array,
    spread: Array,
    field_onset: Array,
    x: Array,
) -> Saturation:
    height, held = held_positive(height0 - v * inverse_kt, 1.0)
    s = spread * height
    cube_root = np.exp(np.log(s) / 3)
    squared = 1 + cube_root + s
    factor = np.sqrt(squared)
    factor_slope = (cube_root / 3 + s) / (2 * squared * height)
    gain, slope = rate * height, rate + factor_slope
    field = height > field_onset
    if field.any():
        gain[field], factor[field], slope[field] = _field_emission(
            *(a[field] for a in np.broadcast_arrays(height, field_onset, x, factor, factor_slope))
        )
    return Saturation(log_is + gain, -slope * held * inverse_kt, factor)


def _field_emission(
    height: Array, onset: Array, x: Array, factor: Array, factor_slope: Array
) -> tuple[Array, Array, Array]:
    """`g`, `M` and `d ln(M exp(g))/d height` for tunnelling at the metal's Fermi level.

    `c` is kT over the energy in which the transmission changes by e. `M` leaves its
    thermionic-field value smoothly at `c = 1`, and tends to `1/(c^2 (1 - c))`, which is
    close to the field-emission prefactor `pi/(c sin(pi c))`.
    """
    depth = np.minimum(np.tanh(x) * np.sqrt(onset / height), 1 - 1e-16)
    angle = np.arctanh(depth)
    gain = height * (depth**2 - (depth - (1 - depth**2) * angle) / x)
    # Past x = 8 the prefactor would all but jump at the onset.
    mild = np.minimum(x, 8.0)
    mild_depth = np.tanh(mild) * np.sqrt(onset / height)
    c = np.arctanh(mild_depth) / mild
    c_slope = -mild_depth / (2 * height * mild * (1 - mild_depth**2))
    # 5 - 4c cancels the slope of 1/c^2 at the onset.
    thermal = (5 - 4 * c) / factor**2
    squared = thermal + (1 - c) ** 2
    by_c = (2 / factor**2 + 1 - c) / squared - 2 / c
    log_factor_slope = thermal / squared * factor_slope + by_c * c_slope
    return gain, 1 / (c**2 * np.sqrt(squared)), (angle - depth) / x + log_factor_slope


def _beyond(v: Array, temperature: Array, p: Values, depletion: Depletion) -> Mask:
    """Where carriers tunnel near a Fermi level, so that Boltzmann statistics fail."""
    kt, depth = K_B * temperature, fermi_depth(temperature, p)
    height = p["phi_b"] - depth - v
    x = p["e00"] / kt
    top_to_saddle = height * np.tanh(x) ** 2
    energy_spread = np.sqrt(2 * p["e00"] * height * np.tanh(x)) / np.cosh(x)
    top_to_fermi_level = p["phi_b"] - np.maximum(v, 0.0)
    return np.asarray(top_to_fermi_level - top_to_saddle < kt + energy_spread)


def _starts(apparent: Apparent, p: Values) -> list[dict[str, float]]:
    kt = typical_kt(apparent)
    # n = x coth x, inverted to within a few per cent.
    n = max(median(apparent.ideality), 1.002)
    energies = [kt * ((n * n - 1) * (1 + 0.5 / n**2)) ** 0.5, 0.1 * kt, 0.5 * kt]
    if "m_eff" in p:
        energies.insert(0, median(tunnelling_energy(p)))
    return [with_matching_barrier(THERMIONIC_FIELD, apparent, p, e00=e00) for e00 in energies]


def _prior_from_theory(constants: Values) -> LogNormal | None:
    if not {"doping", "m_eff", "eps_r"} <= set(constants):
        return None
    return LogNormal(float(tunnelling_energy(constants)), 1)


THERMIONIC_FIELD: Model = Model(
    name="thermionic-field",
    current=Junction(_prepare, _saturation),
    parameters=(
        Parameter(
            "e00",
            "eV",
            "$E_{00}$",
            "Tunnelling energy",
            LogNormal(0.005, 1),
            "Centred on theory where the doping is stated; edge fields raise it.",
            POSITIVE,
            may_be_zero=False,
            prior_given=_prior_from_theory,
        ),
    ),
    needs=DEPLETION_CONSTANTS,
    barrier="mean",
    summary="Thermally assisted tunnelling through the top of the barrier (Padovani-Stratton).",
    equation=(
        r"I = I_s(\phi_b) \left(e^{v/kT} - 1\right) M\,e^{E_b (1/kT - 1/E_0)}, \quad E_0 = E_{00} "
        r"\coth\frac{E_{00}}{kT}"
    ),
    assumptions="A parabolic barrier without image force; carriers tunnel above both Fermi levels.",
    data="I-V in both directions, best at several temperatures, and the doping.",
    # Outside this, field emission or plain emission takes over.
    physical_test={"kt_over_e00": (0.3, 5.0)},
    references=("padovani1966", "singh1994"),
    starts=_starts,
    tunnels=True,
    beyond_validity=_beyond,
)
