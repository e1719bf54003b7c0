"""Each slip is named where the data can show it, and a sound diode gives no alarm."""

import re

import numpy as np
import pytest

import schottky_bayes as sb
from schottky_bayes.checks.slips import CURRENT_SLIPS, DENSITY_SLIPS, area_slips
from schottky_bayes.data.options import ReadOptions
from schottky_bayes.spelling import spelled
from support import PUBLISHED
from support.slips import findings, misstated, warnings

AREA = np.pi / 4 * 0.05**2
TRUTH = {"phi_b": 0.75, "n": 1.05, "r_s": 20}
SWEEPS = {
    "one curve": {"temperatures": 298.15},
    "series": {"temperatures": [298.15, 323.15, 348.15, 373.15]},
    "with C-V": {"temperatures": 298.15, "cv_voltage": "-3:0:13"},
}
SILICON = {"material": "n-Si", "doping": 1e16}


def diode(sweep, model="thermionic", truth=TRUTH, **changes):
    options = {"voltage": "-0.4:0.9:53", "area": AREA, **SILICON, **SWEEPS[sweep], **changes}
    return sb.simulate(model, truth, **options)


@pytest.mark.parametrize(
    ("sweep", "slip", "words"),
    [
        ("one curve", {"area": 1e4}, "an area in cm2 was given as m2"),
        ("series", {"area": 1e4}, "an area in cm2 was given as m2"),
        ("with C-V", {"area": 1e4}, "an area in cm2 was given as m2"),
        ("one curve", {"area": 1e-4}, "the area is in m2"),
        ("one curve", {"area": 1e8}, "the area is in um2"),
        ("series", {"area": 100}, "the area is in mm2"),
        ("one curve", {"area": 500 / AREA}, "--diameter 500um"),
        ("with C-V", {"area": 0.5 / AREA}, "--diameter 0.5mm"),
        ("with C-V", {"area": 4}, "the diameter was taken for the radius"),
        ("series", {"area": 4}, "a diameter taken for the radius"),
        ("one curve", {"current": 1e3}, "--units I=mA"),
        ("series", {"current": 1e3}, "--units I=mA"),
        ("one curve", {"warmer": -273.15}, "--temperature 25C"),
        ("series", {"warmer": -273.15}, "--units T=C"),
        ("one curve", {"warmer": 273.15}, "298.15 K was read as Celsius"),
    ],
)
def test_a_slip_gets_one_warning_that_names_it(sweep, slip, words):
    (warning,) = warnings(misstated(diode(sweep), **slip), **SILICON)
    assert words in warning


def test_heavy_doping_is_either_a_slip_or_calls_for_tunnelling():
    (slip,) = warnings(diode("one curve"), material="n-Si", doping=1e20)
    assert "--doping 1e+14" in slip
    heavy = {"material": "n-4H-SiC", "doping": 2e19}
    data = diode("one curve", "tunnelling", {"phi_b": 1.6, "m_t": 0.33, "r_s": 20}, **heavy)
    (advice,) = warnings(data, **heavy)
    assert "--model tunnelling" in advice
    assert warnings(data, "tunnelling", **heavy) == []


def test_the_wrong_material_shows_as_a_barrier_above_the_gap_or_in_the_intercept():
    wide = diode(
        "one curve", truth=TRUTH | {"phi_b": 1.3}, material="n-4H-SiC", voltage="0.5:1.5:41"
    )
    assert "above the band gap of n-Si" in warnings(wide, material="n-Si")[0]
    (pulled,) = warnings(diode("series", material="p-GaAs"), material="n-GaAs")
    assert "richardson from the stated 8.16" in pulled and "its type" in pulled


def test_a_slip_that_cannot_be_seen_is_owned_up_to():
    (note,) = findings(misstated(diode("one curve"), area=4), **SILICON)
    assert not note.is_warning and "36 meV" in note.text  # kT ln 4


@pytest.mark.parametrize("sweep", SWEEPS)
def test_a_sound_diode_gives_no_alarm(sweep):
    assert warnings(diode(sweep), **SILICON) == []


def test_an_uneven_barrier_and_a_cold_contact_are_no_slips():
    truth = {"phi_b": 0.9, "sigma_s": 0.09, "rho2": 0.0, "rho3": 0.0, "r_s": 20}
    data = diode("series", "gaussian", truth, temperatures=[80, 120, 160, 220, 300])
    assert warnings(data, "gaussian", **SILICON) == []


def test_a_measured_diode_gives_no_alarm():
    assert warnings(sb.read(PUBLISHED / "wilkinson-d7as1.csv", area=4.9e-4), material="n-Si") == []


@pytest.mark.parametrize("area", [3e-7, 0.02, 0.5, 40.0, 2e5])
def test_the_flag_in_each_mend_gives_the_area_that_the_slip_implies(area):
    for words, factor in area_slips(area).items():
        flag, value = re.search(r"--(\w+) (\S+)\)", spelled(words)).groups()
        assert ReadOptions(**{flag: value}).area_cm2 == pytest.approx(area * factor, rel=5e-3)


@pytest.mark.parametrize(("slips", "heading"), [(CURRENT_SLIPS, "I"), (DENSITY_SLIPS, "J")])
def test_the_units_in_each_mend_undo_the_slip(slips, heading):
    table = {"V": [0.1, 0.2, 0.3], heading: [1e-6, 4e-5, 2e-3]}
    for words, factor in slips.items():
        units = re.search(r"--units (\S+)\)", spelled(words))[1]
        assert sb.read(table, units=units).curves[0].value[-1] == pytest.approx(2e-3 / factor)


def test_a_fit_gives_the_warning():
    fit = sb.fit(misstated(diode("one curve"), area=1e4), material="n-Si", ess=100)
    assert any("few contacts are so large" in text for text in fit.warnings)
