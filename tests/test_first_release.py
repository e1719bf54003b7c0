"""A program written against release 0.1.0 keeps working, and the files it wrote open whole.

The lists below were taken from that release. Never remove or change an entry.
"""

import inspect
import json
import tomllib
from dataclasses import asdict
from operator import attrgetter

import click
import numpy as np
import pytest
import xarray as xr

import schottky_bayes as sb
from schottky_bayes.cli import main
from schottky_bayes.storage import documents
from support import ROOT
from support.documents import contains

SAMPLES = ROOT / "tests" / "reference" / "format-1"

READING = """temperature area diameter frequency v_range columns units sheet lines polarity sweep
    keep encoding delimiter decimal"""
FITTING = f"""material doping fix prior per_temperature noise thermometer floor seed ess
    max_evaluations {READING}"""

# The arguments that may be given by position, in order, and those that are given by name.
CALLS = {
    "read": ("", READING),
    "fit": ("data model", FITTING),
    "quick_fit": ("data model", FITTING),
    "compare": ("data models", f"jobs {FITTING}"),
    "batch": ("devices model", f"out workers scheduler overwrite {FITTING}"),
    "simulate": (
        "model parameters",
        """temperatures voltage cv_voltage rac_voltage material area doping current_noise
        current_floor capacitance_noise thermometer seed out overwrite""",
    ),
    "save": ("result folder", "overwrite report figures"),
    "load": ("path", ""),
    "register_model": ("model", ""),
    "Model": (
        "",
        """name current parameters optional needs barrier min_temperatures summary assumptions data
        references allowed starts""",
    ),
    "Curve": (
        """kind voltage value temperature per_area area frequency conductance uncertainty left_out
        source""",
        "",
    ),
    "Curve.leaving_out": ("self points reason", ""),
    "Dataset": ("curves notes warnings", ""),
    "Dataset.of_kind": ("self", ""),
    "Estimate": ("median sd lower upper unit r_hat ess", ""),
    "FitResult.to_dataframe": ("self", "derived"),
    "FitResult.to_arviz": ("self", ""),
    "FitResult.predict": ("self voltage temperature kind", ""),
    "Comparison.to_dataframe": ("self", ""),
    "Comparison.predict": ("self voltage temperature kind", ""),
    "QuickFit.to_dataframe": ("self", ""),
    "BatchResult.to_dataframe": ("self", ""),
    "BatchResult.statistics": ("self", ""),
    "plots.fit": ("result kind", "ax"),
    "plots.classic": ("result name", "ax"),
    "plots.corner": ("result names", "ax"),
    "plots.chains": ("result names", "ax"),
    "plots.priors": ("result names", "ax"),
    "plots.residuals": ("comparison kind", "ax"),
    "priors.Normal": ("mean sd low high", ""),
    "priors.LogNormal": ("median sd low high", ""),
    "priors.Uniform": ("low high", ""),
    "priors.LogUniform": ("low high", ""),
    "priors.Parameter": ("name unit label meaning prior reason limits", ""),
    "priors.parse": ("text", ""),
    "priors.Prior.log_pdf": ("self x", ""),
    "priors.Prior.cdf": ("self x", ""),
    "priors.Prior.quantile": ("self q", ""),
    "priors.Prior.sample": ("self rng size", ""),
    "priors.Prior.truncated": ("self low high", ""),
    "priors.Prior.scaled": ("self factor", ""),
    "priors.Prior.to_unconstrained": ("self x", ""),
    "priors.Prior.from_unconstrained": ("self u", ""),
    "priors.Prior.log_jacobian": ("self u", ""),
}
REQUIRED = """self data devices out model parameters temperatures result folder path name current
    kind voltage value points reason curves median sd lower upper unit temperature comparison mean
    low high label meaning prior text x q rng factor u"""

ATTRIBUTES = {
    "FitResult": "model data converged parameters derived log_evidence draws warnings notes",
    "Comparison": "ranking best fits failures converged verdict averages measure_next",
    "QuickFit": "model parameters covariance warnings notes",
    "BatchResult": "folder converged failures warnings barrier_at_unit_ideality",
    "Curve": CALLS["Curve"][0] + " kept unit",
    "Dataset": "curves notes warnings temperatures __add__ __iter__ __len__",
    "Estimate": CALLS["Estimate"][0],
    "Model": CALLS["Model"][1] + " parameter_names",
    "priors.Parameter": CALLS["priors.Parameter"][0],
}

FLAGS = {
    "demo": "out overwrite",
    "inspect": f"{READING} json plot",
    "classic": f"material doping fix {READING} out overwrite",
    "fit": f"model {FITTING} out overwrite figures no_report",
    "compare": f"models {FITTING} jobs out overwrite figures no_report",
    "batch": f"model out overwrite workers scheduler {FITTING}",
    "report": "figures",
    "simulate": """model fix material doping area diameter temperature voltage cv_voltage
        rac_voltage current_noise current_floor capacitance_noise thermometer seed out overwrite""",
    "models": "",
}

PARAMETERS = """phi_b i_s n r_s r_sh c_stray sigma_s rho2 rho3 delta_v c_i theta n_ss sigma rho e00
    phi_b2 n2 r_s2 fraction phi_tc r_s_exponent mobility_exponent t0 e_sh tau r_lead r_epi x_epi
    r_th area richardson doping eps_r n_band_300 n_minority_band_300 m_eff e_g e_g_tc mobility_ratio
    noise_forward noise_reverse noise_cv noise_rac noise_is noise_n"""
SEMICONDUCTORS = "Si Ge GaAs InP GaN 4H-SiC Ga2O3 ZnO CdTe diamond"
MODELS = """thermionic linear-barrier image-force thermionic-diffusion diffusion interface-layer
    patches gaussian thermionic-field two-barrier"""


@pytest.mark.parametrize("name", CALLS)
def test_calls(name):
    positional, named = (text.split() for text in CALLS[name])
    now = inspect.signature(attrgetter(name)(sb)).parameters
    by_position = [p.name for p in now.values() if p.kind == p.POSITIONAL_OR_KEYWORD]
    assert by_position[: len(positional)] == positional
    assert set(named) <= set(now)
    required = {p.name for p in now.values() if p.default is p.empty and p.kind != p.VAR_POSITIONAL}
    assert required <= {*positional, *named} & set(REQUIRED.split())


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_attributes(name):
    found = attrgetter(name)(sb)
    assert set(ATTRIBUTES[name].split()) <= {*dir(found), *found.__dataclass_fields__}


@pytest.mark.parametrize("name", FLAGS)
def test_flags(name):
    command = main.get_command(click.Context(main), name)
    now = {flag for parameter in command.params for flag in parameter.opts}
    assert {"--" + flag.replace("_", "-") for flag in FLAGS[name].split()} <= now


def test_names_in_the_tables():
    assert issubclass(sb.InputError, ValueError)
    assert set(PARAMETERS.split()) <= set(sb.priors.PARAMETERS)
    for name in (f"{kind}-{crystal}" for crystal in SEMICONDUCTORS.split() for kind in "np"):
        material = sb.priors.MATERIALS[name]
        assert material.name == name and material.constants and material.sources
        assert isinstance(material.caution, str)
    main(["models", *MODELS.split()], standalone_mode=False)  # raises for an unknown name


@pytest.fixture(scope="module")
def comparison():
    return sb.load(SAMPLES)


def test_a_stored_comparison_opens_whole(comparison):
    then = json.loads((SAMPLES / "comparison.json").read_text())
    now = {
        "format_version": 1,
        "models": [asdict(score) for score in comparison.ranking],
        "failures": comparison.failures,
        "verdict": comparison.verdict,
        "averages": {
            name: asdict(average) | asdict(average.estimate)
            for name, average in comparison.averages.items()
        },
        "measure_next": [asdict(entry) for entry in comparison.measure_next],
    }
    assert contains(now, then)


@pytest.mark.parametrize("model", ["thermionic", "linear-barrier"])
def test_a_stored_fit_opens_whole(comparison, model):
    fit = comparison.fits[model]
    then = json.loads((SAMPLES / model / "summary.json").read_text())
    assert contains(json.loads(documents.to_json(documents.summary(fit))), then)
    assert {"value", "error", "method", "pareto_k", "effective_size"} <= set(vars(fit.log_evidence))
    with xr.open_dataset(SAMPLES / model / "posterior.nc", group="posterior") as stored:
        assert set(stored) == set(fit.draws)
        for name in stored:
            np.testing.assert_array_equal(fit.draws[name], stored[name])
    for kind in ("iv", "cv"):
        rows = np.genfromtxt(SAMPLES / f"simulated-{kind}.csv", delimiter=",")
        values = rows[np.isfinite(rows[:, -1]), -1]
        (curve,) = fit.data.of_kind(kind)
        np.testing.assert_allclose(curve.value, values)
        predicted = fit.predict(curve.voltage[-1], curve.temperature, kind)["median"]
        assert predicted[0] == pytest.approx(values[-1], rel=0.05)


def test_a_stored_study_still_gives_its_fit(comparison):
    assert tomllib.loads((SAMPLES / "study.toml").read_text())["format_version"] == 1
    again = sb.quick_fit(SAMPLES / "study.toml").parameters
    for name in ("phi_b", "n", "r_s", "doping"):
        then = comparison.fits["thermionic"].parameters[name]
        assert abs(again[name].median - then.median) < then.sd
