"""Contacts from names: any order, the errors, and components from outside the package."""

import importlib
import sys

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import schottky_bayes as sb
from schottky_bayes.cli import main
from schottky_bayes.physics import paths, registry, response
from schottky_bayes.physics.assembling import contact_of, switched_on
from schottky_bayes.physics.constants import EPS0, K_B, Q
from schottky_bayes.priors import LogNormal, Parameter

DIODE = {"phi_b": 0.8, "n": 1.1, "r_s": 20.0, "area": 1e-3, "richardson": 112.0}
SILICON = {"doping": 1e16, "eps_r": 11.7, "n_band_300": 2.8e19}
KNOB = Parameter("knob", "", "k", "A knob", LogNormal(1, 1), "Any.")


@pytest.fixture(autouse=True)
def private_registry(monkeypatch):
    monkeypatch.setattr(registry, "_outside", {})


@given(st.permutations(["thermionic", "recombination", "epilayer", "drift", "activated-shunt"]))
def test_any_order_means_the_same_contact(names):
    expected = "thermionic+activated-shunt+recombination+epilayer+drift"
    assert contact_of(" + ".join(names)).name == contact_of(names).name == expected


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("gaussian+recombinaton", "Did you mean 'recombination'"),
        ("gaussian+", "Unknown model or component ''"),
        ("gaussian+patches", "one barrier model"),
        ("drift", "needs a barrier model, as in thermionic.drift"),
        ("gaussian+drift+drift", "named twice"),
        ("gaussian+t0", "acts on n.*use one of: thermionic"),
    ],
)
def test_an_impossible_contact_is_refused_with_the_mend(name, message):
    with pytest.raises(sb.InputError, match=message):
        contact_of(name)


def test_a_named_parameter_switches_its_component_on_and_leaves_the_name():
    contact = switched_on(contact_of("thermionic"), ["tau", "e_sh", "r_sh", "r_s", "x_epi"])
    assert contact.name == "thermionic"
    assert [c.name for c in contact.components] == ["activated-shunt", "recombination", "epilayer"]


def test_the_command_lists_components_under_their_kind():
    text = CliRunner().invoke(main, ["models"]).output
    marks = ["Barrier models", "Parallel paths", "\nrecombination", "Series elements", "\nepilayer"]
    places = [text.index(mark) for mark in (*marks, "Doping profiles", "Temperature laws", "\nt0")]
    assert places == sorted(places)


def test_one_new_file_is_all_that_a_built_in_path_takes(tmp_path, monkeypatch):
    (tmp_path / "trial.py").write_text(
        "import schottky_bayes as sb\n"
        "class Trial(sb.ParallelPath):\n"
        "    name = 'trial'\n"
        "    def conductance(self, temperature, p): return 1e-6\n"
    )
    monkeypatch.setattr(paths, "__path__", [*paths.__path__, str(tmp_path)])
    importlib.invalidate_caches()
    try:
        assert "trial" in registry.built_in.__wrapped__()
    finally:
        del sys.modules[f"{paths.__name__}.trial"]


def test_outside_components_of_every_kind_solve_the_circuit():
    parts = [
        "thermionic",
        sb.ParallelPath(name="cubic", current=lambda v, t, p, depletion: 1e-6 * v**3),
        sb.SeriesElement(
            name="soft", drop=lambda i, v, t, p, depletion: 0.1 * np.arcsinh(i / 1e-4)
        ),
        sb.TemperatureLaw(name="warm", apply=lambda p, t: {"r_s": p["r_s"] * t / 300}),
    ]
    contact, voltage = switched_on(contact_of(parts), ["r_s"]), np.array([-20, -1, 0.1, 0.5, 2.0])
    kt = K_B * 330

    def current(v):
        return 1e-3 * 112 * 330**2 * np.exp(-0.8 / kt) * np.expm1(v / (1.1 * kt)) + 1e-6 * v**3

    def excess(v, total):
        return v + 22 * current(v) + 0.1 * np.arcsinh(current(v) / 1e-4) - total

    expected = [current(brentq(excess, -21, 2, (total,), xtol=1e-15)) for total in voltage]
    assert_allclose(response.current(contact, DIODE, voltage, 330.0), expected, rtol=1e-10)
    drops = response.element_drops(contact, DIODE, voltage, 330.0)
    assert_allclose(drops["resistor"], 22 * np.array(expected), rtol=1e-9)
    assert_allclose(sum(drops.values()), voltage, rtol=1e-9)


def test_an_outside_profile_shapes_the_capacitance_and_the_field():
    slab = sb.DopingProfile(
        name="slab",
        width=lambda psi, p: 1e-4 + 0 * psi,
        charge=lambda psi, p: EPS0 * p["eps_r"] * psi / 1e-4,
    )
    contact, p, v = contact_of(["thermionic", slab]), DIODE | SILICON, np.array([-5.0, -1.0])
    assert_allclose(response.capacitance(contact, p, v, 300.0), 1e-3 * 11.7 * EPS0 / 1e-4)
    assert_allclose(np.diff(contact.depletion(v, 300.0, p).field), -4e4)
    with pytest.raises(sb.InputError, match="cannot be combined with interface-layer"):
        contact_of(["interface-layer", slab])


def test_the_field_after_punch_through_is_that_of_a_trapezium():
    p = DIODE | SILICON | {"max_width": 1e-4}
    depletion = contact_of("thermionic").depletion(np.array([-50.0]), 300.0, p)
    assert_allclose(depletion.field, depletion.bending / 1e-4 + Q * 1e16 * 1e-4 / (2 * 11.7 * EPS0))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": "shunt"}, "built in"),
        ({"name": "a+b"}, "use letters"),
        ({"curent": 1}, "has no `curent`"),
        ({"parameters": KNOB}, "needs a comma"),
        ({"parameters": (sb.priors.PARAMETERS["tau"],)}, "built-in parameter"),
        ({"needs": ("dopping",)}, "Did you mean 'doping'"),
    ],
)
def test_a_bad_component_is_refused_with_the_mend(changes, message):
    described = {"name": "mine", "current": lambda v, t, p, depletion: v} | changes
    with pytest.raises(sb.InputError, match=message):
        sb.register_component(sb.ParallelPath(**described))


def test_a_model_keeps_names_that_became_built_in_later():
    lifetime = Parameter("tau", "", "t", "Not the lifetime", LogNormal(1, 1), "Any.")
    model = sb.register_model(sb.Model(name="drift", current=np.add, parameters=(lifetime,)))
    contact = switched_on(contact_of("drift"), ["tau"])
    assert contact.barrier is model
    assert not contact.components
