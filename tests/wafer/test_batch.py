"""Whole batches of small simulated devices."""

import csv
import importlib.util
import json
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import schottky_bayes as sb
from schottky_bayes.cli import main
from schottky_bayes.wafer import jobs, running
from schottky_bayes.wafer.survey import survey_of

OPTIONS = {"material": "n-Si", "area": 1e-3, "ess": 100, "fix": {"r_sh": "inf"}}
FLAGS = ["--material=n-Si", "--area=1e-3", "--ess=100", "--fix=r_sh=inf", "--workers=0"]
NAMES = ["D0", "d0", "007", "../../up", "=1+1", "<script>$\\x$\x1b[31m"]
IDEALITIES = np.linspace(1.02, 1.17, len(NAMES))
MEASURED = ["phi_apparent", "n_apparent", "r_on"]
BARRIERS = 0.85 - 0.3 * (IDEALITIES - 1)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    top = tmp_path_factory.mktemp("wafer")
    rows = [("device", "path", "x", "y"), ("broken", "broken.csv", 5, 5)]
    (top / "broken.csv").write_text("no numbers here")
    for i, (name, n, phi_b) in enumerate(zip(NAMES, IDEALITIES, BARRIERS, strict=True)):
        # The true Richardson constant is one standard deviation above the table's.
        values = {"phi_b": phi_b, "n": n, "r_s": 10, "richardson": 112 * np.exp(0.2)}
        sweep = {"temperatures": 300, "voltage": "0.2:0.8:20", "area": 1e-3}
        sb.simulate("thermionic", values, **sweep, seed=i, out=top / f"in{i}")
        rows.append((name, f"in{i}/simulated-iv.csv", i % 3, i // 3))
    with (top / "wafer.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return top, sb.batch(top / "wafer.csv", out=top / "out", workers=0, **OPTIONS)


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "copy")


@pytest.fixture
def fitted(monkeypatch):
    """The names of the devices that get fitted; the page, which is slow, is not drawn."""
    names = []
    monkeypatch.setattr(running, "fit_job", lambda job: names.append(job.name) or jobs.fit_job(job))
    monkeypatch.setattr("schottky_bayes.wafer.report_files._page", lambda result: "")
    return names


def test_statistics_find_the_simulated_truth(finished):
    result = finished[1]
    barrier = result.statistics().loc["phi_b"]
    assert barrier.spread == pytest.approx(BARRIERS.std(ddof=1), abs=0.001)
    assert barrier.common_error == pytest.approx(0.2 * 0.02585, rel=0.05)
    assert barrier.own_error < 0.002
    assert barrier["mean"] == pytest.approx(BARRIERS.mean() - 0.2 * 0.02585, abs=0.002)
    assert list(result.statistics().index) == [*MEASURED, "phi_b", "n", "r_s"]
    line = result.barrier_at_unit_ideality
    assert line.lower < 0.85 < line.upper < line.lower + 0.025


def test_bad_device_is_recorded_and_the_rest_are_saved(finished):
    top, result = finished
    assert list(result.failures) == ["broken"]
    assert "broken.csv" in result.failures["broken"]
    table = result.to_dataframe().loc[NAMES]
    assert sb.load(top / "out" / table.folder["007"]).parameters["n"].median == table.n["007"]
    saved = {path.parent for path in top.parent.rglob("posterior.nc") if top in path.parents}
    assert saved == {top / "out" / folder for folder in table.folder}
    assert all(folder.parent.name == "devices" for folder in saved)


def test_the_table_marks_what_was_not_measured(finished):
    row = finished[1].to_dataframe().loc["007"]
    assert (row.phi_b_status, row.richardson_status) == ("", "prior only")
    assert (row.r_sh, row.r_sh_status) == (np.inf, "fixed")


def test_a_device_past_the_time_limit_is_named_and_a_longer_limit_finishes_it(
    finished, copy, fitted
):
    def again(seconds):
        (copy / "out/devices/007/posterior.nc").unlink(missing_ok=True)
        (copy / "one.csv").write_text("device,path\n007,in2/simulated-iv.csv")
        return sb.batch(
            copy / "one.csv", out=copy / "out", workers=0, time_limit=seconds, **OPTIONS
        )

    assert "time limit of 0.001 s" in again(0.001).failures["007"]
    assert again(3600).to_dataframe().n["007"] == finished[1].to_dataframe().n["007"]


def test_names_stay_text(finished):
    out = finished[0] / "out"
    with (out / "devices.csv").open(encoding="utf-8-sig", newline="") as file:
        names = [row["device"] for row in csv.DictReader(file)]
    assert names == ["broken", *NAMES[:4], "'=1+1", "<script>$\\x$?[31m"]
    page = (out / "report.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == 2 * (len(MEASURED) + 3) + 2
    assert "http" not in page.replace("http-equiv", "").split("data:image")[0]


def test_markup_in_a_failed_name_is_escaped(tmp_path):
    (tmp_path / "m.csv").write_text(f"device,path\n{NAMES[-1]},<b>missing")
    arguments = ["batch", str(tmp_path / "m.csv"), *FLAGS, f"--out={tmp_path / 'out'}"]
    run = CliRunner().invoke(main, arguments, color=True)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert (run.exit_code, "\x1b" in run.output) == (2, False)
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert "<b>missing" not in page


def test_recorded_command_repeats_a_device_alone(finished, tmp_path):
    summary = json.loads((finished[0] / "out/devices/007/summary.json").read_text())
    arguments = [
        *shlex.split(summary["command"].replace("\\", "/"))[1:],
        "--no-report",
        f"--out={tmp_path}",
    ]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    assert (
        json.loads((tmp_path / "summary.json").read_text())["parameters"] == summary["parameters"]
    )


def test_rerun_redoes_only_what_changed_or_is_damaged(finished, copy, fitted):
    before = finished[1].to_dataframe()
    shutil.copy(copy / "in1/simulated-iv.csv", copy / "in0")
    (copy / "out/devices/007/posterior.nc").write_bytes(b"cut short")
    (copy / "in3/simulated-iv.csv").unlink()
    after = sb.batch(copy / "wafer.csv", out=copy / "out", workers=0, **OPTIONS).to_dataframe()
    assert fitted == ["broken", "D0", "007"]
    assert after.n["D0"] == pytest.approx(before.n["d0"], abs=0.001)
    assert after.n["007"] == before.n["007"]
    assert after.status["../../up"] == "failed"
    assert not (copy / "out" / before.folder["../../up"] / "summary.json").exists()


def test_command_says_what_failed_and_what_was_skipped(copy, fitted):
    run = CliRunner().invoke(main, ["batch", str(copy / "wafer.csv"), *FLAGS, f"--out={copy}/out"])
    assert (run.exit_code, fitted) == (3, ["broken"])
    assert "6 of them were finished already" in run.output
    assert "Failed: broken" in run.output


def test_other_models_and_unconverged_fits_are_not_pooled(finished):
    entries = list(finished[1]._survey.entries[1:])
    entries[0] = replace(entries[0], digest=replace(entries[0].digest, model="gaussian"))
    entries[1] = replace(entries[1], digest=replace(entries[1].digest, converged=False))
    survey = survey_of(entries)
    assert list(survey.distributions[0].devices) == NAMES[2:]
    assert "only the 4 devices fitted with thermionic" in " ".join(survey.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"material": "Si-n"}, "material"),
        ({"fix": {"phib": 1}}, "phi_b"),
        ({"area": "big"}, "area="),
        ({"model": "thermal"}, "thermionic"),
        ({"workers": -1}, "workers="),
        ({"time_limit": 0}, "time_limit"),
        ({"workers": 1, "scheduler": "tcp://127.0.0.1:1"}, "not both"),
        ({"workers": None}, r"dask\[distributed\]"),
    ],
)
def test_shared_mistakes_stop_the_run_before_it_writes(tmp_path, monkeypatch, options, message):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        "importlib.util.find_spec", lambda n, *a: (n != "distributed" and find(n)) or None
    )
    with pytest.raises(sb.InputError, match=message):
        sb.batch(tmp_path, out=tmp_path / "out", **{"workers": 0} | options)
    assert not (tmp_path / "out").exists()


def test_files_of_others_are_never_replaced(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    (tmp_path / "d1").mkdir()
    with pytest.raises(sb.InputError, match="no batch wrote it"):
        sb.batch(tmp_path / "d1", out=tmp_path, workers=0, overwrite=True)
