"""The fits that the tests of figures and of reports share. Each is made once, when first used."""

from dataclasses import replace

import numpy as np
import pytest

import schottky_bayes as sb
from schottky_bayes.physics.registry import all_parts
from support import PUBLISHED, SIMULATED

SILICON = {"material": "n-Si", "ess": 200}
AWKWARD = ["<script>alert(1)</script>", "=1+1", "$x_{", "50%_a&b", "two\n.include lines"]


@pytest.fixture(scope="session")
def awkward():
    return AWKWARD


@pytest.fixture(scope="session")
def thermionic():
    data = sb.read(SIMULATED / "thermionic" / "iv.csv", area=7.85e-3, v_range=":0.7")
    return sb.fit(data, **SILICON)


@pytest.fixture(scope="session")
def comparison():
    files = [SIMULATED / "thermionic-diffusion" / name for name in ("iv.csv", "cv.csv")]
    data = sb.read(*files, area=4.9e-4)
    data = replace(data, curves=tuple(c for c in data if c.temperature > 260))
    return sb.compare(data, "thermionic,linear-barrier", jobs=1, **SILICON)


@pytest.fixture(scope="session")
def outside():
    """A user's own model, in which every name that a user can choose is awkward."""
    text = " ".join(AWKWARD)
    slope = sb.priors.Parameter("=1+1 $x_{", text, text, text, sb.priors.Normal(1.1, 0.1), text)

    def current(v, temperature, p):
        kt = 8.617333e-5 * temperature
        saturation = p["area"] * p["richardson"] * temperature**2 * np.exp(-p["phi_b"] / kt)
        return saturation * np.expm1(v / (p[slope.name] * kt))

    model = sb.Model(name="own", current=current, parameters=(slope,), references=(text,))
    read = sb.read(PUBLISHED / "wilkinson-d7as1.csv", area=4.9e-4)
    curves = [replace(c.leaving_out(np.arange(14) == 3, text), source=text) for c in read]
    return sb.fit(sb.Dataset(tuple(curves), (text,), (text,)), model, **SILICON)


@pytest.fixture(scope="session")
def shunted():
    """In reverse bias, the shunt leads when it is cold and the barrier when it is warm."""
    truth = {"phi_b": 0.85, "n": 1.05, "r_s": 20, "r_sh": 1e8}
    sweep = {"temperatures": [260, 280, 340, 360], "voltage": np.linspace(-2, 0.8, 57)}
    return sb.fit(
        sb.simulate("thermionic", truth, material="n-Si", area=1e-3, **sweep),
        noise="correlated",
        **SILICON,
    )


@pytest.fixture(scope="session")
def analysis():
    """A search, among a few mechanisms, of a diode with recombination."""
    truth = {"phi_b": 0.85, "n": 1.03, "r_s": 20, "tau": 1e-9}
    sweep = {"temperatures": [280, 310, 340], "voltage": np.linspace(-1, 0.7, 35)}
    device = {"material": "n-GaAs", "doping": 1e16}
    data = sb.simulate("thermionic+recombination", truth, area=1e-3, **sweep, **device)
    searched = {"thermionic", "gaussian", "recombination", "hopping", "graded-doping"}
    return sb.analyse(data, forbid=sorted(set(all_parts()) - searched), ess=100, jobs=1, **device)


@pytest.fixture(scope="session")
def missed():
    """The reverse current grows with the bias, which plain emission cannot give."""
    truth = {"phi_b": 0.7, "n": 1.05, "r_s": 20}
    sweep = {"temperatures": 300, "voltage": np.linspace(-0.6, 0.5, 45)}
    data = sb.simulate("thermionic", truth, material="n-Si", area=1e-2, **sweep)
    leaky = (replace(c, value=c.value * np.exp(np.maximum(-8 * c.voltage, 0))) for c in data)
    return sb.fit(sb.Dataset(tuple(leaky)), **SILICON)


@pytest.fixture(scope="session")
def saved(request, tmp_path_factory):
    """The folder of a fixture's result, written once."""
    folders = {}

    def folder(name):
        if name not in folders:
            folders[name] = tmp_path_factory.mktemp(name)
            sb.save(request.getfixturevalue(name), folders[name])
        return folders[name]

    return folder
