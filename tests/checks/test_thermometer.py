"""A curve with a wrong temperature is named, and no mechanism is invented for it."""

from dataclasses import replace

import numpy as np
import pytest

import schottky_bayes as sb

DEVICE = {"material": "n-Si", "ess": 100}
TRUTH = {"phi_b": 0.8, "n": 1.05, "r_s": 10}


def diode(temperatures, labels, model="thermionic", truth=TRUTH):
    sweep = {"temperatures": temperatures, "voltage": np.linspace(0.05, 0.7, 30)}
    data = sb.simulate(model, truth, material="n-Si", area=1e-3, **sweep)
    curves = (replace(c, temperature=labels.get(c.temperature, c.temperature)) for c in data)
    return sb.Dataset(tuple(curves))


def named(fit):
    return [own for own in fit.state.checks.findings if own.code.startswith("mislabelled-")]


@pytest.mark.parametrize(("actual", "stated"), [(250, 243), (300, 315), (340, 350)])
def test_a_fit_names_the_wrong_label_and_blames_no_other_curve(actual, stated):
    fit = sb.fit(diode((250, 300, 340), {actual: float(stated)}), **DEVICE)
    (finding,) = named(fit)
    assert finding.values == {"stated": stated, "actual": pytest.approx(actual, abs=1.5)}
    assert fit.answer.verdict == "refused"
    assert not any("not described at" in text for text in fit.warnings)


def test_the_wrong_label_is_found_among_many_temperatures():
    kelvins = list(range(220, 380, 10))
    fit = sb.fit(diode(kelvins, {240: 244.0}), **DEVICE)
    assert named(fit)[0].values == {"stated": 244, "actual": pytest.approx(240, abs=1.5)}


def test_a_spread_of_barriers_is_not_taken_for_a_wrong_label():
    truth = {"phi_b": 0.9, "sigma_s": 0.08, "rho2": 0.0, "rho3": -0.005, "r_s": 10}
    assert not named(sb.fit(diode((220, 260, 300, 340), {}, "gaussian", truth), **DEVICE))


def test_the_search_leaves_the_curve_out():
    found = sb.analyse(diode((250, 275, 300, 325, 340), {340: 350.0}), jobs=1, **DEVICE)
    assert found.best.model in ("thermionic", "linear-barrier")
    assert "labelled 350 K" in named(found.best)[0].text
    assert [curve.temperature for curve in found.best.data if not curve.kept.any()] == [350]
