"""Numbers from the papers, and from a separate implementation of their equations."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, least_squares

from schottky_bayes.physics.constants import K_B
from schottky_bayes.physics.depletion import fermi_depth, image_scale
from schottky_bayes.physics.registry import get_model
from support import PUBLISHED, SIMULATED
from support.physics import ac_resistance, capacitance, current, derived

FORWARD_VALUES = json.loads((SIMULATED / "forward-values.json").read_text())
GAAS = {"area": 0.0143, "richardson": 8.16, "eps_r": 13.1, "n_band_300": 4.53e17, "doping": 2.53e17}
SILICON = {"area": 4.9e-4, "richardson": 110.0, "eps_r": 11.7, "n_band_300": 2.8e19}
WILKINSON_SLICES = [(2e14, 0.16, 6.8), (9e14, 0.35, 8.3), (3e15, 0.63, 9.6)]


def with_bending(p, psi, temperature):
    return {**p, "phi_b": psi + float(fermi_depth(temperature, p)) + K_B * temperature}


def bias_dependent_saturation(name, p, v, temperature):
    v = np.asarray(v, dtype=float)
    return current(get_model(name), p, v, temperature) / np.expm1(v / (K_B * temperature))


@pytest.mark.parametrize("case", FORWARD_VALUES, ids=lambda case: case["model"])
def test_simulated_currents_and_capacitances(case):
    model, p = get_model(case["model"]), {**case["device"], **case["parameters"]}
    t, v, i, c = (np.array([row.get(key, np.nan) for row in case["points"]]) for key in "TVIC")
    known = np.isfinite(c)
    np.testing.assert_allclose(current(model, p, v, t), i, rtol=1e-6)
    np.testing.assert_allclose(capacitance(model, p, v[known], t[known]), c[known], rtol=1e-6)


@pytest.mark.parametrize(
    ("sigma", "expected", "within"),
    [
        (2.26e-5, {"lowering": 0.082, "dn": 0.081, "area": 5.09e-13, "sigma_s": 0.0659}, 0.03),
        (4.01e-5, {"lowering": 0.257, "dn": 0.251, "area": 1.56e-12}, 0.01),
    ],
)
def test_dogan_patches(sigma, expected, within):
    p = with_bending({**GAAS, "sigma": sigma, "rho": 1.12e12}, 0.684, 300.0)
    found = derived(get_model("patches"), p, 300.0)
    for name, value in expected.items():
        assert found[f"patch_{name}"] == approx(value, rel=within, abs=0)


def test_dogan_patches_fall_just_short_of_pinch_off():
    p = with_bending({**GAAS, "sigma": 2.26e-5, "rho": 1.12e12}, 0.684, 300.0)
    found = derived(get_model("patches"), p, 300.0)
    assert found["patch_radius"] == approx(4.062, rel=0.03)
    assert found["depletion_width"] / found["patch_radius"] == approx(15.45, rel=0.03)
    assert found["pinch_off"] == approx(0.082 / 0.089, rel=0.03)


def test_dogan_barrier_gives_the_mott_schottky_intercept():
    v = np.linspace(-2, 0, 9)
    c = capacitance(get_model("patches"), {**GAAS, "phi_b": 0.724}, v, 300.0)
    slope, offset = np.polyfit(v, c**-2, 1)
    assert -offset / slope == approx(0.684, abs=0.002)


def test_singh_tunnelling_energy():
    p = {"doping": 2.4e16, "m_eff": 0.5, "eps_r": 12.35}
    ratio = derived(get_model("interface-layer"), p, 300.0)["kt_over_e00"]
    assert K_B * 300 / ratio == approx(1.15e-3, abs=1e-5)


def test_singh_interface_layer(typical):
    model = get_model("interface-layer")
    p = typical(model, richardson=60.0, theta=7.5e-3, c_i=2e-6)
    found = derived(model, p, 300.0)
    assert found["tunnelling_exponent"] == approx(4.9, abs=0.05)
    assert found["layer_thickness"] == approx(4.4, abs=0.05)
    v = np.array([-2.0, 0.2])
    effective = {**p, "richardson": 0.45, "theta": 1.0}
    np.testing.assert_allclose(current(model, p, v, 300.0), current(model, effective, v, 300.0))


@pytest.mark.parametrize(
    ("wafer", "expected"), list(zip(WILKINSON_SLICES, (2.33, 1.53, 1.27), strict=True))
)
def test_wilkinson_table_11_diffusion_factor(wafer, expected):
    doping, delta_v, beta = wafer
    p = with_bending({**SILICON, "doping": doping, "delta_v": delta_v}, beta * K_B * 294, 294.0)
    emission, both = (
        bias_dependent_saturation(name, p, [1e-6], 294.0)[0]
        for name in ("image-force", "thermionic-diffusion")
    )
    assert emission / both == approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("wafer", "diffusion", "image_force"),
    list(zip(WILKINSON_SLICES, (0.057, 0.026, 0.013), (0.010, 0.011, 0.014), strict=True)),
)
def test_wilkinson_table_10_ideality(wafer, diffusion, image_force):
    doping, delta_v, beta = wafer
    kt, v = K_B * 294, [-1e-5, 1e-5]
    p = with_bending({**SILICON, "doping": doping, "delta_v": delta_v}, beta * kt, 294.0)
    emission = bias_dependent_saturation("image-force", p, v, 294.0)
    both = bias_dependent_saturation("thermionic-diffusion", p, v, 294.0)

    def excess_ideality(saturation):
        return 1 / (1 + kt * np.diff(np.log(saturation))[0] / 2e-5) - 1

    assert excess_ideality(emission) == approx(image_force, abs=0.002)
    assert excess_ideality(both / emission) == approx(diffusion, abs=0.002)


@pytest.mark.parametrize(("doping", "expected"), [(9e14, 0.56), (3e15, 0.76)])
def test_wilkinson_table_8_reverse_slope(doping, expected):
    p = with_bending({**SILICON, "doping": doping}, 0.2, 294.0)
    v = -np.geomspace(0.3, 20, 12)
    i = current(get_model("image-force"), p, v, 294.0)
    assert np.polyfit((0.2 - v) ** 0.25, np.log(-i), 1)[0] == approx(expected, abs=0.01)


def test_wilkinson_appendix_c_program():
    path = PUBLISHED / "wilkinson-d7as1-simulated.csv"
    milliamps, millivolts, resistances = np.loadtxt(path, delimiter=",", skiprows=1).T
    # His Boltzmann constant is 0.05 % low, which is worth 0.08 mV; this kelvin gives his kT.
    kelvin = 0.8613e-4 / K_B
    model, ambient = get_model("thermionic-diffusion"), 294.44 * kelvin
    # His program has dphi = 0.0214 psi^(1/4), not his equation's 0.0147. Scaling permittivity
    # and doping together gives that, and leaves the depletion width alone.
    assert image_scale({"eps_r": 11.7, "doping": 1e15}) == approx(0.0147, abs=1e-4)
    scale = (float(image_scale({"eps_r": 11.7, "doping": 1e15})) / 0.0214) ** 2
    contact = {"area": 1.0, "richardson": 1.0, "phi_b": 0.51, "delta_v": 0.35}
    contact |= {"eps_r": 11.7 * scale, "doping": 1e15 * scale}

    def holding_fermi_depth(temperature):
        """He keeps Vn at 0.2597 V as the diode warms."""
        states = contact["doping"] * np.exp(0.2597 / (K_B * temperature))
        return {**contact, "n_band_300": states * (300 / temperature) ** 1.5}

    unit = bias_dependent_saturation(model.name, holding_fermi_depth(ambient), [1e-9], ambient)
    contact["richardson"] = 2.334e-5 / unit[0]
    circuit = {"r_lead": 1.0, "r_epi": 14.27 * (300 / ambient) ** 2.5, "r_s_exponent": 2.5}
    circuit |= {"x_epi": 15e-4, "r_th": 260.0 * kelvin}
    for i, v, resistance in zip(milliamps / 1e3, millivolts / 1e3, resistances, strict=True):
        p = holding_fermi_depth(ambient + circuit["r_th"] * i * v) | circuit
        found = brentq(
            lambda u, p=p, i=i: current(model, p, u, ambient)[0] - i, v - 0.01, v + 0.01, xtol=1e-7
        )
        assert found == approx(v, abs=1e-4)
        assert ac_resistance(model, p, found, ambient)[0] == approx(resistance, rel=2e-3)


def test_heating_and_epitaxial_layer_can_follow_wilkinsons_measurement():
    path = PUBLISHED / "wilkinson-d7as1.csv"
    t, millivolts, milliamps, resistance = np.loadtxt(path, delimiter=",", skiprows=1).T
    v, i, model = millivolts / 1e3, milliamps / 1e3, get_model("thermionic-diffusion")
    start = {"phi_b": 0.51, "delta_v": 0.35, "r_lead": 1, "r_epi": 14.27, "x_epi": 15e-4}
    start |= {"r_th": 260, "doping": 1e15}

    def misfits(x):
        p = {**SILICON, "r_s_exponent": 2.5, **dict(zip(start, np.exp(x), strict=True))}
        slope = ac_resistance(model, p, v, t)
        return (current(model, p, v, t) - i) * slope / 1e-3, (slope / resistance - 1) / 0.01

    fit = least_squares(
        lambda x: np.concatenate(misfits(x)), np.log([*start.values()]), max_nfev=15
    )
    in_millivolts, in_per_cent = misfits(fit.x)
    assert np.sqrt(np.mean(in_millivolts**2)) < 1
    assert np.abs(in_per_cent).max() < 1


def test_the_image_force_with_a_permittivity_of_its_own():
    # Sze and Ng, chapter 3: the lowering is sqrt(q F/(4 pi eps)), with the field F at the metal.
    p, bending = {"doping": 2e16, "eps_r": 12.4, "eps_image_force": 3.6}, 1.0
    field = np.sqrt(2 * 1.602177e-19 * 2e16 * bending / (12.4 * 8.854188e-14))
    expected = np.sqrt(1.602177e-19 * field / (4 * np.pi * 3.6 * 8.854188e-14))
    assert image_scale(p) * bending**0.25 == approx(expected, rel=1e-5)
