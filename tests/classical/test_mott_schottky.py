from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import e, epsilon_0
from scipy.stats import linregress

from schottky_bayes.classical.analysis import classic
from schottky_bayes.data.dataset import Curve, Dataset
from schottky_bayes.measured.line import fit_line
from schottky_bayes.measured.mott_schottky import doping_profile, mott_schottky
from support import MEASURED, needs_measured

SILICON = {"eps_r": 11.7, "n_band_300": 2.8e19, "area": 7.85e-3}


def test_the_line_and_its_errors_are_the_textbook_ones():
    x = np.linspace(1e-9, 5e-9, 12)
    y = 3e20 - 2e28 * x + np.random.default_rng(0).normal(0, 1e18, x.size)
    line, reference = fit_line(x, y), linregress(x, y)
    assert (line.slope, line.intercept, line.slope_error, line.intercept_error) == pytest.approx(
        (reference.slope, reference.intercept, reference.stderr, reference.intercept_stderr)
    )


def test_dogans_barrier(capacitor):
    fit = mott_schottky(capacitor(0.684, 2.53e17, 13.1, 0.0143), 13.1, 4.53e17, 0.0143)
    assert fit.barrier == pytest.approx(0.724, abs=0.002)
    assert (fit.intercept, fit.doping) == pytest.approx((0.684, 2.53e17), rel=1e-6)


def test_errors_match_the_scatter_of_repeats(capacitor):
    clean, rng = capacitor(0.5, 1e15, 11.7, 7.85e-3), np.random.default_rng(2)
    y = clean.value**-2
    fits = [
        mott_schottky(
            replace(clean, value=(y + rng.normal(0, y[-1] / 50, y.size)) ** -0.5), **SILICON
        )
        for _ in range(300)
    ]
    for name in ("barrier", "doping", "intercept"):
        stated = np.mean([getattr(fit, f"{name}_error") for fit in fits])
        assert stated == pytest.approx(np.std([getattr(fit, name) for fit in fits]), rel=0.15)


def test_gives_nothing_unless_capacitance_rises_with_bias(capacitor):
    curve = capacitor(0.5, 1e15, 11.7, 7.85e-3)
    for value in (curve.value[::-1], -curve.value, np.full(curve.value.size, 1e-11)):
        assert mott_schottky(replace(curve, value=value), **SILICON) is None


def test_the_profile_of_a_linearly_graded_layer():
    eps, gradient = 11.7 * epsilon_0 / 100, 1e20
    # N = gradient * x gives a band bending of q gradient W^3/(3 eps).
    voltage = np.random.default_rng(0).permutation(np.linspace(-6, -2, 80))
    width = (3 * eps * (0.6 - voltage) / (e * gradient)) ** (1 / 3)
    depth, doping = doping_profile(voltage, 0.01 * eps / width, 11.7, 0.01)
    assert depth == pytest.approx(width, rel=1e-6)
    assert doping == pytest.approx(gradient * width, rel=0.025)


def test_profiles_of_many_draws_at_once(capacitor):
    dopings, areas = np.array([[1e15], [3e16]]), np.array([[0.01], [0.002]])
    curve = capacitor(0.6, dopings, 11.7, areas)
    capacitance = curve.value.copy()
    capacitance[0, 7] = -1e-12
    _, doping = doping_profile(curve.voltage, capacitance, 11.7, areas)
    expected = np.broadcast_to(dopings, doping.shape).copy()
    expected[0, 7] = np.nan
    np.testing.assert_allclose(doping, expected, rtol=1e-6)


def test_a_stray_capacitance_raises_the_barrier_and_is_noted(capacitor):
    clean, stray = (
        classic(Dataset((capacitor(0.42, 5.9e14, 11.7, 7.85e-3, stray=c),)), SILICON)
        for c in (0.0, 0.57e-12)
    )
    assert stray.select(quantity="phi_b")[0].value > clean.select(quantity="phi_b")[0].value + 0.03
    assert not clean.notes
    assert any("stray capacitance" in note for note in stray.notes)


@needs_measured
def test_the_measured_silicon_dot():
    voltage, capacitance = np.loadtxt(MEASURED / "w2_cv_1", skiprows=2, usecols=(0, 1)).T
    fit = mott_schottky(Curve("cv", voltage, capacitance, 295.0), **SILICON)
    assert fit.barrier == pytest.approx(0.90, abs=0.01)
