"""Each effect, capacitance and the derived quantities, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.optimize import brentq

from schottky_bayes.errors import InputError
from schottky_bayes.physics.constants import EPS0, K_B, Q
from schottky_bayes.physics.derived import quantities
from schottky_bayes.physics.registry import built_in, get_model
from schottky_bayes.physics.solve.heating import MAX_HEATING
from support.physics import (
    beyond_validity,
    capacitance,
    contact_for,
    current,
    derived,
    ideality,
    interface_state_profile,
    operating_point,
    path_currents,
    saturation_current,
)

THERMIONIC = get_model("thermionic")
LAYER = get_model("interface-layer")
V = np.array([-3.0, -0.2, 0.1, 0.3, 0.45])
EPS = 11.7 * EPS0
BANDS = {"e_g": 1.12, "e_g_tc": -2.7e-4, "n_minority_band_300": 1.04e19}


def width(v, t):
    psi = 0.78 - K_B * t * (np.log(2.8e19 * (t / 300) ** 1.5 / 2e16) + 1) - v
    return np.sqrt(2 * EPS * psi / (Q * 2e16))


def intrinsic_density(t):
    gap = 1.12 - 2.7e-4 * (t - 300)
    return np.sqrt(2.8e19 * 1.04e19) * (t / 300) ** 1.5 * np.exp(-gap / (2 * K_B * t))


@pytest.mark.parametrize(
    ("name", "law", "at_200_k"),
    [
        ("thermionic", {"phi_tc": -3e-4}, {"phi_b": 0.81}),
        ("two-barrier", {"phi_tc": -3e-4}, {"phi_b": 0.81, "phi_b2": 0.53}),
        ("two-barrier", {"r_s_exponent": -2.0}, {"r_s": 27.0, "r_s2": 2.25e4}),
        ("linear-barrier", {"t0": 50.0}, {"n": 1.25}),
        ("diffusion", {"mobility_exponent": -1.0}, {"delta_v": 0.525}),
        ("thermionic", {"e_sh": 0.1}, {"r_sh": 1e8 * np.exp(0.1 / K_B / 600)}),
    ],
)
def test_temperature_laws(typical, name, law, at_200_k):
    model = get_model(name)
    p = typical(model, r_s=12.0, r_sh=1e8)
    assert_allclose(current(model, p | law, V, 200.0), current(model, p | at_200_k, V, 200.0))


def test_recombination_and_shunt_paths(typical):
    paths = path_currents(THERMIONIC, typical(THERMIONIC, tau=1e-7, r_sh=1e6, **BANDS), V, 340.0)
    generation = Q * intrinsic_density(340) * width(V, 340) * 7.85e-3 / 1e-7
    assert_allclose(paths["recombination"], generation * np.expm1(V / (2 * K_B * 340)))
    assert_allclose(paths["shunt"], V / 1e6)


def test_patch_path_is_the_excess_over_the_uniform_barrier(typical):
    model = get_model("patches")
    paths = path_currents(model, typical(model), V, 300.0)
    assert_allclose(paths["barrier"], current(THERMIONIC, typical(THERMIONIC, n=1.0), V, 300.0))


def test_epitaxial_resistance_follows_the_undepleted_layer_and_stops_at_the_substrate(typical):
    p = typical(THERMIONIC, r_lead=30.0, r_epi=500.0, x_epi=4e-5)
    assert width(V[0], 400) > 4e-5 > width(V[1], 400)
    undepleted = np.maximum(4e-5 - width(V[:4], 400), 0) / (4e-5 - width(0, 400))
    i = THERMIONIC.current(V[:4], 400.0, p)
    assert_allclose(current(THERMIONIC, p, V[:4] + i * (30 + 500 * undepleted), 400.0), i)
    assert capacitance(THERMIONIC, p, V, 400.0)[0] == approx(7.85e-3 * EPS / 4e-5, abs=0, rel=1e-9)


def test_self_heating_is_consistent(model, typical):
    p, v = typical(model, r_s=5.0, r_s_exponent=2.0), np.array([-5.0, 0.0, 0.3, 0.8, 2.0])
    i = current(model, p | {"r_th": 150.0}, v, 300.0)
    assert_allclose(current(model, p, v, 300 + 150 * i * v), i, rtol=1e-9)


def test_self_heating_takes_the_cool_state_until_it_runs_away(typical):
    p, v = typical(THERMIONIC, r_th=1e3), np.array([0.37, 0.5])

    def excess(t):
        return 300 + 1e3 * v[0] * THERMIONIC.current(v[0], t, p) - t

    assert excess(320.0) < 0 < excess(600.0)
    _, heated = operating_point(THERMIONIC, p, v, 300.0)
    assert_allclose(heated, [brentq(excess, 300, 320), 300 + MAX_HEATING], rtol=1e-10)
    assert beyond_validity(THERMIONIC, p, v, 300.0).tolist() == [False, True]


def test_capacitance_needs_no_transport_parameter_and_sees_the_mean_barrier(model):
    p = {"phi_b": 0.78, "area": 1e-3, "doping": 2e16, "eps_r": 11.7, "n_band_300": 2.8e19}
    expected = 1e-3 * EPS / width(V, 300) + 1e-12
    assert_allclose(capacitance(model, p | {"c_stray": 1e-12}, V, 300.0), expected)
    assert contact_for(model, p).allowed(np.array([300.0]), p).all()
    assert set(derived(model, p, 300.0)) == {"v_bi", "depletion_width", "image_lowering"}


def test_capacitance_of_two_barriers_sees_their_area_weighted_mean(typical):
    model = get_model("two-barrier")
    p = typical(model, phi_b=0.88, phi_b2=0.48, fraction=0.25)
    assert_allclose(capacitance(model, p, V, 300.0), 7.85e-3 * EPS / width(V, 300))


@pytest.mark.parametrize(
    ("r_s", "junction_conductance"), [(20.0, 0.0), (150.0, 1e-3), (5.0, 0.1), (3e3, 1e-6)]
)
def test_meter_reading_matches_the_complex_admittance(typical, r_s, junction_conductance):
    p, omega = typical(THERMIONIC, r_s=r_s), 2 * np.pi * 1e6
    true = capacitance(THERMIONIC, p, V, 300.0)
    admittance = 1 / (r_s + 1 / (junction_conductance + 1j * omega * true))
    read = capacitance(THERMIONIC, p, V, 300.0, np.full(5, 1e6), admittance.real)
    assert_allclose(read, admittance.imag / omega, rtol=1e-9)


def test_meter_error_with_unknown_conductance_or_frequency(typical):
    p = typical(THERMIONIC, r_s=500.0)
    true = capacitance(THERMIONIC, p, V, 300.0)
    frequency = np.array([0, 1e5, 1e6, 1e6, 1e7])
    expected = true / (1 + (2 * np.pi * frequency * 500 * true) ** 2)
    assert_allclose(capacitance(THERMIONIC, p, V, 300.0, frequency, np.zeros(5)), expected)


def test_semilog_line_is_exact_for_a_constant_ideality(typical):
    t = np.array([80.0, 300.0])
    kt, emission, gaussian = K_B * t, 7.85e-3 * 112 * t**2, get_model("gaussian")
    for model in (THERMIONIC, get_model("linear-barrier")):
        p = typical(model, r_s=1e3, r_sh=1e3)
        assert_allclose(saturation_current(model, p, t), emission * np.exp(-0.78 / kt))
        assert_allclose(ideality(model, p, t), 1.08)
    p = typical(gaussian)
    assert_allclose(
        kt * np.log(emission / saturation_current(gaussian, p, t)), 0.78 - 0.08**2 / (2 * kt)
    )
    assert_allclose(ideality(gaussian, p, t), 1 / (1.03 + 1e-4 / (2 * kt)))


def test_semilog_line_follows_the_curve(model, typical):
    p, v = typical(model, r_s2=0.0), np.linspace(0.15, 0.25, 5)
    exponent = v / (ideality(model, p, 300.0) * K_B * 300)
    line = saturation_current(model, p, 300.0) * np.exp(exponent)
    assert_allclose(line, current(model, p, v, 300.0), rtol=0.05)


def test_layer_gives_card_and_rhodericks_ideality(typical):
    p = typical(LAYER, n_ss=5e12, c_i=1e-6)
    v = np.array([0.3, 0.3001])
    with_layer = np.log(current(LAYER, p, v, 300.0))
    n = 1e-4 / (K_B * 300 * np.diff(with_layer)[0])
    assert n == approx(1 + (EPS / width(0.3 / n, 300) + Q * 5e12) / 1e-6, rel=0.02)


def test_interface_state_profile_gives_back_the_density(typical):
    p, v = (
        typical(LAYER, n_ss=np.array([[0.0], [5e12], [2e13]]), r_s=50.0),
        np.array([0.05, 0.2, 0.5]),
    )
    energy, density = interface_state_profile(LAYER, p, v, np.full(3, 300.0))
    assert np.isnan(density[:, 0]).all()
    # The method counts the image force's small share of n - 1 as states too.
    assert np.all(density[0, 1:] < 1e12)
    assert_allclose((density[1:, 1:] - density[0, 1:]) / p["n_ss"][1:], 1.0, rtol=0.03)
    assert np.all(energy[:, 2] < energy[:, 1])


def test_interface_state_profile_of_a_constant_ideality(typical):
    p = typical(THERMIONIC, n=2.0)
    with pytest.raises(InputError, match="c_i"):
        interface_state_profile(THERMIONIC, p, V, 300.0)
    energy, density = interface_state_profile(THERMIONIC, p | {"c_i": 1e-6}, V[2:], 300.0)
    assert_allclose(energy, 0.78 - V[2:] / 2, rtol=1e-6)
    assert_allclose(density, (1e-6 - EPS / width(0, 300)) / Q, rtol=1e-5)


def test_derived_quantities_of_a_plain_contact(typical):
    found = derived(THERMIONIC, typical(THERMIONIC, mobility_ratio=0.3, **BANDS), 350.0)
    j_s = 112 * 350**2 * np.exp(-0.78 / (K_B * 350))
    assert_allclose(found["injection_ratio"], (intrinsic_density(350) / 2e16) ** 2 * 0.3 / j_s)
    assert_allclose(found["depletion_width"], 1e7 * width(0, 350))
    psi = Q * 2e16 * width(0, 350) ** 2 / (2 * EPS)
    assert_allclose(found["v_bi"], psi + K_B * 350)
    field = Q * 2e16 * width(0, 350) / EPS
    assert_allclose(found["image_lowering"], np.sqrt(Q * field / (4 * np.pi * EPS)))


def test_a_packaged_part_has_no_barrier():
    assert not derived(THERMIONIC, {"i_s": 1e-7, "n": 1.02, "r_s": 1.0}, 298.0)


def test_every_quantity_is_produced_with_the_full_shape(typical):
    constants = {**BANDS, "mobility_ratio": 0.3, "m_eff": 0.26, "phi_b": np.full((4, 1), 0.8)}
    found = {}
    for model in (LAYER, get_model("patches")):
        found |= derived(model, typical(model, **constants), np.array([250.0, 300.0]))
    of_others = {
        n for part in built_in().values() if part.name != "patches" for n in part.quantities
    }
    # The first three need the window of the readings, and the last a model of two barriers.
    expected = set(quantities()) - of_others - {"phi_apparent", "n_apparent", "i_s", "phi_b[mean]"}
    assert {name: value.shape for name, value in found.items()} == dict.fromkeys(expected, (4, 2))
