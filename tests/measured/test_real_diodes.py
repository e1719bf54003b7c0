"""The measured numbers of other people's diodes, and of those that a device simulator solved."""

import json

import pytest

import schottky_bayes as sb
from support import DRIFT_DIFFUSION, MEASURED, needs_measured

pytestmark = needs_measured

SIC = {"material": "n-4H-SiC"}
SI = {"material": "n-Si", "temperature": 295}


@pytest.mark.parametrize(
    ("file", "options", "other"),
    [
        ("ga2o3-jvt.xlsx", {"material": "n-Ga2O3"}, (1.163, 1.095)),
        ("wc-sic/iv.csv", SIC, (1.05, 1.06)),
        ("cr-sic/iv.csv", SIC | {"diameter": "400um"}, None),
        ("pt-sic/iv.csv", SIC | {"diameter": "400um"}, None),
        ("ni-sic-implanted/iv.csv", SIC, None),
        ("pt-si/iv.csv", SI | {"area": 7.07e-4, "temperature": 300}, None),
        ("w2_iv_05_ideality", SI | {"area": 1.96e-3}, (0.720, 1.11)),
        ("si-dots/w1_iv_05mm", SI | {"diameter": "0.5mm"}, None),
        ("si-dots/w1_iv_1mm", SI | {"diameter": "1mm"}, None),
    ],
)
def test_every_sound_diode_has_a_barrier_to_25_mev(file, options, other):
    found = sb.classic(MEASURED / file, t_range="290:305", **options).measured
    barrier, n = (
        next(v for k, v in found.items() if k.startswith(f"{name}_apparent["))
        for name in ("phi", "n")
    )
    assert barrier.upper - barrier.lower < 0.05
    if other:  # from a fit to the whole curve, or from the authors' line
        assert barrier.lower < other[0] < barrier.upper
        assert n.median == pytest.approx(other[1], abs=0.025)


@pytest.mark.parametrize(("name", "face"), [("si", None), ("sic", None), ("ga2o3", "001")])
def test_the_doping_and_the_barrier_of_a_simulators_diode(name, face):
    folder = DRIFT_DIFFUSION / name
    truth = json.loads((folder / "truth.json").read_text())
    found = sb.classic(folder / "cv.csv", material=truth["material"], area=truth["area"], face=face)
    for kelvin in truth["temperatures"]:
        doping = found.measured[f"doping_cv[{kelvin}K]"]
        assert 0.88 * truth["doping"] < doping.lower < truth["doping"]
        assert truth["doping"] < doping.upper < 1.12 * truth["doping"]
        assert found.measured[f"phi_cv[{kelvin}K]"].median == pytest.approx(
            truth["phi_b"], abs=0.012
        )
