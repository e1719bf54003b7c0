"""A component from outside the package is as good as a built-in one."""

import importlib
import sys

import pytest

import schottky_bayes as sb
from schottky_bayes.physics import registry, reserved

# It lives in a module that no worker can import.
SOURCE = """
import numpy as np
import schottky_bayes as sb
from schottky_bayes.priors import LogNormal, Parameter

def shape(x):
    return np.sinh(x / 1.5)

@sb.register_component
class Rim(sb.ParallelPath):
    name = "rim"
    summary = "Leakage along the <rim>."
    parameters = (Parameter("i_rim", "A", "$I_r$", "Rim", LogNormal(1e-9, 5), "Wide."),)
    quantities = {"r_rim": ("ohm", "$R_r$", "Resistance of the rim at zero bias")}

    def current(self, v, temperature, p, depletion):
        return p["i_rim"] * shape(v)

    def derived(self, temperature, p):
        return {"r_rim": 1.5 / p["i_rim"]}
"""
CONTACT, OPTIONS = "thermionic+rim", {"material": "n-Si", "ess": 100}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    (folder / "rim_module.py").write_text(SOURCE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(registry, "_outside", {})
        patch.syspath_prepend(folder)
        importlib.import_module("rim_module")
        (folder / "rim_module.py").unlink()
        truth = {"phi_b": 0.85, "n": 1.05, "r_s": 10, "i_rim": 2e-9}
        sweep = {"temperatures": [300], "voltage": "-6:0.6:45", "area": 0.01}
        sb.simulate(CONTACT, truth, material="n-Si", out=folder / "device", **sweep)
        yield folder
    del sys.modules["rim_module"]


@pytest.fixture(scope="module")
def comparison(folder):
    study = folder / "device" / "study.toml"
    prior = {"i_rim": "lognormal(1e-9, 3)"}
    return sb.compare(study, ["thermionic", CONTACT], jobs=2, prior=prior, **OPTIONS)


def test_it_is_ranked_in_workers(comparison):
    assert [score.model for score in comparison.ranking] == [CONTACT, "thermionic"]
    assert "i_rim" not in comparison.fits["thermionic"].parameters
    rim = comparison.best.derived["r_rim"]
    assert (rim.median, rim.unit) == (pytest.approx(7.5e8, rel=0.03), "ohm")


def test_it_is_stored_reported_and_opened_with_and_without_its_code(
    comparison, folder, monkeypatch
):
    sb.save(comparison, folder / "saved")
    assert "parallel path rim" in (folder / "saved" / "methods.tex").read_text()
    assert "<rim>" not in (folder / "saved" / "report.html").read_text(encoding="utf-8")
    expected = comparison.best.predict([-3], [300])
    assert sb.load(folder / "saved").best.predict([-3], [300]).equals(expected)
    monkeypatch.setattr(registry, "_outside", {})
    bare = sb.load(folder / "saved").best
    assert bare.parameters == comparison.best.parameters
    with pytest.raises(sb.InputError, match="register_component"):
        bare.predict([-3], [300])


def test_it_is_fitted_on_dask(folder):
    result = sb.batch([folder / "device"], out=folder / "batch", workers=1, **OPTIONS)
    assert not result.failures
    fit = sb.load(next((folder / "batch" / "devices").iterdir()))
    assert fit.parameters["i_rim"].median == pytest.approx(2e-9, rel=0.03)


NEW_PARTS = sorted(set(registry.built_in()) - reserved.PARTS)
NEW_PARAMETERS = sorted(set(registry.built_in_parameters()) - reserved.PARAMETERS)


@pytest.mark.parametrize(
    ("name", "parameter"),
    [*((name, "r_mine") for name in NEW_PARTS), *(("cable", name) for name in NEW_PARAMETERS)],
)
def test_a_name_that_an_earlier_release_left_free_keeps_the_users_meaning(
    monkeypatch, name, parameter
):
    monkeypatch.setattr(registry, "_outside", {})
    own = sb.priors.Parameter(parameter, "ohm", "$R$", "Mine", sb.priors.LogNormal(5, 1), "Any.")
    sb.register_component(
        sb.SeriesElement(name=name, parameters=(own,), resistance=lambda t, p: p[parameter])
    )
    truth, device = {"phi_b": 0.7, "n": 1.05}, {"material": "n-Si", "area": 0.01}
    device |= {"temperatures": 300, "voltage": [0.2, 0.4, 0.6, 0.8]}
    theirs = sb.simulate("thermionic", truth | {"r_s": 13, parameter: 7}, **device)
    plain = sb.simulate("thermionic", truth | {"r_s": 20}, **device)
    assert theirs.curves[0].value == pytest.approx(plain.curves[0].value)
