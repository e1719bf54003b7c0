"""Quantities that follow from the parameters. Evaluated on posterior draws, they have intervals."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.errors import InputError
from schottky_bayes.physics.constants import EPS0, K_B, Q, Value, Values
from schottky_bayes.physics.contact import Contact, has_values
from schottky_bayes.physics.depletion import (
    fermi_depth,
    has_depletion,
    image_scale,
    log_intrinsic_density,
    permittivity,
    tunnelling_energy,
)
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.part import Quantity
from schottky_bayes.physics.registry import known_quantities
from schottky_bayes.physics.response import mean_barrier_values, operating_point
from schottky_bayes.physics.semilog import apparent_barrier, log_forward, semilog_line

_COMMON = {
    "phi_apparent": Quantity(
        "eV", r"$\phi_{ap}$", "Barrier of the contact's own semilog line", True
    ),
    "n_apparent": Quantity("", "$n_{ap}$", "Ideality of the contact's own semilog line", True),
    "i_s": Quantity("A", "$I_s$", "Saturation current of the contact's own semilog line", True),
    "phi_b[mean]": Quantity("eV", r"$\bar\phi_b$", "Mean barrier over the area, which C-V sees"),
    "v_bi": Quantity(
        "V", "$V_{bi}$", "Built-in voltage; the Mott-Schottky intercept is kT less", True
    ),
    "depletion_width": Quantity("nm", "$W$", "Depletion width at zero bias", True),
    "image_lowering": Quantity(
        "eV", r"$\Delta\phi_{if}$", "Image-force lowering at zero bias", True
    ),
    "kt_over_e00": Quantity("", "$kT/E_{00}$", "Well above 1, tunnelling is negligible", True),
    "injection_ratio": Quantity(
        "", r"$\gamma$", "Minority over majority current at 1 A/cm2; it grows in proportion", True
    ),
    "layer_thickness": Quantity(
        "angstrom", r"$\delta/\epsilon_i$", "Interface layer's thickness over its permittivity"
    ),
    "tunnelling_exponent": Quantity(
        "", r"$-\ln\theta$", "Tunnelling exponent of the interface layer"
    ),
}


def quantities(contact: Contact | None = None) -> dict[str, Quantity]:
    """The derived quantities of every registered part, and of the parts of `contact`."""
    parts = () if contact is None else contact.parts
    own = {name: Quantity(*facts) for part in parts for name, facts in part.quantities.items()}
    return _COMMON | known_quantities() | own


def derived(contact: Contact, p: Values, temperature: Value) -> dict[str, Array]:
    """Every derived quantity that the names in `p` allow, at zero bias.

    All have the shape to which `temperature` and the values broadcast.
    """
    temperature = np.asarray(temperature, dtype=float)
    found: dict[str, Value] = {}
    with np.errstate(all="ignore"):
        values = contact.values_at(p, temperature)
        if _describes_current(contact.barrier, values):
            found.update(_transport(contact.barrier, temperature, values))
            if contact.barrier.mean_barrier is not None and "phi_b" in p:
                found["phi_b[mean]"] = contact.barrier.mean_barrier(p)
        if has_depletion(p):
            found.update(
                _electrostatics(contact, temperature, mean_barrier_values(contact, p, temperature))
            )
        if "e00" in p:
            found["kt_over_e00"] = K_B * temperature / p["e00"]
        elif _has(p, "m_eff", "doping", "eps_r"):
            found.setdefault("kt_over_e00", K_B * temperature / tunnelling_energy(p))
        if "c_i" in p:
            found["layer_thickness"] = 1e8 * EPS0 / p["c_i"]
        if "theta" in p:
            found["tunnelling_exponent"] = -np.log(p["theta"])
        for component in contact.components:
            if has_values(component, values):
                found.update(component.derived(temperature, values))
    shape = np.broadcast_shapes(temperature.shape, *(np.shape(value) for value in p.values()))
    return {name: np.array(np.broadcast_to(value, shape)) for name, value in found.items()}


def interface_state_profile(
    contact: Contact, p: Values, voltage: Array, temperature: Value
) -> tuple[Array, Array]:
    """`Ec - Ess` in eV and `N_ss` in 1/(eV cm2) along the model's curve (Tataroglu 3b-8).

    The drop over the series resistance is taken out, and all of `n - 1` that the layer alone
    does not explain is put down to states. Both are NaN below `3 kT` of junction voltage.
    """
    if "c_i" not in p or not has_depletion(p):
        raise InputError(
            "The interface-state profile needs the layer's capacitance, the material and the "
            "doping. Fit the interface-layer model, or give c_i a value or a prior."
        )
    v, temperature = operating_point(contact, p, voltage, temperature)
    with np.errstate(all="ignore"):
        model, values, kt = contact.barrier, contact.values_at(p, temperature), K_B * temperature
        v = np.where(v > 3 * kt, v, np.nan)
        log_zero_bias = log_forward(model, 1e-6 * kt, temperature, values)
        n = v / (kt * (log_forward(model, v, temperature, values) - log_zero_bias))
        energy = apparent_barrier(log_zero_bias, temperature, values) - v / n
        width = contact.depletion(0.0, temperature, values).width
        return energy, (p["c_i"] * (n - 1) - permittivity(p) / width) / Q


def _has(p: Values, *names: str) -> bool:
    return all(name in p for name in names)


def _describes_current(model: Model, p: Values) -> bool:
    scaled = "i_s" in p or _has(p, "phi_b", "area", "richardson")
    return scaled and _has(p, *model.parameter_names, *model.needs)


def _transport(model: Model, temperature: Array, p: Values) -> dict[str, Value]:
    found: dict[str, Value] = {}
    if "i_s" in p:
        return found
    if _has(p, "doping", "e_g", "n_band_300", "n_minority_band_300", "mobility_ratio"):
        log_saturation, _ = semilog_line(model, temperature, p)
        # Wilkinson 18: (n_i/N)^2 (mu_p/mu_n) J/J_s.
        log_minority = 2 * (log_intrinsic_density(temperature, p) - np.log(p["doping"]))
        log_ratio = log_minority + np.log(p["mobility_ratio"] * p["area"]) - log_saturation
        found["injection_ratio"] = np.exp(np.minimum(log_ratio, 700.0))
    found.update(model.derived(temperature, p))
    return found


def _electrostatics(contact: Contact, temperature: Array, p: Values) -> dict[str, Value]:
    depletion = contact.depletion(0.0, temperature, p)
    return {
        "v_bi": p["phi_b"] - fermi_depth(temperature, p),
        "depletion_width": 1e7 * depletion.width,
        "image_lowering": image_scale(p) * np.maximum(depletion.bending, 0.0) ** 0.25,
    }
