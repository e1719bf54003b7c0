import json
import subprocess
import sys
from dataclasses import replace

import arviz
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import schottky_bayes as sb
from schottky_bayes.estimate import rounded
from schottky_bayes.results.comparison import Score
from schottky_bayes.storage import documents, netcdf
from support import ROOT, SIMULATED
from support.processes import started


@pytest.fixture(scope="module")
def result():
    files = sorted((SIMULATED / "thermionic-diffusion").glob("*.csv"))
    options = {"material": "n-Si", "area": 4.9e-4, "v_range": "-4:", "fix": {"r_sh": np.inf}}
    return sb.fit(files, "thermionic-diffusion", ess=100, **options)


def test_a_result_comes_back_whole(result, tmp_path):
    sb.save(result, tmp_path, report=False)
    loaded = sb.load(tmp_path)
    assert documents.summary(loaded) == documents.summary(result)
    assert loaded.state.settings == result.state.settings
    assert list(loaded.draws) == list(result.draws)
    for name, draws in result.draws.items():
        np.testing.assert_array_equal(loaded.draws[name], draws)
    for before, after in zip(result.data, loaded.data, strict=True):
        np.testing.assert_equal(vars(after), vars(before))
    assert loaded.predict([-1, 0.1], 280).equals(result.predict([-1, 0.1], 280))
    u = result.state.best[None]
    assert loaded.state.posterior.log_density(u) == pytest.approx(
        result.state.posterior.log_density(u)
    )


def test_arviz_opens_the_file_and_agrees_on_the_diagnostics(result, tmp_path):
    sb.save(result, tmp_path, report=False)
    opened = arviz.from_netcdf(tmp_path / "posterior.nc")
    stored = json.loads((tmp_path / "summary.json").read_text())["parameters"]["phi_b"]
    assert float(arviz.rhat(opened, var_names=["phi_b"])["phi_b"]) == pytest.approx(
        stored["r_hat"], abs=2e-3
    )
    assert float(opened.posterior["phi_b"].median()) == pytest.approx(stored["median"])
    assert result.to_arviz().posterior["delta_v"].shape[0] == 4


def test_other_results_are_replaced_only_when_asked_and_only_ours(result, tmp_path):
    sb.save(result, tmp_path, report=False)
    (tmp_path / "mine.txt").write_text("notes")
    with pytest.raises(sb.InputError, match="overwrite=True"):
        sb.save(result, tmp_path, report=False)
    sb.save(replace(result, converged=False), tmp_path, report=False, overwrite=True)
    assert not sb.load(tmp_path).converged
    assert (tmp_path / "mine.txt").read_text() == "notes"


def test_what_is_not_a_result_is_refused(result, tmp_path, monkeypatch):
    with pytest.raises(sb.InputError, match="no posterior"):
        sb.load(tmp_path)
    (tmp_path / "posterior.nc").write_bytes(b"not netcdf")
    with pytest.raises(sb.InputError, match="damaged"):
        sb.load(tmp_path)
    monkeypatch.setattr(netcdf, "FORMAT_VERSION", 99)
    netcdf.write(result, tmp_path / "posterior.nc")
    with pytest.raises(sb.InputError, match="later release"):
        sb.load(tmp_path)


@given(st.floats(-1e20, 1e20), st.floats(1e-9, 3))
def test_rounding_keeps_what_is_known(median, relative):
    half = relative * max(abs(median), 1e-30)
    shown = rounded(sb.Estimate(median, half / 2, median - half, median + half, ""))
    assert [float(text) for text in shown] == pytest.approx(
        [median, median - half, median + half], abs=0.5 * half, rel=0
    )


def test_rounding_drops_what_is_not():
    estimate = sb.Estimate(0.78063219, 8e-4, 0.77891, 0.78224, "eV")
    assert str(estimate) == "0.7806 eV (95 %: 0.7789 to 0.7822)"
    assert rounded(sb.Estimate(9.97e11, 1e15, 1.6e5, 6.5e18, ""))[0] == "1.0e12"
    assert rounded(sb.Estimate(-1e-14, 1e-12, -2e-12, 1.9e-12, ""))[0] == "0.0e-12"


HOLDER = "import h5py, sys; file = h5py.File(sys.argv[1], 'r+'); print(flush=True); input()"


def test_a_file_that_another_program_holds_open_is_read(result, tmp_path):
    sb.save(result, tmp_path, report=False)
    words = sys.executable, "-c", HOLDER, tmp_path / "posterior.nc"
    with started(*words, stdin=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == "\n"
        try:
            assert sb.load(tmp_path).parameters == result.parameters
        except sb.InputError as error:
            assert sys.platform == "win32" and "in use" in str(error)  # its locks are binding


def test_a_file_that_may_not_be_read_is_not_called_damaged(result, tmp_path, monkeypatch):
    def refuse(path):
        raise PermissionError(13, "Permission denied")

    sb.save(result, tmp_path, report=False)
    monkeypatch.setattr("pathlib.Path.read_bytes", refuse)
    with pytest.raises(sb.InputError, match="in use"):
        sb.load(tmp_path)


def test_contacts_get_folders_that_windows_allows(result, tmp_path):
    plain, long = "gaussian+poole-frenkel+trap-tunnelling", "+".join(["activated-shunt"] * 12)
    names = [plain, long, f"{long}+t0", "aux", "Rim", "rim"]
    ranking = tuple(Score(name, 0.0, 0.1, 1 / 6, True, True) for name in names)
    fits = {name: replace(result, model=name) for name in names}
    sb.save(sb.Comparison(ranking, fits, {}, (), {}, ()), tmp_path, report=False)
    folders = {path.name.lower() for path in tmp_path.iterdir() if path.is_dir()}
    assert len(folders) == 6 and plain in folders and "aux" not in folders
    assert max(map(len, folders)) <= 64
    assert [fit.model for fit in sb.load(tmp_path).fits.values()] == names


def test_writing_and_reading_import_no_slow_library(tmp_path):
    script = (
        "import sys, schottky_bayes as sb; sb.save(sb.load(sys.argv[1]), sys.argv[2], "
        "report=False);"
        "print({'arviz', 'xarray', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    stored = ROOT / "tests" / "reference" / "format-1" / "thermionic"
    with started(sys.executable, "-c", script, stored, tmp_path) as process:
        assert process.communicate() == ("set()\n", "")
