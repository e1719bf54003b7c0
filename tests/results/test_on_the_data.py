"""What is drawn and predicted follows the readings, and means the same under every model."""

from dataclasses import replace

import numpy as np
import pytest

import schottky_bayes as sb
from schottky_bayes.plotting import fit_charts
from schottky_bayes.plotting.textbook_charts import textbook_chart_groups
from schottky_bayes.workflow.classical_pairs import classical

SILICON = {"material": "n-Si", "ess": 100}
SWEEP = {"area": 1e-3, "material": "n-Si", "voltage": "0.15:1.2:43"}


@pytest.fixture(scope="module")
def bent():
    """All curves share a bend of 6 %, and the thermometer is off by half a kelvin."""
    truth = {"phi_b": 0.8, "n": 1.05, "r_s": 10}
    data = sb.simulate("thermionic", truth, temperatures=[240, 280, 320], thermometer=0.5, **SWEEP)
    curves = (replace(c, value=c.value * np.exp(0.08 * np.sin(9 * c.voltage))) for c in data)
    return sb.fit(sb.Dataset(tuple(curves)), **SILICON)


@pytest.mark.parametrize("name", ["bent", "thermionic"])
def test_predictions_are_as_close_as_the_reported_residual(request, name):
    fit = request.getfixturevalue(name)
    misses, widths = [], []
    for curve in fit.data:
        used = curve.kept & (curve.voltage > 0) & (curve.value > 1e-8)
        band = fit.predict(curve.voltage[used], curve.temperature)
        misses += list(np.log(band["median"] / curve.value[used]))
        widths += list(np.log(band["upper"] / band["lower"]) / (2 * 1.96))
    reported = fit.state.checks.misfits[0].rms_as_stated
    assert np.sqrt(np.mean(np.square(misses))) < 1.15 * reported
    assert np.median(widths) < 1.3 * reported


def test_the_drawn_band_holds_the_readings_and_no_more(bent):
    panel = fit_charts.fit_chart(bent, "iv").panels[0]
    inside, reported = [], bent.state.rms("forward")
    for band, curve in zip((s for s in panel.series if s.mark == "band"), bent.data, strict=True):
        clear = band.y > 1e-8
        assert np.log(band.upper / band.lower)[clear].max() < 2 * 1.96 * 1.42 * reported
        at = np.searchsorted(band.x, curve.voltage)
        inside += list((band.lower[at] < curve.value) & (curve.value < band.upper[at]))
    assert np.mean(inside) > 0.9


def test_the_posterior_on_the_richardson_plot_goes_through_the_points(bent):
    (group,) = textbook_chart_groups(bent, classical(bent), ["richardson"])
    series = {own.label: own for own in group.charts[0].panels[0].series}
    # The bend tilts each short line, which moves its intercept by more than the bend itself.
    assert np.abs(series["posterior"].y - series["classical"].y).max() < 0.5


def test_a_contacts_own_barrier_does_not_depend_on_the_name_of_its_model():
    truth = {
        "phi_b": 0.95,
        "n": 1.1,
        "r_s": 10,
        "d_lp": 0.35,
        "f_lp": 1e-3,
        "n_lp": 1.02,
        "r_lp": 1e4,
    }
    data = sb.simulate(
        "thermionic+low-patch", truth, temperatures=300, **SWEEP | {"voltage": "0.05:1:77"}
    )
    fits = [sb.fit(data, model, **SILICON) for model in ("thermionic+low-patch", "two-barrier")]
    # The patch carries the straight part, and its barrier is 0.6 eV on a thousandth of the area.
    expected = 0.6 + 8.617e-5 * 300 * np.log(1e3)
    for fit in fits:
        assert fit.measured["phi_apparent[300K]"] == fits[0].measured["phi_apparent[300K]"]
        for own in (fit.derived, fit.measured):
            assert own["phi_apparent[300K]"].median == pytest.approx(expected, abs=0.005)


def test_the_mean_of_two_distributions_is_the_barrier_that_their_capacitance_shows():
    truth = {"sigma_s": 0.06, "rho2": 0, "rho3": 0, "d_g": 0.3, "sigma_g": 0.04, "f_g": 0.3}
    device = {"material": "n-GaN", "face": "0001", "doping": 1e16}
    data = sb.simulate(
        "double-gaussian",
        truth | {"phi_b": 1.1, "r_s": 10},
        temperatures=[250, 300, 350],
        voltage="0.2:1:17",
        cv_voltage="-3:0:16",
        area=1e-2,
        **device,
    )
    fit = sb.fit(data, "double-gaussian", fix=truth, ess=100, **device)
    assert fit.answer.inferred[0].name == "phi_b[mean]"
    assert fit.answer.inferred[0].estimate.median == pytest.approx(1.1 - 0.3 * 0.3, abs=0.01)
    assert fit.measured["phi_cv[300K]"].median == pytest.approx(1.01, abs=0.015)
