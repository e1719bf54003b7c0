"""A mechanism is claimed no more firmly than its tests allow."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import schottky_bayes as sb
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.physics.derived import derived, quantities
from schottky_bayes.physics.registry import built_in
from schottky_bayes.priors.materials import MATERIALS
from schottky_bayes.results.standing import QUESTIONS, Assessment, Outcome
from schottky_bayes.workflow.search.mechanisms import Mechanisms
from schottky_bayes.workflow.search.standing import _measured, _physical

DEVICE = {"material": "n-GaN", "doping": 3e16}
TRUTH = {"phi_b": 0.95, "n": 1.04, "r_s": 20}
LEAK = {"j_pf": 1e-6, "phi_pf": 0.55, "kappa": 5.35}
VOLTAGE = np.concatenate([np.linspace(-20, -0.2, 16), np.linspace(0.05, 0.9, 20)])


def searched(components, truth, among, require=()):
    """Few candidates keep these tests quick."""
    data = sb.simulate(
        f"thermionic+{components}",
        TRUTH | truth,
        temperatures=(280, 320, 360, 400),
        voltage=VOLTAGE,
        area=0.01,
        **DEVICE,
    )
    forbid = [name for name in built_in() if name not in ("thermionic", *among, *require)]
    return sb.analyse(data, require=require, forbid=forbid, ess=100, jobs=1, **DEVICE)


def outcomes(found, name):
    (assessment,) = (own for own in found.search.assessments if own.name == name)
    return {outcome.test: outcome.passed for outcome in assessment.outcomes}


@pytest.fixture(scope="module")
def sound():
    return searched("poole-frenkel", LEAK, ["poole-frenkel", "power-law"])


def test_a_true_and_clear_mechanism_is_established(sound):
    assert outcomes(sound, "poole-frenkel") == dict.fromkeys(set(QUESTIONS) - {"distinct"}, True)
    assert "The data establish poole-frenkel (> 0.99)." in sound.verdict


def test_a_barrier_model_without_a_rival_is_not_established(sound):
    assert sound.components["thermionic"] == pytest.approx(1)
    assert sound.standing["thermionic"] == "shape"


def test_the_report_shows_each_test(sound, tmp_path):
    sb.save(sound, tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "The tests of poole-frenkel (established)" in page
    assert "That held for poole-frenkel." in (tmp_path / "out" / "methods.tex").read_text()
    assert all(question in page for test, question in QUESTIONS.items() if test != "distinct")


def test_a_probable_mechanism_with_an_unphysical_value_is_only_a_shape():
    found = searched("poole-frenkel", LEAK | {"kappa": 1.6, "phi_pf": 0.8}, ["poole-frenkel"])
    assert found.components["poole-frenkel"] > 0.99
    assert outcomes(found, "poole-frenkel")["physical"] is False
    assert found.standing["poole-frenkel"] == "shape"
    words = " ".join(found.verdict)
    assert "The curves need a reverse leak that rises with the field and with warmth:" in words
    assert "perhaps poole-frenkel (> 0.99), but kappa_over_optical is" in words


def test_a_required_part_that_moves_nothing_is_only_possible():
    found = searched("activated-shunt", {"r_sh": 1e8, "e_sh": 0.3}, ["activated-shunt"], ["drift"])
    assert found.components["drift"] == pytest.approx(1)
    assert outcomes(found, "drift")["needed"] is False
    assert found.standing["drift"] == "possible"


def test_a_limit_or_an_unconverged_run_is_no_measurement(sound):
    fit, part = sound.best, built_in()["poole-frenkel"]
    for status in ("upper limit", "prior only"):
        loose = {**fit.parameters, "kappa": replace(fit.parameters["kappa"], status=status)}
        assert _measured([part], replace(fit, parameters=loose)).passed is False
    assert _measured([part], replace(fit, converged=False)).passed is None


def test_an_outside_component_is_tested_by_its_own_ranges(sound):
    def outside(**own):
        return [sb.ParallelPath(name="mine", conductance=lambda temperature, p: 0.0, **own)]

    assert _physical(outside(physical_test={"kappa": (3, 8)}), sound.best).passed is True
    assert _physical(outside(physical_test={"kappa": (10, 20)}), sound.best).passed is False
    assert _physical(outside(physical_test={"absent": (0, 1)}), sound.best).passed is None
    assert _physical(outside(), sound.best).passed is None
    for wrong in ({"kappa": (8, 3)}, {"kappa": 5}, (3, 8)):
        with pytest.raises(sb.InputError, match="the lowest and the highest"):
            outside(physical_test=wrong)


@pytest.mark.parametrize("part", built_in().values(), ids=lambda part: part.name)
def test_a_physical_test_names_what_a_fit_gives(part):
    assert set(part.physical_test) <= {*part.parameter_names, *quantities()}


def test_the_copy_of_a_component_is_tested_on_its_own_values():
    *_, second = contact_of("thermionic+low-patch+low-patch").paths
    assert set(second.physical_test) == {"d_lp_2", "n_lp_2"}


def test_the_hydrogenic_depth_is_the_published_one():
    # Sze and Ng give 7 meV for a donor in GaAs, and 5.8 meV is measured.
    values = dict(MATERIALS["n-GaAs"].constants) | TRUTH | {"r_f": 1.0, "e_f": 0.0058, "area": 0.01}
    ratio = derived(contact_of("thermionic+freeze-out"), values, 300.0)["e_f_over_hydrogenic"]
    assert ratio == pytest.approx(1, abs=0.2)


@given(st.lists(st.sampled_from([True, False, None]), min_size=6, max_size=6))
def test_the_words_never_claim_more_than_the_tests(answers):
    tests = tuple(Outcome(test, own, test) for test, own in zip(QUESTIONS, answers, strict=True))
    assessments = [Assessment("thermionic", tests[1:]), Assessment("hopping", tests)]
    chances = {"thermionic": 1.0, "hopping": 1.0, "drift": 0.2, "t0": 0.001}
    mechanisms = Mechanisms(assessments, [["thermionic"], ["hopping"]], [], chances, [])
    words, standing = " ".join(mechanisms.sentences()), mechanisms.standing
    claimed = words.startswith("The data establish") and "hopping" in words.partition(").")[0]
    assert claimed == all(answers) == (standing["hopping"] == "established")
    assert ("nearly as close without hopping" in words) == (not answers[0])
    assert standing["drift"] == "possible" and "t0" not in standing
