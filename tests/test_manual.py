"""The manual's tutorials and commands work, and it names the whole public surface."""

import json
import re
import runpy
import shlex
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import schottky_bayes as sb
from schottky_bayes.cli import main
from schottky_bayes.physics import registry
from schottky_bayes.workflow.search import scope
from support import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
TUTORIALS = runpy.run_path(str(DOCS / "extensions" / "refresh_tutorials.py"))


def text_of(page):
    return (DOCS / page).read_text(encoding="utf-8")


def commands(page):
    text = text_of(page).replace("\\\n", " ")
    return [shlex.split(line) for line in re.findall(r"^ *schottky-bayes (.*)", text, re.M)]


def run(words):
    outcome = CliRunner().invoke(main, words, catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    return outcome.output


def follow(page):
    """Run a tutorial in the working folder, and check what both tutorials say of the answer."""
    _, variables = TUTORIALS["run"](text_of(page))
    pictures = TUTORIALS["pictures"](text_of(page))
    assert pictures
    for shown, drawn in pictures.items():
        assert (DOCS / shown).is_file() and Path(drawn).is_file()
    found = sb.load("results")
    assert found.best.model == "gaussian+poole-frenkel"
    assert found.converged and not found.best.warnings
    assert list(found.components)[:2] == ["poole-frenkel", "gaussian"]
    assert (found.standing["poole-frenkel"], found.standing["gaussian"]) == ("established", "shape")
    assert found.headline["phi_b[mean]"].lower < 1.15 < found.headline["phi_b[mean]"].upper
    for name, truth in (("sigma_s", 0.08), ("phi_pf", 0.55), ("kappa", 5.4)):
        estimate = found.best.parameters[name]
        assert abs(estimate.median - truth) < 3 * estimate.sd
    return variables


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("tutorial.md")
    assert any("not described" in warning for warning in sb.load("textbook").warnings)

    reference = text_of("reference.md")
    for file in ("results/comparison.json", "textbook/summary.json"):
        keys = json.loads(Path(file).read_text(encoding="utf-8"))
        assert not [key for key in keys if f"`{key}`" not in reference]


def test_the_tutorial_in_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    variables = follow("tutorial-python.md")
    assert variables["best"].parameters["r_sh"].status == "lower limit"
    assert any("not described" in warning for warning in variables["textbook"].warnings)


@pytest.mark.parametrize(
    "words", [words for page in PAGES for words in commands(page)], ids=lambda words: words[0]
)
def test_commands_on_the_readers_own_files_have_valid_flags(words):
    command = main.get_command(click.Context(main), words[0])
    assert command.make_context(words[0], words[1:]).params


def test_the_demo(tmp_path):
    printed = run(["demo", "--out", str(tmp_path)])
    assert "Simulated" in printed and "The most probable contact is patches." in printed
    for name in ("simulated", "wilkinson"):
        assert (tmp_path / name / "report.html").is_file()
        assert str(tmp_path / name / "report.html") in printed


def test_the_reference_names_everything_public():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    for module in (sb, sb.priors, sb.plots):
        for name in module.__all__:
            assert getattr(module, name) is not None
            assert re.search(rf"[`.]{name}\b", reference), name


def test_the_manual_names_every_command_and_flag():
    manual, reference = "".join(map(text_of, PAGES)), text_of("reference.md")
    context = click.Context(main)
    for name in main.list_commands(context):
        assert re.search(rf"^\| `{name}\b", reference, re.M), name
        for parameter in main.get_command(context, name).params:
            if isinstance(parameter, click.Option):
                # The reading options are listed under their names as keywords.
                assert parameter.opts[0] in manual or f"`{parameter.name}`" in text_of("input.md")


def test_the_page_of_models_lists_every_part():
    assert not [
        name for name in registry.built_in() if f"\n| `{name}` |" not in text_of("models.md")
    ]


def test_the_manuals_component_can_be_simulated(monkeypatch):
    monkeypatch.setattr(registry, "_outside", {})
    exec("".join(re.findall(r"```python\n(.*?)```", text_of("models.md"), re.DOTALL)), {})
    truth = {"phi_b": 1.2, "n": 1, "r_s": 1, "i_edge": 1e-6, "v_edge": 1}
    (curve,) = sb.simulate(
        "thermionic+edge-leakage", truth, temperatures=300, voltage=[-1], material="n-Si", area=1e-3
    )
    assert curve.value[0] == pytest.approx(-1.175e-6, rel=0.05)  # sinh(1), with 1 % of noise


def test_the_manual_states_the_prior_of_the_search():
    assert f"prior probability by 1/{1 / scope.ODDS_OF_A_COMPONENT:g}" in text_of("analyse.md")
