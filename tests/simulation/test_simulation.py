import json

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

import schottky_bayes as sb
from schottky_bayes.cli.simulate import command
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.physics.registry import all_models
from schottky_bayes.posterior.problem import build_problem
from schottky_bayes.posterior.settings import Settings
from schottky_bayes.workflow.study import load_study
from support import SIMULATED

DIODE = {"phi_b": 0.8, "n": 1.05, "r_s": 10}
SILICON = {"material": "n-Si", "area": 1e-3, "temperatures": [300]}
EXACT = {"current_noise": 0, "current_floor": 0, "capacitance_noise": 0, "thermometer": 0}
TYPICAL = {
    **{"m_t": 0.26, "d_g": 0.15, "sigma_g": 0.04, "f_g": 1e-3},
    **{"n": 1.05, "sigma_s": 0.06, "rho2": 0.02, "rho3": -0.002, "delta_v": 0.5, "c_i": 3e-6},
    **{"theta": 0.1, "sigma": 5e-5, "rho": 1e8, "e00": 0.004, "phi_b2": 0.6, "n2": 1.3},
    **{"r_s2": 1e4, "fraction": 1e-2},
}


def test_exact_curve_obeys_the_diode_equation():
    (curve,) = sb.simulate("thermionic", DIODE | {"richardson": 112}, **SILICON, **EXACT)
    kt = constants.k * 300 / constants.e
    saturation = 1e-3 * 112 * 300**2 * np.exp(-0.8 / kt)
    expected = saturation * np.expm1((curve.voltage - 10 * curve.value) / (1.05 * kt))
    np.testing.assert_allclose(curve.value, expected, rtol=1e-6, atol=1e-20)
    assert "simulated" in curve.source


@pytest.mark.parametrize("case", ["patches", "interface-layer", "thermionic-diffusion"])
def test_capacitance_matches_the_reference_curves(case):
    truth = json.loads((SIMULATED / case / "truth.json").read_text())
    reference = sb.read(SIMULATED / case / "cv.csv").curves[0]
    data = sb.simulate(
        truth["model"],
        truth["device"] | truth["parameters"],
        temperatures=reference.temperature,
        cv_voltage=reference.voltage,
        **EXACT,
    )
    assert abs(np.mean(data.of_kind("cv")[0].value / reference.value) - 1) < 2e-3


def test_errors_have_the_stated_sizes():
    sweeps = {"voltage": "-1:0.6:4000", "cv_voltage": "-5:0:4000", "rac_voltage": "0.2:0.6:4000"}
    device = SILICON | sweeps | {"doping": 1e15}
    exact = sb.simulate("thermionic", DIODE | {"phi_b": 0.9}, **device, **EXACT).curves
    noisy = sb.simulate("thermionic", DIODE | {"phi_b": 0.9}, **device, thermometer=0).curves
    sizes = np.hypot(0.01 * exact[0].value, 1e-12), 0.002 * exact[1].value, 0.01 * exact[2].value
    for clean, curve, size in zip(exact, noisy, sizes, strict=True):
        assert np.std((curve.value - clean.value) / size) == pytest.approx(1, abs=0.05)


def test_thermometer_error_moves_the_curve_and_not_its_label(tmp_path):
    kelvins = list(range(200, 400))
    device = SILICON | EXACT | {"temperatures": kelvins, "voltage": [0.1, 0.2]}
    data = sb.simulate("thermionic", DIODE, **device | {"thermometer": 0.2}, out=tmp_path)
    actual = [
        t["actual"] for t in json.loads((tmp_path / "truth.json").read_text())["temperatures"]
    ]
    assert data.temperatures == kelvins
    assert np.std(np.subtract(actual, kelvins)) == pytest.approx(0.2, rel=0.2)
    there = sb.simulate("thermionic", DIODE, **device | {"temperatures": actual[:1]})
    np.testing.assert_allclose(data.curves[0].value, there.curves[0].value, rtol=1e-12)


@given(st.integers(0, 2**53 - 1))
def test_seed_decides_the_noise_whatever_else_is_measured(seed):
    def currents(**more):
        return sb.simulate("thermionic", DIODE, **SILICON, **more).curves[0].value

    assert np.array_equal(currents(seed=seed), currents(seed=seed, cv_voltage=[0], doping=1e15))
    assert not np.array_equal(currents(seed=seed), currents(seed=seed + 1))


@pytest.mark.parametrize("model", all_models(), ids=lambda model: model.name)
def test_every_model_is_read_back_from_its_files(model, tmp_path):
    values = {"phi_b": 0.8, "r_s": 10} | {name: TYPICAL[name] for name in model.parameter_names}
    data = sb.simulate(
        model.name,
        values,
        **SILICON | {"temperatures": [260, 300, 340]},
        doping=1e16,
        voltage="-0.5:0.6:23",
        cv_voltage="-3:0:11",
        rac_voltage="0.3:0.6:7",
        out=tmp_path,
    )
    study = load_study([tmp_path / "study.toml"], {})
    read = study.data
    assert study.settings["model"] == model.name
    for written, found in zip(data, read, strict=True):
        assert (found.kind, found.temperature, found.area) == (
            written.kind,
            written.temperature,
            1e-3,
        )
        np.testing.assert_allclose(found.value, written.value, rtol=1e-8)
    assert all("Simulated" in path.read_text() for path in tmp_path.glob("*.csv"))


def test_study_switches_on_the_effects_and_keeps_the_truth_out(tmp_path):
    effects = {"phi_b": 0.8, "t0": 25, "r_s": 10, "r_th": 300, "tau": 1e-8, "eps_r": 12.5}
    sb.simulate("thermionic", effects, **SILICON, doping=1e16, out=tmp_path)
    study = load_study([tmp_path / "study.toml"], {})
    settings = Settings.from_mapping(study.settings)
    layout = build_problem(contact_of("thermionic"), study.data, settings).posterior.layout
    assert {"phi_b", "t0", "r_s", "r_th", "tau"} <= set(layout.names)
    assert settings.fix == {"eps_r": 12.5}


def test_command_writes_files_whose_fit_finds_the_truth(tmp_path):
    flags = "--fix phi_b=0.8 --fix n=1.05 --fix r_s=10 --material n-Si --diameter 500um"
    arguments = [*flags.split(), "--temperature", "250,27C,350", "--out", str(tmp_path)]
    assert CliRunner().invoke(command, arguments).exit_code == 0
    fit = sb.quick_fit(tmp_path / "study.toml", noise="correlated")
    for name, true in json.loads((tmp_path / "truth.json").read_text())["parameters"].items():
        assert abs(fit.parameters[name].median - true) < 4 * fit.parameters[name].sd < 0.05 * true


def test_earlier_files_go_only_when_asked(tmp_path):
    sb.simulate("thermionic", DIODE, **SILICON, doping=1e15, cv_voltage="-2:0:9", out=tmp_path)
    with pytest.raises(sb.InputError, match="overwrite=True"):
        sb.simulate("thermionic", DIODE, **SILICON, out=tmp_path)
    sb.simulate("thermionic", DIODE, **SILICON, out=tmp_path, overwrite=True)
    assert [path.name for path in tmp_path.glob("*.csv")] == ["simulated-iv.csv"]


def test_capacitance_alone_needs_no_transport_parameter():
    data = sb.simulate(
        "patches", {"phi_b": 0.8}, **SILICON, doping=1e15, voltage=[], cv_voltage="-2:0:9"
    )
    assert [curve.kind for curve in data] == ["cv"]


@pytest.mark.parametrize(
    ("model", "values", "options", "message"),
    [
        ("thermionic", {"phi_b": 0.8, "r_s": 1}, {}, 'needs n. Give parameters={"n": '),
        ("gaussian", {"r_s": 1}, {}, "needs phi_b, sigma_s, rho2, rho3"),
        ("thermionic", DIODE, {"area": None}, "needs area"),
        ("thermionic", DIODE, {"material": None}, "needs richardson"),
        ("thermionic", DIODE, {"cv_voltage": [0]}, "needs doping"),
        ("thermionic", {"phi_b": 0.8, "n": 1, "r_epi": 3}, {"doping": 1e15}, "x_epi, r_lead"),
        ("thermionic", DIODE | {"sigma": 1e-5}, {}, "sigma plays no part"),
        ("thermionic", DIODE | {"phib": 1}, {}, "Did you mean 'phi_b'"),
        ("thermionic", DIODE | {"n": -1}, {}, '"n": -1'),
        ("thermionic", DIODE | {"area": 1}, {}, "given twice"),
        ("thermionic", DIODE | {"r_s": 0}, {"voltage": [50]}, "runs away at 50 V"),
        ("thermionic", DIODE, {"voltage": "0:1"}, "LOW:HIGH:POINTS"),
        ("thermionic", DIODE, {"voltage": [np.nan]}, "finite voltages"),
        ("thermionic", DIODE, {"voltage": []}, "no sweep"),
        ("thermionic", DIODE, {"temperatures": []}, "one or more"),
        ("thermionic", DIODE, {"temperatures": "25"}, "Celsius or kelvin"),
        ("thermionic", DIODE, {"current_noise": 1}, "0.01 is 1 %"),
        (
            "patches",
            {"phi_b": 0.8, "r_s": 1, "sigma": 1e-4, "rho": 1e16},
            {"doping": 1e16},
            "rules",
        ),
    ],
)
def test_bad_input_is_named(model, values, options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.simulate(model, values, **SILICON | options)


def test_a_scattered_resistance_is_drawn_for_each_temperature():
    truth = {"phi_b": 0.4, "n": 1.0, "r_s": 1e3, "r_spread": 0.3}
    sweep = {"temperatures": np.linspace(300, 310, 200), "voltage": [100.0], "current_noise": 0}
    data = sb.simulate("thermionic+resistance-scatter", truth, material="n-Si", area=1, **sweep)
    assert np.std(np.log([curve.value[0] for curve in data])) == pytest.approx(0.3, rel=0.15)
