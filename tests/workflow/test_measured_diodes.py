"""Against independent weighted least-squares fits of other people's measurements."""

import pandas as pd
import pytest

import schottky_bayes as sb
from support import MEASURED, needs_measured
from support.studies import branch_rms

pytestmark = needs_measured

GA2O3 = MEASURED / "ga2o3-jvt.xlsx"
OXIDE = {"material": "n-Ga2O3", "fix": {"richardson": 41}}


def test_gallium_oxide():
    gaussian = sb.fit(GA2O3, "gaussian", **OXIDE)
    barrier = gaussian.parameters["phi_b"]
    assert gaussian.converged
    assert 1.38 < barrier.median < 1.45 and 0.004 < barrier.sd < 0.03
    assert 0.105 < gaussian.parameters["sigma_s"].median < 0.125
    assert any("reverse I-V branch is not described" in text for text in gaussian.warnings)
    # The resistance changes with the current, and its interval must say so.
    assert gaussian.parameters["r_s"].lower < 0.10 < gaussian.parameters["r_s"].upper
    budgets = {budget.quantity: budget for budget in gaussian.state.checks.budgets}
    assert budgets["r_s"].largest == "misfit"

    tenth = pd.read_excel(GA2O3, engine="calamine").iloc[::10]
    sparse = sb.fit(tenth, "gaussian", ess=400, **OXIDE)
    assert 1 / 1.5 < sparse.parameters["phi_b"].sd / barrier.sd < 1.5

    patches = sb.fit(GA2O3, "patches", doping=2.6e17, ess=400, **OXIDE)
    assert patches.converged
    for name, value in {"phi_b": 1.265, "sigma": 2.2e-5, "rho": 5e11}.items():
        assert patches.parameters[name].lower < value < patches.parameters[name].upper
    assert branch_rms(gaussian, "reverse") > 3 * branch_rms(patches, "reverse")


def test_a_packaged_diode_has_no_barrier():
    result = sb.fit(MEASURED / "BAT43.csv", temperature=298)
    assert result.parameters["i_s"].median == pytest.approx(2.9e-7, rel=0.15)
    assert result.parameters["n"].median == pytest.approx(1.01, abs=0.02)
    assert not any("phi" in name for name in [*result.parameters, *result.derived])


def test_iv_and_cv_of_different_dots_together(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(
        f"material = 'n-Si'\ntemperature = 295\ness = 400\n"
        f"[[file]]\npath = '{MEASURED / 'w2_iv_05_ideality'}'\narea = 1.96e-3\n"
        f"[[file]]\npath = '{MEASURED / 'w2_cv_1'}'\narea = 7.85e-3\n"
    )
    found = sb.fit(study).parameters
    assert found["phi_b"].median == pytest.approx(0.72, abs=0.015)
    assert found["doping"].median == pytest.approx(5.9e14, rel=0.1)
    assert 0.4e-12 < found["c_stray"].median < 0.75e-12


def test_no_model_describes_the_lagging_gan_curves():
    comparison = sb.compare(
        MEASURED / "gan-ivt.csv", "thermionic,gaussian", material="n-GaN", ess=200, jobs=1
    )
    assert comparison.verdict[0].startswith("No model describes these data, because the current")
