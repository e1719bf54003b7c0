from dataclasses import replace

import numpy as np
import pytest

import schottky_bayes as sb
from schottky_bayes.app import saved
from schottky_bayes.app.side_by_side import answer_rows, shared_charts
from schottky_bayes.app.sliders import Sliders
from support import ROOT

RESULT = ROOT / "tests" / "reference" / "format-1"


def undescribed(fit):
    misfits = [replace(misfit, verdict="not described") for misfit in fit.state.checks.misfits]
    return replace(fit, state=replace(fit.state, checks=replace(fit.state.checks, misfits=misfits)))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (undescribed, "no fitted number to quote"),
        (lambda f: replace(f, converged=False), "NOT converged"),
    ],
)
@pytest.mark.parametrize("path", [RESULT, RESULT / "thermionic"])
def test_a_result_that_cannot_be_quoted_says_so_first_and_has_only_measured_numbers(
    monkeypatch, path, spoil, words
):
    good, result = saved.Saved("good", path), sb.load(path)
    if isinstance(result, sb.Comparison):
        result = replace(result, fits={name: spoil(fit) for name, fit in result.fits.items()})
    monkeypatch.setattr(
        saved, "load", lambda _: result if hasattr(result, "fits") else spoil(result)
    )
    bad = saved.Saved("bad", path)
    assert words in bad.answer.opening[0].text and not bad.answer.inferred
    rows = {row[0]: row[1:] for row in answer_rows([good, bad])}
    assert rows["series resistance"][0] and not rows["series resistance"][1]
    assert rows["apparent barrier"][0] == rows["apparent barrier"][1] != ""
    labels = [series.label for series in shared_charts([good, bad])[-1].panels[0].series]
    assert labels == ["good", "bad"]


def test_the_slider_of_a_well_known_constant_still_shows_what_it_does():
    sliders = Sliders(sb.load(RESULT).best)
    (current,), (inverse_square,) = sliders.lines({})
    (more_current,), (smaller,) = sliders.lines({"area": 1})
    assert more_current[0] / current[0] == pytest.approx(3, rel=0.01)
    assert np.median(inverse_square / smaller) == pytest.approx(9, rel=0.01)
