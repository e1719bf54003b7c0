"""Simulated devices in one fit."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import schottky_bayes as sb
from schottky_bayes.cli import main
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.physics.registry import built_in
from schottky_bayes.posterior.problem import build_problem
from schottky_bayes.posterior.settings import Settings

ROOT = Path(__file__).parents[2]
QUICK = {"material": "n-Si", "ess": 100}
OTHERS = [name for name in built_in() if name != "thermionic"]
NAMES = ["Ni/Au", "<b>$\\x$ & 5%", "_=1+1"]
STEPS = [0.0, 0.0, 0.02]


def device(name, seed, area=1e-3, variables=None, temperatures=300, cv=None, **truth):
    truth = {"phi_b": 0.8, "n": 1.05, "r_s": 10, "richardson": 95} | truth
    sweep = {"voltage": np.r_[-2:-0.1:10j, 0.05:0.6:24j], "cv_voltage": cv, "doping": cv and 1e16}
    data = sb.simulate(
        "thermionic",
        truth,
        temperatures=temperatures,
        material="n-Si",
        area=area,
        seed=seed,
        **sweep,
    )
    return [replace(curve, device=name, variables=variables or {}) for curve in data]


def together(*devices):
    return sb.Dataset(tuple(curve for curves in devices for curve in curves))


def holds(estimate, truth):
    return abs(estimate.median - truth) < 3 * estimate.sd


@pytest.fixture(scope="module")
def series():
    return together(
        *(
            device(name, i, variables={"<$t$>": 100.0 * i}, phi_b=0.8 + STEPS[i], r_s=10 + 5 * i)
            for i, name in enumerate(NAMES)
        )
    )


@pytest.fixture(scope="module")
def fit(series):
    return sb.fit(series, per_device="phi_b", **QUICK)


def test_differences_are_sharper_than_the_barriers(fit):
    first, same, higher = (f"phi_b[{name}]" for name in NAMES)
    none, step = fit.differences[f"{same}-{first}"], fit.differences[f"{higher}-{first}"]
    assert holds(none, 0) and none.change != "real"
    assert holds(step, 0.02) and step.change == "real"
    assert step.sd == pytest.approx(np.std(fit.draws[higher] - fit.draws[first]), rel=0.01)
    # Two areas at 2 %, and two thermometers at 0.3 K, are the least error that it can have.
    assert 2**0.5 * np.hypot(0.02 * 0.02585, 0.85e-3) < 1.1 * step.sd < fit.parameters[first].sd / 2
    assert holds(fit.differences_between(*NAMES[1:])[f"r_s[{NAMES[2]}]-r_s[{NAMES[1]}]"], 5)
    assert fit.trends["ln r_s per <$t$>"].lower > 0
    assert "n" in fit.parameters and not fit.warnings


def test_a_device_is_predicted_by_its_name(fit):
    first, higher = (fit.predict(0.15, 300, device=NAMES[i])["median"][0] for i in (0, 2))
    assert higher / first == pytest.approx(np.exp(-0.02 / 0.02585), rel=0.1)
    with pytest.raises(sb.InputError, match="Name one with device="):
        fit.predict(0.15, 300)
    with pytest.raises(sb.InputError, match="Ni/Au"):
        fit.shares(0.15, 300, device="Ni/Ag")
    with pytest.raises(sb.InputError, match="Ni/Au"):
        fit.differences_between("Ni/Ag", NAMES[1])


def test_names_stay_text_and_the_result_opens_again(fit, tmp_path):
    sb.save(fit, tmp_path)
    loaded = sb.load(tmp_path)
    assert loaded.differences == fit.differences and loaded.data.devices == NAMES
    assert list(loaded.draws) == list(fit.draws)
    assert len(loaded.to_arviz().posterior.data_vars) == len(fit.draws)
    assert loaded.predict(0.2, 300, device=NAMES[2]).equals(fit.predict(0.2, 300, device=NAMES[2]))
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["differences"].keys() == fit.differences.keys()
    assert "<b>$" not in (tmp_path / "report.html").read_text()
    for file in ("parameters.tex", "methods.tex"):
        assert not re.search(r"\$\\x|5%", (tmp_path / file).read_text())
    assert len(list(tmp_path.glob("by-device/*/spice.lib"))) == 3
    assert (tmp_path / "figures" / "trend.png").is_file()
    printed = CliRunner().invoke(main, ["report", str(tmp_path)], catch_exceptions=False).output
    assert "a real change" in printed and len(printed.splitlines()) <= 40


def test_a_shared_barrier_is_refused_with_the_mend(series):
    found = sb.fit(series, **QUICK)
    assert found.answer.verdict == "refused" and "per_device=" in repr(found)
    assert {name.partition("[")[0] for name in found.differences} == {
        "phi_apparent",
        "n_apparent",
        "r_on",
        "i_s",
    }


def test_the_search_finds_what_differs(series):
    found = sb.analyse(series, forbid=OTHERS, jobs=1, **QUICK)
    assert found.search.tested == {"phi_b": True, "n": False}
    assert "n" in found.best.parameters and f"phi_b[apparent,{NAMES[2]}]" in found.headline
    assert found.differences[f"n[{NAMES[1]}]-n[{NAMES[0]}]"].change != "real"


def test_models_are_compared_on_several_devices(series):
    found = sb.compare(series, "thermionic,linear-barrier", per_device="phi_b", jobs=1, **QUICK)
    assert found.best.model == "thermionic"
    assert holds(found.differences[f"phi_b[{NAMES[2]}]-phi_b[{NAMES[0]}]"], 0.02)
    assert holds(found.averages[f"phi_b[apparent,{NAMES[2]}]"].estimate, 0.82)


def test_a_parameter_can_vary_by_device_and_by_temperature():
    data = together(
        device("A", 0, temperatures=[280, 320]), device("B", 1, temperatures=[280, 340], r_s=30)
    )
    found = sb.quick_fit(data, material="n-Si", per_temperature="r_s").parameters
    truths = {"r_s[280K,A]": 10, "r_s[320K,A]": 10, "r_s[280K,B]": 30, "r_s[340K,B]": 30}
    assert {n: own.median for n, own in found.items() if n.startswith("r_s[")} == pytest.approx(
        truths, rel=0.03
    )


def test_slopes_of_unknowns_that_step_together_are_their_own(series):
    settings = Settings.from_mapping({"material": "n-Si", "per_device": "phi_b,n"})
    posterior = build_problem(contact_of(None), series, settings).posterior
    u, size = np.full(len(posterior.layout.names), -0.2), posterior.layout.physical
    steps = 1e-6 * np.eye(size, len(u))
    up, down = (
        posterior.scaled_prediction(posterior.layout.constrained(u + s)) for s in (steps, -steps)
    )
    assert posterior.linearised(u)[1] == pytest.approx((up - down) / 2e-6, rel=1e-3, abs=1e-5)


@pytest.fixture(scope="module")
def dots():
    return together(
        *(
            device(
                f"{d} um", d, np.pi * (d * 1e-4) ** 2 / 4, cv="-3:0:8", r_s=1e4 / d, r_sh=1e10 / d
            )
            for d in (100, 300, 1000)
        )
    )


def test_a_shunt_is_put_on_the_edge(dots):
    found = sb.fit(dots, **QUICK)
    assert holds(found.parameters["phi_b"], 0.8)
    assert {name: own.place for name, own in found.scaling.items()} == {
        "shunt": "edge",
        "barrier": "area",
    }
    assert [ax.get_xlabel().split()[0] for ax in sb.plots.devices(found, "sizes")[:4]] == [
        "Perimeter/area",
        "Perimeter/area",
        "Area",
        "Diameter",
    ]
    assert "second-size" not in [step.code for step in found.answer.next_steps]


def test_sizes_without_devices_are_named_when_they_fit_badly(dots):
    found = sb.fit(
        together([replace(c, device="") for c in dots.of_kind("iv")]), max_evaluations=2000, **QUICK
    )
    assert "r_s" in found.parameters
    assert "different sizes (7.85e-05, 0.000707 and 0.00785 cm2)" in found.answer.summary


def test_one_leaky_size_is_advised_a_second():
    found = sb.fit(together(device("", 0, r_sh=1e7)), **QUICK)
    assert "second-size" in [step.code for step in found.answer.next_steps]


def test_the_manuals_series_in_a_batch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(
        re.search(r"```python\n(.*?)```", (ROOT / "docs/devices.md").read_text(), re.DOTALL)[1], {}
    )
    Path("series.csv").write_text(Path("series.csv").read_text() + "\nlost,nothing.csv,600")
    batch = sb.batch("series.csv", out="out", workers=0, ess=100)
    assert holds(batch.differences["phi_b[400 C]-phi_b[200 C]"], 0.01)
    assert batch.trends["ln r_s per anneal"].lower > 0
    loaded = sb.load("out")
    assert loaded.differences == batch.differences and loaded.failures == batch.failures
    assert loaded.to_dataframe().equals(batch.to_dataframe()) and loaded.warnings == batch.warnings

    Path("series.csv").write_text(Path("series.csv").read_text().rpartition("\n")[0])
    measured = sb.classic("series.csv").differences
    assert measured and all(batch.differences[name] == own for name, own in measured.items())


def test_a_batch_of_an_earlier_release_opens(tmp_path):
    folder = shutil.copytree(ROOT / "tests/reference/format-1-0.2.0/batch", tmp_path / "batch")
    loaded, stored = sb.load(folder), json.loads((folder / "batch.json").read_text())
    assert len(stored["statistics"]) >= 3
    for name, row in stored["statistics"].items():
        assert dict(loaded.statistics().loc[name]) == pytest.approx(row)
    assert holds(loaded.differences["phi_b[500]-phi_b[200]"], 0.06)
    (folder / "devices/200/.receipt.json").unlink()
    with pytest.raises(sb.InputError, match="whole folder"):
        sb.load(folder)
