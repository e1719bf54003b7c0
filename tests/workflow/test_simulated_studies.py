"""Studies simulated by a separate implementation give back their truth."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

import schottky_bayes as sb
from support import SIMULATED
from support.studies import reference_study, topics


@pytest.mark.parametrize(
    "name", ["thermionic", "gaussian", "patches", "interface-layer", "thermionic-diffusion"]
)
def test_truth_is_recovered_without_a_warning(name):
    files, options, truth = reference_study(name)
    result = sb.fit(files, name, **options)
    assert result.converged
    assert not topics(result) & {"misfit", "systematic", "stability"}
    for parameter, value in truth.items():
        estimate = result.parameters[parameter]
        # Nineteen values are tested in all; 3 sigma leaves them a joint 95 %.
        assert abs(estimate.median - value) < 3 * estimate.sd, parameter
        assert estimate.r_hat < 1.01 and estimate.ess >= 1000
    # These curves have no misfit, which the default allows for all the same.
    assert sb.quick_fit(files, name, noise="correlated", **options).parameters["phi_b"].sd < 0.005
    assert result.parameters["noise_forward"].median == pytest.approx(0.01, rel=0.25)


def test_cv_alone_gives_barrier_doping_and_a_flat_profile():
    source = SIMULATED / "thermionic-diffusion" / "cv.csv"
    result = sb.fit(source, material="n-Si", area=4.9e-4, ess=200)
    assert set(result.parameters) == {"phi_b", "c_stray", "area", "doping", "noise_cv"}
    assert result.parameters["phi_b"].lower < 0.5 < result.parameters["phi_b"].upper
    assert result.parameters["doping"].lower < 9e14 < result.parameters["doping"].upper
    assert any("doping comes mostly from the prior of area" in note for note in result.notes)
    bands = result.state.profiles
    inside = np.concatenate(
        [(np.array(b.lower) < 9e14) & (np.array(b.upper) > 9e14) for b in bands]
    )
    assert len(bands) == 4 and inside.mean() > 0.9
    with pytest.raises(sb.InputError, match="cannot predict currents"):
        result.predict(0.1, 300)


def test_per_temperature_parameters_each_hold_the_truth():
    files, options, truth = reference_study("thermionic")
    result = sb.fit(files, per_temperature="phi_b,n,r_s", ess=200, **options)
    assert result.converged and "r_s_exponent" not in result.parameters
    own = {name: e for name, e in result.parameters.items() if "[" in name}
    assert len(own) == 18
    for name, estimate in own.items():
        assert abs(estimate.median - truth[name.partition("[")[0]]) < 3.5 * estimate.sd, name
    with pytest.raises(sb.InputError, match="fitted separately"):
        result.predict(0.2, 123)


def test_the_ridge_converges_and_names_the_measurement_that_would_end_it():
    data = sb.read(SIMULATED / "patches" / "iv.csv", area=0.0143, v_range="0:")
    result = sb.fit(
        sb.Dataset(data.curves[2:3]), "patches", material="n-GaAs", doping=2.53e17, ess=8000
    )
    assert result.converged
    (warning,) = (text for text in result.warnings if text.startswith("Only"))
    assert "rho" in warning and ("C-V" in warning or "reverse" in warning)
    assert result.parameters["rho"].upper > 10 * result.parameters["rho"].lower


def test_interface_states_give_a_band_around_their_density():
    parameters = {"phi_b": 0.75, "c_i": 3e-6, "theta": 0.05, "n_ss": 4e12, "r_s": 20}
    device = {"material": "n-Si", "doping": 1e16}
    data = sb.simulate(
        "interface-layer", parameters, temperatures=[300, 350], area=0.01, seed=0, **device
    )
    result = sb.fit(data, "interface-layer", prior={"n_ss": "lognormal(1e12,2)"}, ess=200, **device)
    assert result.parameters["n_ss"].lower < 4e12 < result.parameters["n_ss"].upper
    band = next(profile for profile in result.state.profiles if profile.quantity == "n_ss")
    assert np.all(np.array(band.lower) < band.upper)
    assert np.median(band.median) == pytest.approx(4e12, rel=0.3)


def test_a_ridge_that_turns_a_corner_is_followed_to_both_ends():
    """In a very thick epilayer only r_lead + r_epi shows, and the priors alone share it out."""
    device = {"material": "n-Si", "doping": 1e16}
    sweep = {"temperatures": [300], "voltage": np.linspace(0.05, 0.8, 30), "area": 0.01}
    data = sb.simulate("thermionic", {"phi_b": 0.7, "n": 1.05, "r_s": 15}, **sweep, **device)
    result = sb.fit(data, fix={"x_epi": 100}, **device)
    log_ratio = np.linspace(-25, 25, 2001)
    density = stats.norm.pdf(np.log(15 * expit(log_ratio)), np.log(1), 3)
    density *= stats.norm.pdf(np.log(15 * expit(-log_ratio)), np.log(10), 3)
    levels = np.array([0.025, 0.16, 0.5, 0.84, 0.975])
    found = np.quantile(np.log(result.draws["r_lead"] / result.draws["r_epi"]), levels)
    exact = np.interp(found, log_ratio, np.cumsum(density) / density.sum())
    assert result.converged
    assert np.all(np.abs(exact - levels) < 3 * np.sqrt(levels * (1 - levels) / 1000))
