import csv
import json
import re

import pandas as pd
import pytest

import schottky_bayes as sb
from schottky_bayes.physics.registry import all_models
from schottky_bayes.report.methods import Methods, methods
from schottky_bayes.sampling.ensembles import Ensembles
from support import PUBLISHED, SIMULATED

WILKINSON = PUBLISHED / "wilkinson-d7as1.csv"


@pytest.mark.parametrize(
    ("file", "options", "figure", "words", "card"),
    [
        (WILKINSON, {}, "fit-rac", "A barrier height needs", True),
        (
            PUBLISHED / "bennett-table1.csv",
            {"material": "n-Si"},
            "fit-is",
            "misses the table of saturation currents",
            False,
        ),
        (
            SIMULATED / "patches" / "cv.csv",
            {"material": "n-GaAs", "area": 0.0143},
            "fit-cv",
            '>mean barrier (phi_b)</td><td data-name="value">0.72',
            False,
        ),
        (
            SIMULATED / "thermionic" / "iv.csv",
            {"material": "n-Si", "area": 7.85e-3, "per_temperature": "phi_b,n,r_s"},
            "fit-iv",
            '(phi_b[280K])</td><td data-name="value">0.7',
            True,
        ),
    ],
)
def test_every_kind_of_fit_has_a_report(tmp_path, file, options, figure, words, card):
    sb.save(sb.fit(file, ess=200, **options), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert words in page
    assert len(page) < 5e6
    assert (tmp_path / "figures" / f"{figure}.png").is_file()
    assert (tmp_path / "spice.lib").is_file() == card


def test_an_interrupted_run_says_so_in_every_file(tmp_path, monkeypatch):
    advance = Ensembles.advance

    def interrupting(self, steps):
        if self.steps >= 8:
            raise KeyboardInterrupt
        advance(self, steps)

    monkeypatch.setattr(Ensembles, "advance", interrupting)
    sb.save(sb.fit(WILKINSON), tmp_path)
    for name in ("report.html", "parameters.tex", "methods.tex", "spice.lib", "spice-draws.lib"):
        assert "not converge" in (tmp_path / name).read_text(encoding="utf-8").lower()


def test_the_table_holds_the_result(saved, thermionic):
    with (saved("thermionic") / "parameters.csv").open() as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    for name, estimate in {**thermionic.parameters, **thermionic.derived}.items():
        own = rows[name]["contact_upper" if name in thermionic.measured else "upper"]
        assert float(own) == pytest.approx(estimate.upper, rel=1e-7, abs=0)
    tex = (saved("thermionic") / "parameters.tex").read_text()
    assert re.search(
        r"\$R_\{sh\}\$ & \$> [\d.]+\\times10\^\{\d+\}\$ & lower limit & \$\\Omega\$ \\\\", tex
    )


def test_the_methods_say_what_was_done_and_every_citation_has_an_entry(saved, thermionic):
    tex = (saved("comparison") / "methods.tex").read_text()
    cited = {key for keys in re.findall(r"\\cite\{(.*?)\}", tex) for key in keys.split(",")}
    entries = re.findall(r"@\w+\{(\w+),", (saved("comparison") / "references.bib").read_text())
    assert cited == set(entries) > {"emcee", "corner", "tataroglu2009"}
    assert "ranked by their evidence" in tex
    assert "uncertain by 0.3 K" in methods(thermionic).text
    plain = methods(sb.fit(WILKINSON, noise="independent", fix={"n": 1.07}, ess=200)).text
    assert "treated as independent" in plain
    assert "n = 1.07" in plain
    assert "uncertain by" not in plain
    for model in all_models():
        assert Methods((model.references,)).bibtex.count("@") == len(model.references)


def test_awkward_names_stay_text(saved):
    folder = saved("outside")
    with (folder / "parameters.csv").open() as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=1+1 $x_{" in cells
    assert not any(cell.startswith("=") for cell in cells)
    tex = (folder / "parameters.tex").read_text()
    assert r"=1+1 \$x\_\{ &" in tex
    assert r"50\%\_a\&b two .include" in tex
    assert not re.search(r"(?<!\\)[%$&]", (folder / "methods.tex").read_text())
    assert "<script>alert" not in (folder / "report.html").read_text(encoding="utf-8")


def test_the_shares_at_each_point_add_up_to_one(saved, shunted):
    table = pd.read_csv(saved("shunted") / "shares.csv")
    sums = table.groupby(["temperature", "voltage", "share_of"])["median"].sum()
    assert len(sums) > 200
    assert list(sums) == pytest.approx([1] * len(sums), abs=1e-6)
    assert list(table) == list(shunted.shares(0.1, 300))


def test_an_analysis_reports_its_search(saved, analysis):
    page = (saved("analysis") / "report.html").read_text(encoding="utf-8")
    for words in ("Which mechanisms?", "Error budget", "there is no C-V data: graded-doping"):
        assert words in page
    text = methods(analysis).text
    assert "2 barrier models and 2 further components" in text
    assert f"{len(analysis.tried)} of them were ranked by Laplace" in text
    assert "% for the forward I-V branch" in text
    assert "cut posterior" in text and "restricted likelihood" not in text
    assert "equal prior probabilities" not in text


def test_a_model_that_misses_gives_no_barrier_as_the_answer_in_any_file(saved):
    folder = saved("missed")
    page = (folder / "report.html").read_text(encoding="utf-8")
    opening, rest = page.split('class="answer refused">')[1].split("</section>", 1)
    assert opening.startswith("The thermionic model does not describe these data")
    assert " eV" not in opening and "phi_b" not in opening
    assert rest.index("do not quote these values") < rest.index(">phi_b<")
    assert "do not quote these values" in (folder / "parameters.csv").read_text()
    assert "R_s" not in (folder / "parameters.tex").read_text()
    assert json.loads((folder / "summary.json").read_text())["describes_data"] is False
