"""Starting values, models from outside the package, and the `models` command."""

import re
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

from schottky_bayes.cli import main
from schottky_bayes.errors import InputError
from schottky_bayes.physics import registry
from schottky_bayes.physics.constants import K_B
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.part import Apparent
from schottky_bayes.physics.registry import all_models, get_model, register_model
from schottky_bayes.priors import PARAMETERS, Parameter
from schottky_bayes.priors.distributions import Normal
from support import ROOT
from support.physics import ac_resistance, current, ideality, saturation_current

V = np.array([-200, -1, -1e-3, 0, 0.1, 0.4, 1, 200])


@pytest.fixture(autouse=True)
def private_registry(monkeypatch):
    monkeypatch.setattr(registry, "_outside", {})


def plain_diode(v, temperature, p):
    kt = K_B * temperature
    i_s = p["area"] * p["richardson"] * temperature**2 * np.exp(-p["phi_b"] / kt)
    return i_s * np.expm1(v / (p["n"] * kt))


def line_barrier(model, p, t):
    return K_B * t * np.log(p["area"] * p["richardson"] * t**2 / saturation_current(model, p, t))


OUTSIDE = Model(name="mine", current=plain_diode, parameters=("n",))


@pytest.mark.parametrize("temperatures", [[300.0], [300.0, 300.0], [200.0, 250.0, 300.0]])
@pytest.mark.parametrize("cv_barrier", [None, 0.78])
def test_starts_are_allowed_and_one_is_near_the_curve(model, typical, temperatures, cv_barrier):
    p, t = typical(model), np.array(temperatures)
    apparent = Apparent(t, line_barrier(model, p, t), ideality(model, p, t), 10.0, cv_barrier)
    constants = {name: p[name] for name in ("area", "richardson", *model.needs)}
    starts = model.starts(apparent, constants)
    assert 2 <= len(starts) <= 6
    misses = []
    for start in starts:
        assert {"phi_b", *model.parameter_names} <= set(start)
        assert all(np.isfinite(PARAMETERS[k].prior.log_pdf(value)) for k, value in start.items())
        assert model.allowed(t, constants | start).all()
        shown = line_barrier(model, constants | start, t)
        misses.append(abs(np.median(shown - apparent.barrier)))
    assert min(misses) < 0.01


@pytest.mark.parametrize(("barrier", "n"), [(0.05, 0.5), (0.2, 25.0), (3.0, 1.0)])
def test_starts_are_finite_for_absurd_apparent_values(model, typical, barrier, n):
    apparent = Apparent(np.array([10.0, 700.0]), np.full(2, barrier), np.full(2, n), 0.0, -0.1)
    for start in model.starts(apparent, typical(model)):
        assert np.isfinite(list(start.values())).all()


def test_an_outside_model_gets_every_effect(typical, effect):
    built_in = get_model("thermionic")
    p = typical(built_in, **effect, t0=30.0, area=np.array([[1e-3], [1e-2]]))
    assert_allclose(current(OUTSIDE, p, V, 250.0), current(built_in, p, V, 250.0), rtol=1e-9)
    assert_allclose(
        ac_resistance(OUTSIDE, p, V[2:], 250.0), ac_resistance(built_in, p, V[2:], 250.0), 1e-6
    )
    assert_allclose(ideality(OUTSIDE, p, 250.0), 1.12, rtol=0.01)


def test_an_outside_model_may_be_undefined_past_its_range(typical):
    def bounded(v, temperature, p):
        return plain_diode(v, temperature, p) + 0 * np.sqrt(0.5 - v)

    p, v = typical(OUTSIDE, r_s=100.0), np.array([0.2, 2.0, 1e5])
    i = current(replace(OUTSIDE, current=bounded), p, v, 300.0)
    assert_allclose(i[:2], current(OUTSIDE, p, v[:2], 300.0))
    assert np.isnan(i[2])


def test_the_manuals_example_runs(typical):
    manual = (ROOT / "docs" / "models.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})
    model, ideal = get_model("field-lowering"), get_model("thermionic")
    p = typical(ideal, n=1.0, r_s=10.0)
    assert_allclose(current(model, p | {"alpha": 0.0}, V, 300.0), current(ideal, p, V, 300.0))
    assert current(model, p | {"alpha": 0.02}, V, 300.0)[1] < 2 * current(ideal, p, V, 300.0)[1]


def test_registration():
    assert get_model(register_model(OUTSIDE).name).barrier == "mine"
    again = register_model(replace(OUTSIDE, summary="Second try."))
    assert [model for model in all_models() if model.name == "mine"] == [again]
    with pytest.raises(InputError, match="Did you mean 'patches'"):
        get_model("patch")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": "thermionic"}, "built in"),
        ({"name": "../up"}, "use letters"),
        ({"current": 3}, "must be a function"),
        ({"parameters": "n"}, "needs a comma"),
        ({"parameters": ("n", "n")}, "twice"),
        ({"parameters": (PARAMETERS["n"],)}, "built-in parameter"),
        ({"needs": ("dopping",)}, "Did you mean 'doping'"),
    ],
)
def test_a_bad_model_is_refused_with_the_mend(changes, message):
    with pytest.raises(InputError, match=message):
        register_model(replace(OUTSIDE, **changes))


def test_command_lists_every_model_parameter_and_effect():
    result = CliRunner().invoke(main, ["models"])
    assert result.exit_code == 0
    text = " ".join(result.output.split())
    for model in all_models():
        assert all(part in text for part in (model.name, model.assumptions, model.data))
        assert all(str(PARAMETERS[name].prior) in text for name in model.parameter_names)
    assert all(component.name in text for component in registry.all_components())


def test_command_shows_one_model_and_keeps_its_text_as_text():
    own = Parameter("k", "[red]", "k", "A \x1b[2J knob", Normal(0, 1), "Because [/b].")
    register_model(replace(OUTSIDE, parameters=(own,), summary="[bold]Mine[/oops]"))
    output = CliRunner().invoke(main, ["models", "mine"]).output
    assert all(text in output for text in ("[bold]Mine[/oops]", "[red]", "Because [/b]."))
    assert "\x1b" not in output
    assert "patches" not in output


def test_command_suggests_the_nearest_name():
    result = CliRunner().invoke(main, ["models", "gausian"])
    assert result.exit_code == 2
    assert "Did you mean 'gaussian'" in result.output
