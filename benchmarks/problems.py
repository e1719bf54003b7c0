"""The posteriors on which samplers are compared: all simulated but `gallium_oxide`."""

from pathlib import Path

import numpy as np
from harness import problem_of

import schottky_bayes as sb

ROOT = Path(__file__).resolve().parents[1]
SIMULATED = ROOT / "tests" / "reference" / "simulated"
GA2O3 = ROOT.parent / "shared" / "data" / "measured" / "ga2o3-jvt.xlsx"


def _study(name, area, **options):
    return sb.read(*sorted((SIMULATED / name).glob("*.csv")), area=area, **options)


def thermionic(**settings):
    return problem_of("thermionic", _study("thermionic", 7.85e-3), material="n-Si", **settings)


def per_temperature(**settings):
    return thermionic(per_temperature="phi_b,n,r_s", **settings)


def gaussian(**settings):
    return problem_of("gaussian", _study("gaussian", 7.85e-3), material="n-Si", **settings)


def patches(**settings):
    data = _study("patches", 0.0143)
    return problem_of("patches", data, material="n-GaAs", doping=2.53e17, **settings)


def interface_layer(**settings):
    data = _study("interface-layer", 4.76e-4)
    return problem_of("interface-layer", data, material="p-InP", doping=2.4e16, **settings)


def ridge(**settings):
    """Forward bias at 280 K alone, where sigma, rho and phi_b trade off along a curve."""
    curve = sb.read(SIMULATED / "patches" / "iv.csv", area=0.0143, v_range="0:").curves[2]
    data = sb.Dataset((curve,))
    return problem_of("patches", data, material="n-GaAs", doping=2.53e17, **settings)


def two_barrier(**settings):
    truth = {"phi_b": 0.85, "n": 1.05, "r_s": 10}
    truth |= {"phi_b2": 0.55, "n2": 1.2, "r_s2": 1e5, "fraction": 1e-3}
    sweep = {"temperatures": [280, 330], "voltage": np.linspace(0.02, 0.7, 25)}
    data = sb.simulate("two-barrier", truth, material="n-Si", area=0.01, **sweep)
    return problem_of("two-barrier", data, material="n-Si", **settings)


def two_barrier_unshunted(**settings):
    """Without the posterior's thin arm on which a shunt shares the second contact's current."""
    return two_barrier(fix={"r_sh": np.inf}, **settings)


def components(**settings):
    """Freeze-out trades off with the series resistance and its exponent, along a curved sheet."""
    model = "thermionic+activated-shunt+freeze-out"
    truth = {"phi_b": 0.8, "n": 1.05, "r_s": 10, "r_f": 60, "e_f": 0.08, "r_sh": 1e7, "e_sh": 0.25}
    sweep = {"temperatures": [240, 280, 320, 360], "voltage": np.linspace(0.02, 0.9, 20)}
    data = sb.simulate(model, truth, material="n-Si", area=0.01, **sweep)
    return problem_of(model, data, material="n-Si", **settings)


def gallium_oxide(**settings):
    data = sb.read(GA2O3)
    return problem_of("gaussian", data, material="n-Ga2O3", fix={"richardson": 41}, **settings)


def packaged(**settings):
    """One simulated curve of a part with no known area."""
    truth, voltage = {"i_s": 3e-7, "n": 1.02, "r_s": 1.3}, np.linspace(0.03, 0.33, 30)
    data = sb.simulate("thermionic", truth, temperatures=[298], voltage=voltage)
    return problem_of("thermionic", data, **settings)
