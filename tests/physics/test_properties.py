"""What must be true of every model, and the limits that turn one model into another."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import dawsn

from schottky_bayes.physics.constants import EPS0, K_B, Q
from schottky_bayes.physics.depletion import held_positive, zero_bias_bending
from schottky_bayes.physics.registry import get_model
from support import physics as observables
from support.physics import ac_resistance, beyond_validity, current, derived

SWEEP = np.concatenate([np.linspace(-5, -0.05, 34), np.linspace(-0.04, 2, 205)])
EXTREME = np.array([-500, -20, -0.3, -1e-9, 0, 1e-9, 0.05, 0.7, 3, 500])


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


OWN = {
    "n": st.floats(1, 3),
    "delta_v": decades(-3, 2),
    "c_i": decades(-7, -4),
    "theta": decades(-4, 0),
    "n_ss": decades(10, 14),
    "rho": decades(5, 10),
    "sigma_s": st.floats(0, 0.12),
    "rho2": st.floats(-0.2, 0.2),
    "rho3": st.floats(-0.005, 0),
    "e00": decades(-4, -1.5),
    "phi_b2": st.floats(0.3, 0.6),
    "r_s2": decades(0, 7),
    "fraction": decades(-6, -0.1),
}


@given(data=st.data(), temperature=st.floats(77, 450))
def test_current_is_zero_at_zero_has_the_right_sign_and_rises(model, typical, data, temperature):
    names = [name for name in (*model.parameter_names, *model.optional_names) if name in OWN]
    drawn = {name: OWN[name] for name in names}
    drawn |= {"phi_b": st.floats(0.65, 1.5), "doping": decades(14, 18), "r_s": decades(-2, 5)}
    p = typical(model, **data.draw(st.fixed_dictionaries(drawn)))
    if model.name == "patches":
        # Tung's formula is for a lowering of more than kT/2.
        lowering = derived(model, p, temperature)["patch_lowering"]
        p["sigma"] *= np.sqrt(data.draw(st.floats(0.6, 15)) * K_B * temperature / lowering)
    v = np.union1d(SWEEP.round(6), [0.0])
    i = current(model, p, v, temperature)
    assert np.array_equal(np.sign(i), np.sign(v))
    assert np.all(np.diff(i) >= -1e-11 * np.abs(i[1:]))
    assert np.all(np.diff(i[v >= 0]) > 0)


@pytest.mark.parametrize("r_s", [0.0, 1e-12, 10.0, 1e9])
def test_finite_and_silent_at_the_extremes(model, typical, r_s):
    v, t = (grid.ravel() for grid in np.meshgrid(EXTREME, [4.0, 20.0, 77.0, 300.0, 800.0]))
    p = typical(model, r_s=r_s, r_sh=np.inf)
    with np.errstate(all="raise"):
        i = current(model, p, v, t)
        results = [
            ac_resistance(model, p, v, t),
            observables.capacitance(model, p, v, t, 1e6, 1e-4),
            observables.saturation_current(model, p, t),
            observables.ideality(model, p, t),
            *observables.path_currents(model, p, v, t).values(),
            *derived(model, p, t).values(),
        ]
    assert all(np.isfinite(result).all() for result in (i, *results))
    assert np.all(i * v >= 0)
    assert np.all(i[v == 0] == 0)


def test_effects_are_finite_at_the_extremes(model, typical, effect):
    v, t = (grid.ravel() for grid in np.meshgrid(EXTREME, [4.0, 300.0, 800.0]))
    i = current(model, typical(model, **effect), v, t)
    assert np.isfinite(i).all()
    assert np.all(i * v >= 0)


@pytest.mark.parametrize(
    ("name", "limit", "simpler", "same"),
    [
        ("patches", {"rho": 0.0}, "thermionic", {"n": 1.0}),
        ("patches", {"rho": 1e-20}, "thermionic", {"n": 1.0}),
        ("interface-layer", {"c_i": np.inf, "theta": 1.0, "n_ss": 1e12}, "image-force", {}),
        ("interface-layer", {"c_i": 1e4, "theta": 1.0}, "image-force", {}),
        ("thermionic-diffusion", {"delta_v": np.inf}, "image-force", {}),
        ("thermionic-diffusion", {"delta_v": 1e-10}, "diffusion", {"delta_v": 1e-10}),
        ("gaussian", {"sigma_s": 0.0, "rho2": 0.2, "rho3": 0.0}, "thermionic", {"n": 1.25}),
        ("thermionic-field", {"e00": 0.0}, "thermionic", {"n": 1.0}),
        ("thermionic-field", {"e00": 1e-16}, "thermionic", {"n": 1.0}),
        ("linear-barrier", {"n": 1.0}, "thermionic", {"n": 1.0}),
        ("image-force", {"eps_r": 1e14}, "thermionic", {"n": 1.0}),
        ("two-barrier", {"fraction": 0.0}, "thermionic", {}),
        (
            "two-barrier",
            {"fraction": 0.5, "phi_b2": 0.78, "n2": 1.08, "r_s": 24.0, "r_s2": 24.0},
            "thermionic",
            {},
        ),
    ],
)
def test_limits(typical, name, limit, simpler, same):
    full, simple = get_model(name), get_model(simpler)
    assert_allclose(
        current(full, typical(full, **{"r_s": 12.0, **limit}), SWEEP, 280.0),
        current(simple, typical(simple, r_s=12.0, **same), SWEEP, 280.0),
        rtol=1e-7,
    )


def test_formulas_are_exact_down_to_two_kt_and_later_points_are_flagged(typical):
    model, kt = get_model("diffusion"), K_B * 300
    p = typical(model)
    psi = kt * np.array([10, 2.001, 1.999, 0, -5])
    v = zero_bias_bending(300.0, p) - psi
    lowering = (Q**3 * 2e16 * psi[:2] / (8 * np.pi**2 * (11.7 * EPS0) ** 3)) ** 0.25
    emission = 7.85e-3 * 112 * 300**2 * np.exp((lowering - 0.78) / kt) * np.expm1(v[:2] / kt)
    expected = emission * 0.35 / dawsn(np.sqrt(psi[:2] / kt))
    assert_allclose(current(model, p, v[:2], 300.0), expected, rtol=1e-11)
    assert beyond_validity(model, p, v, 300.0).tolist() == [False, False, True, True, True]


def test_validity_is_judged_at_the_junction_and_only_where_bending_matters(typical):
    lowered, plain, v = get_model("image-force"), get_model("thermionic"), np.array([1.0])
    assert beyond_validity(lowered, typical(lowered), v, 300.0).all()
    assert not beyond_validity(lowered, typical(lowered, r_s=1e4), v, 300.0).any()
    assert not beyond_validity(plain, typical(plain), v, 300.0).any()


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("gaussian", {"sigma_s": 0.2}),
        ("patches", {"sigma": 3e-4}),
        ("patches", {"sigma": 1e-5, "rho": 1e12}),
        ("image-force", {"doping": 1e20, "phi_b": 0.12}),
        ("thermionic", {"r_lead": 1.0, "r_epi": 1.0, "x_epi": 1e-6}),
    ],
)
def test_broken_approximations_are_flagged(typical, name, changes):
    model, v = get_model(name), np.array([0.01])
    assert not beyond_validity(model, typical(model), v, 300.0).any()
    assert beyond_validity(model, typical(model, **changes), v, 300.0).all()


def test_the_continuation_is_smooth_and_positive():
    psi = np.linspace(-30, 3, 33001)
    held, slope = held_positive(psi, 1.0)
    assert held.min() > 0.5
    assert_allclose(np.gradient(held, psi), slope, rtol=2e-3)


@pytest.mark.parametrize(
    ("name", "parameter", "values"),
    [
        ("patches", "rho", [1e10, 1e13]),
        ("gaussian", "rho3", [-0.01, -0.06]),
        ("two-barrier", "phi_b2", [0.7, 0.8]),
    ],
)
def test_joint_constraints(typical, name, parameter, values):
    model = get_model(name)
    p = typical(model, **{parameter: np.array(values)[:, None]})
    assert model.allowed(np.array([250.0, 300.0]), p).tolist() == [[True, True], [False, False]]
