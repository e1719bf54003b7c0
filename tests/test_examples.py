"""Every example runs, and prints what it is there to show."""

import re
import runpy

import pytest

from schottky_bayes.physics import registry
from support import ROOT

# A value that was simulated or published, which the printed interval must hold.
EXPECTED = {
    "adding_a_component.py": ("v_edge", 1.5),
    "adding_a_model.py": ("alpha", 0.04),
    "bennett_1987.py": ("n", 1.019),  # the mean of his values from 250 K up
    "dogan_2006.py": ("patch_lowering", 0.082),
    "own_files/run.py": ("phi_b", 0.76),
    "singh_1994.py": ("tunnelling_exponent", 4.9),
    "tataroglu_2009.py": ("n_ss[400K]", 3.22e12),
    "wilkinson_1974.py": ("r_s_exponent", 2.5),
}
SCRIPTS = sorted(p.relative_to(ROOT / "examples").as_posix() for p in ROOT.glob("examples/**/*.py"))


@pytest.mark.parametrize("name", SCRIPTS)
def test_script(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_outside", {})
    runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
    printed = capsys.readouterr().out
    quantity, value = EXPECTED[name]
    interval = re.search(rf"^{re.escape(quantity)}: .*95 %: (\S+) to (\S+)\)", printed, re.M)
    assert float(interval[1]) < value < float(interval[2])
    assert "NOT converged" not in printed


def test_notebook(tmp_path):
    nbclient = pytest.importorskip("nbclient", reason="the dev extra runs the notebook")
    import nbformat

    notebook = nbformat.read(ROOT / "examples" / "notebook.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path)
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())
    ]
    assert any("image/png" in data for data in shown)
    assert any(
        "The thermionic model describes the data" in data.get("text/html", "") for data in shown
    )
