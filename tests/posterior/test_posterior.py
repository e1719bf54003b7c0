from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

import schottky_bayes as sb
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.optimise.start import find_start
from schottky_bayes.posterior.problem import build_problem
from schottky_bayes.posterior.settings import Settings
from schottky_bayes.posterior.shared_misfit import loosened
from schottky_bayes.sampling.driver import sample
from schottky_bayes.sampling.evidence import evidence_of
from schottky_bayes.sampling.proposal.density import Proposal
from schottky_bayes.workflow.fit import first_proposal
from support import SIMULATED

IV = SIMULATED / "thermionic" / "iv.csv"
SILICON = {"material": "n-Si", "area": 7.85e-3}


def problem(model="thermionic", **settings):
    data = sb.read(IV, area=7.85e-3)
    return build_problem(
        contact_of(model), data, Settings.from_mapping({"material": "n-Si", **settings})
    )


class Flat(Posterior):
    def log_likelihood(self, x):
        return np.zeros(len(x))


def sample_prior(posterior):
    flat = Flat(posterior.contact, posterior.layout, posterior.observations, posterior.noise)
    size, rng = len(posterior.layout.unknowns), np.random.default_rng(0)
    start = Proposal.around(np.full((1, size), 0.3), 0.5 * np.eye(size)[None], np.zeros(1))
    run = sample(flat.log_density, start, rng, ess=4000)
    x = posterior.layout.constrained(run.draws.reshape(-1, size))
    return dict(zip(posterior.layout.names, x.T, strict=True)), evidence_of(
        run, flat.log_density, rng
    )


def test_a_flat_likelihood_returns_the_prior():
    prior = {"phi_b": "uniform(0.5,1)", "r_s": "loguniform(1,1000)", "n": "normal(1,0.1,0.95,2)"}
    draws, evidence = sample_prior(problem(prior=prior).posterior)
    expected = {
        "phi_b": stats.uniform(0.5, 0.5),
        "r_s": stats.loguniform(1, 1000),
        "n": stats.truncnorm(-0.5, 10, 1, 0.1),
        "richardson": stats.lognorm(0.2, scale=112),
    }
    for name, reference in expected.items():
        # The 0.1 % point of Kolmogorov's statistic for 4000 independent draws.
        assert stats.kstest(draws[name], reference.cdf).statistic < 1.95 / 4000**0.5, name
    assert evidence.value == pytest.approx(0, abs=0.03)


def test_a_joint_constraint_leaves_the_prior_normalised():
    posterior = problem("two-barrier").posterior
    draws, evidence = sample_prior(posterior)
    assert np.all(draws["phi_b2"] < draws["phi_b"])
    assert posterior.log_prior_mass < -0.3
    assert evidence.value == pytest.approx(0, abs=0.05)


def test_quick_fit_is_deterministic_and_matches_curve_fit():
    voltage = np.linspace(0.1, 0.3, 60)

    def log_current(v, i_s, n):
        return np.log(i_s * 1e-9 * np.expm1(v / (n * 8.617333262e-5 * 300)))

    measured = log_current(voltage, 2, 1.1) + np.random.default_rng(0).normal(0, 0.01, 60)
    data = sb.Dataset((sb.Curve("iv", voltage, np.exp(measured), 300.0),))
    options = {"noise": "independent", "fix": {"r_s": 0, "r_sh": np.inf}, "floor": 1e-15}
    first, again = sb.quick_fit(data, **options), sb.quick_fit(data, **options)
    assert first.parameters == again.parameters
    best, covariance = optimize.curve_fit(log_current, voltage, measured, [1, 1])
    assert first.parameters["i_s"].median == pytest.approx(best[0] * 1e-9, rel=1e-3)
    assert first.parameters["n"].median == pytest.approx(best[1], rel=1e-4)
    expected = covariance * np.outer([1e-9, 1], [1e-9, 1])
    np.testing.assert_allclose(first.covariance[:2, :2], expected, rtol=0.06)


def test_condensing_a_dense_smooth_misfit_keeps_the_posterior():
    voltage = np.linspace(0.05, 0.5, 1500)
    parameters = {"phi_b": 0.75, "n": 1.05, "r_s": 20}
    data = sb.simulate(
        "thermionic", parameters, temperatures=[280, 320], voltage=voltage, **SILICON
    )
    bent = [replace(c, value=c.value * np.exp(0.05 * np.sin(40 * voltage))) for c in data]
    settings = Settings.from_mapping({"material": "n-Si"})
    start = find_start(build_problem(contact_of("thermionic"), sb.Dataset(tuple(bent)), settings))
    assert len(start.sampled.observations) < len(start.posterior.observations) / 5
    u = first_proposal(start).sample(np.random.default_rng(0), 200)
    whole = loosened(start.posterior, start.closest.u, start.misfit)
    exact, condensed = whole.log_density(u), start.sampled.log_density(u)
    typical = exact > exact.max() - 10
    assert np.std((exact - condensed)[typical]) < 0.35


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "termionic"}, "Did you mean 'thermionic'"),
        ({"fix": {"phib": 0.7}}, "Did you mean 'phi_b'"),
        ({"fix": {"sigma": 1e-5}}, "plays no part in the thermionic model"),
        ({"fix": {"r_s": -1}}, "must be above 0"),
        ({"fix": {"n": "one"}}, "not a number"),
        ({"fix": {"n": 1}, "prior": {"n": "normal(1,1)"}}, "both fixed and a prior"),
        ({"prior": {"n": "gauss(1,1)"}}, "Write normal"),
        ({"prior": {"r_s": "uniform(-5,-1)"}}, "outside the possible values"),
        ({"material": "Si"}, "Did you mean '[np]-Si'"),
        ({"noise": "white"}, "correlated, independent"),
        ({"seed": -1}, "seed="),
        ({"matrial": "n-Si"}, "Did you mean 'material'"),
        ({"v_range": "5:6"}, "v_range="),
        ({"model": "patches", "material": None}, 'fix={"eps_r": VALUE}'),
    ],
)
def test_bad_settings_say_how_to_mend_them(options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.quick_fit(IV, **SILICON | options)


def test_an_effect_is_switched_on_by_any_of_its_parameters():
    names = problem(
        doping=1e16, fix={"x_epi": 1e-3}, prior={"t0": "lognormal(20,1)"}
    ).posterior.layout.names
    assert {"r_lead", "r_epi", "t0", "doping", "r_s_exponent"} <= set(names)
    assert not {"r_s", "n", "x_epi"} & set(names)


def test_default_priors_do_not_depend_on_the_measured_values():
    data = sb.read(IV, area=7.85e-3)
    scaled = sb.Dataset(tuple(replace(curve, value=1e3 * curve.value) for curve in data))
    settings = Settings.from_mapping({"material": "n-Si", "doping": 1e16})
    for model in map(contact_of, ["thermionic", "patches", "thermionic-field"]):
        one, other = (build_problem(model, d, settings).posterior.layout for d in (data, scaled))
        # The offset belongs to the meter, so its prior follows the meter's noise.
        differing = [a.name for a, b in zip(one.unknowns, other.unknowns, strict=True) if a != b]
        assert differing == ["i_offset"]
