"""The measured numbers, against closed forms that are written out here."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import lambertw

import schottky_bayes as sb
from schottky_bayes.measured.measure import measure
from schottky_bayes.posterior.settings import Settings
from support import PUBLISHED

K, Q, EPS = 8.617333262e-5, 1.602176634e-19, 11.7 * 8.8541878128e-14
AREA, RICHARDSON = 1e-3, 112.0
SWEEP = np.linspace(0.01, 1.0, 100)


def diode(v, barrier=0.8, n=1.05, resistance=10.0, kelvin=300.0, area=AREA):
    saturation = area * RICHARDSON * kelvin**2 * np.exp(-barrier / (K * kelvin))
    a = n * K * kelvin
    argument = saturation * resistance / a * np.exp((v + saturation * resistance) / a)
    return a / resistance * lambertw(argument).real - saturation


def curve(v, current, kelvin=300.0, noise=0.005, **more):
    scatter = 1 + noise * np.random.default_rng(0).standard_normal(len(v))
    return sb.Curve("iv", v, current * scatter, kelvin, **{"area": AREA} | more)


def measured(*curves, **settings):
    settings = {"material": "n-Si", "fix": {"richardson": RICHARDSON}} | settings
    return measure(sb.Dataset(curves), Settings.from_mapping(settings).known())


def holds(number, truth):
    return number.lower <= truth <= number.upper


@given(
    barrier=st.floats(0.6, 1.0),
    n=st.floats(1.0, 1.8),
    resistance=st.floats(1.0, 100.0),
    kelvin=st.floats(200.0, 330.0),
)
def test_an_exact_diode_gives_its_own_values(barrier, n, resistance, kelvin):
    exact = curve(SWEEP, diode(SWEEP, barrier, n, resistance, kelvin), kelvin, noise=0.0)
    found = measured(exact)
    assert found.series("phi_apparent")[0].median == pytest.approx(barrier, abs=1e-3)
    assert found.series("n_apparent")[0].median == pytest.approx(n, rel=3e-3)


def test_wilkinsons_diode_has_the_barrier_of_a_fit_to_his_whole_curve():
    path = PUBLISHED / "wilkinson-d7as1.csv"
    found = sb.classic(path, area=4.9e-4, fix={"richardson": 110}).measured
    assert holds(found["phi_apparent[294.44K]"], 0.483)
    assert holds(found["n_apparent[294.44K]"], 1.074)


def test_a_sweep_of_five_readings_is_enough():
    v = np.linspace(0.2, 1.0, 5)
    found = measured(curve(v, diode(v, 0.68, 1.2, 150.0), noise=0.002)).numbers
    assert holds(found["phi_apparent[300K]"], 0.68) and found["phi_apparent[300K]"].sd < 0.0125
    assert holds(found["n_apparent[300K]"], 1.2)


def test_a_shunt_and_the_meters_offset_do_not_move_the_line():
    v = np.linspace(0, 1.0, 101)
    current = diode(v, 0.85) + v / 1e9 + 2e-9
    found = measured(curve(v, current)).numbers
    assert holds(found["n_apparent[300K]"], 1.05) and found["n_apparent[300K]"].sd < 0.01
    assert found["phi_apparent[300K]"].median == pytest.approx(0.85, abs=0.004)


def test_a_cold_curve_with_two_knees_gives_both_stretches():
    v = np.linspace(0.1, 1.0, 181)
    patch = diode(v, 0.55, 1.3, 1e6, 150.0)
    found = measured(curve(v, diode(v, 0.85, 1.02, 10.0, 150.0) + patch, 150.0)).numbers
    # The patch's current lies under the upper stretch and flattens it. The interval allows that.
    upper = found["phi_apparent[150K]"]
    assert holds(upper, 0.85) and upper.upper - upper.lower < 2 * 0.025
    assert found["phi_apparent_2[150K]"].median == pytest.approx(0.55, abs=0.012)
    assert holds(found["n_apparent_2[150K]"], 1.3)


def test_a_current_density_gives_the_same_barrier_without_an_error_of_area():
    current = diode(SWEEP)
    whole = measured(curve(SWEEP, current)).numbers
    density = measured(curve(SWEEP, current / AREA, area=None, per_area=True)).numbers
    for name in ("phi_apparent[300K]", "r_on_specific[300K]", "v_on[300K]"):
        assert density[name].median == pytest.approx(whole[name].median, rel=1e-3)
        assert "area" in whole[name].shifts and "area" not in density[name].shifts
    assert (density["i_s[300K]"].unit, density["r_on[300K]"].unit) == ("A/cm2", "ohm cm2")


@pytest.mark.parametrize("power", [1, 2, 3, 4])
def test_a_power_law_has_no_straight_stretch(power):
    v = np.linspace(0.05, 5, 100)
    found = measured(curve(v, 1e-6 * v**power))
    assert not found.series("n_apparent")
    assert "nowhere straight" in found.reasons["phi_apparent[300K]"]


def test_a_faulty_curve_gets_a_reason_and_the_others_their_numbers():
    sound = curve(SWEEP, diode(SWEEP, kelvin=250.0), 250.0)
    found = measured(sound, replace(curve(SWEEP, diode(SWEEP)), fault="lagging-current"))
    assert [own.place.temperature for own in found.series("n_apparent")] == [250]
    assert "lag the voltage" in found.reasons["r_on[300K]"]


def test_without_an_area_there_is_an_ideality_and_the_option_for_a_barrier():
    result = sb.classic(sb.Dataset((curve(SWEEP, diode(SWEEP), area=None),)), material="n-Si")
    assert holds(result.measured["n_apparent[300K]"], 1.05)
    assert result.not_measured["phi_apparent[300K]"] == "It needs area=."


def test_each_stated_error_moves_the_barrier_as_its_formula_says():
    shifts = (
        measured(curve(SWEEP, diode(SWEEP)), fix={}, thermometer=2)
        .numbers["phi_apparent[300K]"]
        .shifts
    )
    assert shifts["richardson"] == pytest.approx(0.2 * K * 300, rel=1e-3)
    assert shifts["area"] == pytest.approx(0.02 * K * 300, rel=1e-3)
    assert shifts["thermometer"] == pytest.approx(2 * (0.8 / 300 + 2 * K), rel=0.01)


def test_a_bending_curve_has_an_interval_that_holds_other_windows():
    v = np.linspace(0.05, 0.6, 111)
    bent = curve(v, 1e-12 * np.exp(v / 0.027 - 4 * v**2), noise=0.001)
    found = measured(bent)
    low, high = found.windows[0].low, found.windows[0].high
    for window in (f"{low}:{(low + high) / 2}", f"{(2 * low + high) / 3}:{high}"):
        other = measured(bent, criteria={"window": window}).numbers["n_apparent[300K]"]
        assert "as given" in other.how and holds(found.numbers["n_apparent[300K]"], other.median)


def test_a_window_for_one_temperature_leaves_the_others_alone():
    curves = [curve(SWEEP, diode(SWEEP, kelvin=t), t) for t in (250.0, 300.0)]
    found = measured(*curves, criteria={"window[250K]": "0.2:0.3"}).numbers
    assert "0.2 to 0.3 V, as given" in found["i_s[250K]"].how
    assert "as given" not in found["i_s[300K]"].how


@pytest.mark.parametrize(
    ("criteria", "message"),
    [
        ({"windw": "0:1"}, "Did you mean 'window'"),
        ({"window": "0.3:0.1"}, "lower one first"),
        ({"window": 3}, "two voltages"),
        ({"leakage_bias": "5 V"}, "without its unit"),
        ({"window[77K]": "0:1"}, "no curve was measured at 77 K"),
        ("window=0:1", "NAME=VALUE"),
    ],
)
def test_a_bad_criterion_is_refused_with_its_mend(criteria, message):
    with pytest.raises(sb.InputError, match=message):
        measured(curve(SWEEP, diode(SWEEP)), criteria=criteria)


def test_the_figures_of_merit():
    v = np.concatenate([np.linspace(-60, -0.5, 120), np.linspace(0.01, 2.0, 200)])
    current = diode(v) + v / 1e9 - 1e-6 * np.exp((-v - 50) / 1.5) * (v < 0)
    criteria = {"rectification_bias": 1, "leakage_bias": -10, "forward_density": 50}
    found = measured(curve(v, current), criteria=criteria).numbers
    a, saturation = 1.05 * K * 300, -diode(np.array(-1.0))

    def bias_at(amperes):
        return a * np.log(amperes / saturation) + 10 * amperes

    top = diode(np.array(2.0))
    resistance = 10 + a / (0.72 * top)
    breakdown = 50 + 1.5 * np.log(1 - (50e-9 + saturation) / 1e-6)
    truths = {
        "r_on": resistance,
        "r_on_specific": AREA * resistance,
        "v_knee": bias_at(0.72 * top) - 0.72 * top * resistance,
        "v_on": bias_at(AREA),
        "v_forward": bias_at(50 * AREA),
        "rectification": diode(np.array(1.0)) / (saturation + 1e-9),
        "i_leak": saturation + 1e-8,
        "v_breakdown": breakdown,
        "power_figure": breakdown**2 / (AREA * resistance),
    }
    for name, truth in truths.items():
        assert found[f"{name}[300K]"].median == pytest.approx(truth, rel=0.015), name


def test_nothing_is_extrapolated_and_leakage_is_no_breakdown():
    v = np.linspace(-20, 0.4, 205)
    found = measured(curve(v, diode(v) + v / 1e7), criteria={"leakage_bias": 30})
    assert "do not pass through 100 A/cm2" in found.reasons["v_forward[300K]"]
    assert "without the steep rise" in found.reasons["v_breakdown[300K]"]
    assert "does not cover a bias of 30 V" in found.reasons["i_leak[300K]"]


def test_a_reverse_current_under_the_noise_gives_limits():
    v = np.linspace(-1, 1, 201)
    current = diode(v, 1.0) + 1e-11 * np.random.default_rng(1).standard_normal(v.size)
    found = measured(curve(v, current)).numbers
    assert found["i_leak[300K]"].status == "upper limit" and found["i_leak[300K]"].upper < 2e-10
    ratio = found["rectification[300K]"]
    assert ratio.status == "lower limit" and 1e7 < ratio.lower < diode(1.0, 1.0) / -diode(-1.0, 1.0)


def capacitance(v, doping=2e15, deepest=np.inf, **more):
    bending = 0.72 - K * 300 * (np.log(2.8e19 / doping) + 1) - v
    width = np.minimum(np.sqrt(2 * EPS * bending / (Q * doping)), deepest)
    scatter = 1 + 0.001 * np.random.default_rng(0).standard_normal(v.size)
    return sb.Curve("cv", v, AREA * EPS / width * scatter, 300.0, area=AREA, **more)


@pytest.mark.parametrize("deepest", [np.inf, 2e-4])
def test_the_mott_schottky_line_stops_where_the_layer_is_depleted(deepest):
    found = measured(capacitance(np.linspace(-12, 0, 61), deepest=deepest)).numbers
    assert found["doping_cv[300K]"].median == pytest.approx(2e15, rel=0.015)
    assert found["doping_cv[300K]"].upper < 1.12 * 2e15
    assert holds(found["phi_cv[300K]"], 0.72) and found["phi_cv[300K]"].sd < 0.01


def test_a_stated_stray_capacitance_is_taken_off():
    clean = capacitance(np.linspace(-8, 0, 41))
    found = measured(replace(clean, value=clean.value + 2e-12), fix={"c_stray": 2e-12}).numbers
    assert found["doping_cv[300K]"].median == pytest.approx(2e15, rel=0.005)


def test_the_highest_frequency_of_low_loss_is_used_and_a_dispersion_is_named():
    v = np.linspace(-4, 0, 21)
    curves = [
        capacitance(v, doping, frequency=hertz, conductance=np.full(v.size, siemens))
        for doping, hertz, siemens in ((2.5e15, 1e3, 1e-12), (2e15, 1e6, 1e-7), (1e15, 1e8, 1e-2))
    ]
    found = measured(*curves)
    assert "at 1 MHz" in found.numbers["doping_cv[300K]"].how
    assert [doubt.code for doubt in found.doubts] == ["cv-dispersion"]
    assert found.doubts[0].values["change"] == pytest.approx(0.25, abs=0.02)


def test_contacts_of_two_sizes_are_kept_apart():
    large = curve(SWEEP, diode(SWEEP, 0.75, area=4e-3), area=4e-3)
    found = measured(curve(SWEEP, diode(SWEEP)), large).numbers
    assert holds(found["phi_apparent[300K]"], 0.8)
    assert holds(found["phi_apparent[300K,0.004cm2]"], 0.75)


readings = st.one_of(st.floats(-1e3, 1e3), st.floats(-1e-9, 1e-9), st.just(0.0))


@given(
    st.lists(st.tuples(st.floats(-5, 5), readings), min_size=1, max_size=30),
    st.booleans(),
    st.booleans(),
)
def test_any_readings_give_numbers_or_reasons(points, is_cv, rising):
    v, value = np.array(points).T
    v, value = (np.sort(v), np.sort(value)) if rising else (v, value)
    for number in measured(sb.Curve("cv" if is_cv else "iv", v, value, 300.0, area=AREA)).found:
        assert number.lower <= number.median <= number.upper and np.isfinite(number.median)


@pytest.mark.parametrize("stray", [0.0, 1.5e-11, 2.8e-11])
def test_a_prior_on_the_stray_capacitance_widens_the_numbers_from_cv(stray):
    bias, area, doping = np.linspace(-8, 0, 40), 0.01, 1e16
    bending = 0.8 - K * 300 * (np.log(2.8e19 / doping) + 1) - bias
    capacitance = area * np.sqrt(Q * EPS * doping / (2 * bending)) + stray
    sweep = sb.Curve("cv", bias, capacitance, 300.0, area=area)
    found = measured(sweep, prior={"c_stray": "uniform(0, 3e-11)"}).numbers
    assert holds(found["doping_cv[300K]"], doping) and holds(found["phi_cv[300K]"], 0.8)
