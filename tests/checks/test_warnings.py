"""Each check fires on data that deserve it."""

from dataclasses import replace

import numpy as np
import pytest

import schottky_bayes as sb
from support.studies import topics

DEVICE = {"material": "n-Si", "area": 0.01}
TRUTH = {"phi_b": 0.7, "n": 1.05, "r_s": 20}
VOLTAGE = np.linspace(-0.3, 0.5, 40)


def diode(model="thermionic", temperatures=(260, 290, 320, 350), **changes):
    truth = TRUTH | changes
    return sb.simulate(model, truth, temperatures=temperatures, voltage=VOLTAGE, **DEVICE)


def fit(data, **options):
    return sb.fit(data, material="n-Si", **{"ess": 200} | options)


def altered(data, factor):
    return sb.Dataset(tuple(replace(curve, value=curve.value * factor(curve)) for curve in data))


def said(result, *words):
    return any(all(word in text for word in words) for text in result.warnings)


def test_clean_data_give_no_warning_and_a_limit_on_the_shunt():
    result = fit(diode())
    assert result.warnings == []
    assert any("only a limit, r_sh above" in note for note in result.notes)


@pytest.mark.parametrize(("error", "warned"), [(2, False), (10, True)])
def test_a_thermometer_too_poor_to_linearise_is_named(error, warned):
    assert said(fit(diode(), thermometer=error), "linear treatment at 260 K") == warned


@pytest.mark.parametrize(("given", "warned"), [({}, True), ({"phi_b": 0.9}, False)])
def test_two_distributions_without_cv_give_a_doubtful_barrier(given, warned):
    held = {"sigma_s": 0.06, "rho2": 0, "rho3": 0, "d_g": 0.2, "sigma_g": 0.03, "f_g": 0.01}
    data = sb.simulate(
        "double-gaussian",
        held | {"phi_b": 0.9, "r_s": 10},
        temperatures=[240, 270, 300, 330, 360],
        voltage=np.linspace(0.05, 0.6, 20),
        material="n-Si",
        area=0.01,
    )
    result = sb.fit(data, "double-gaussian", material="n-Si", fix=held | given, ess=100)
    assert said(result, "too narrow an interval for phi_b") == warned


def test_a_leaky_reverse_branch_is_named_and_loses_its_pull():
    result = fit(altered(diode(), lambda c: np.exp(np.maximum(-8 * c.voltage, 0))))
    assert said(result, "reverse I-V branch is not described")
    assert result.parameters["phi_b"].lower < 0.7 < result.parameters["phi_b"].upper


def test_a_jump_in_the_current_is_not_taken_for_scatter():
    curve = sb.simulate("thermionic", TRUTH, temperatures=300, voltage=VOLTAGE + 0.32, **DEVICE)
    jumping = altered(curve, lambda c: np.where(c.voltage > 0.4, 100, 1))
    assert said(fit(jumping, model="linear-barrier", max_evaluations=5000), "is not described")


def test_one_bad_curve_is_named():
    def wiggle(curve):
        return np.exp(0.22 * (curve.temperature == 290) * np.sin(30 * np.maximum(curve.voltage, 0)))

    assert said(fit(altered(diode(), wiggle)), "forward I-V branch is not described at 290 K")


def test_a_resistance_that_falls_with_current_fails_the_stability_check():
    bent = altered(diode(), lambda c: 1 + 4 * np.maximum(c.voltage - 0.3, 0) ** 2)
    assert "systematic" in topics(fit(bent, noise="correlated"))
    assert any("The intervals allow for it" in note for note in fit(bent).notes)
    colder = diode(temperatures=(260, 280), n=1.07) + diode(temperatures=(320, 350), n=1.05)
    assert said(fit(colder, noise="correlated"), "colder and the warmer", "n (")
    widened = fit(colder)
    assert any("colder and the warmer" in text and "n (" in text for text in widened.notes)
    ideality = widened.parameters["n"]
    assert ideality.lower < 1.06 < ideality.upper and ideality.upper - ideality.lower > 0.02


def test_a_prior_edge_an_ideality_below_one_and_the_cap():
    assert said(fit(diode(), prior={"n": "uniform(1.06,1.5)"}), "n is pressed against the edge")
    assert said(fit(diode(n=0.96)), "n is below 1")
    capped = fit(diode(), ess=100_000, max_evaluations=2000)
    assert not capped.converged and said(capped, "not converged", "max_evaluations=")


def test_an_exact_trade_off_is_put_down_to_the_priors():
    result = fit(diode(), prior={"phi_tc": "normal(0, 1e-4)"})
    assert any(
        "phi_b" in note and "prior of" in note and "richardson" in note for note in result.notes
    )


@pytest.mark.parametrize(("share", "warned"), [(0.05, True), (2.0, False), (1e-9, False)])
def test_a_shunt_seen_only_faintly_in_forward_bias_is_doubted(share, warned):
    truth, voltage = {"i_s": 1e-9, "n": 1.05, "r_s": 10}, np.linspace(0.1, 0.6, 60)
    lowest = 1e-9 * np.expm1(0.1 / (1.05 * 0.025852))
    truth["r_sh"] = 0.1 / (share * lowest)
    sweep = {"temperatures": [300], "voltage": voltage, "current_noise": 0.003}
    result = sb.fit(sb.simulate("thermionic", truth, **sweep), noise="correlated", ess=200)
    assert any("rests on a few percent" in text for text in result.warnings) == warned
