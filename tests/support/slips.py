"""Slips in stating a diode, and the plausibility warnings that least squares gives."""

from dataclasses import replace

import numpy as np

import schottky_bayes as sb
from schottky_bayes.checks.plausibility import plausibility_findings
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.posterior.optimise.start import find_start
from schottky_bayes.posterior.problem import build_problem
from schottky_bayes.posterior.settings import Settings


def findings(data, model="thermionic", **settings):
    problem = build_problem(contact_of(model), data, Settings.from_mapping(settings))
    best = find_start(problem).best
    draws = np.random.default_rng(0).multivariate_normal(best.u, best.covariance, 400)
    return plausibility_findings(problem, draws)


def warnings(data, model="thermionic", **settings):
    return [finding.text for finding in findings(data, model, **settings) if finding.is_warning]


def misstated(data, *, area=1.0, current=1.0, warmer=0.0):
    """The data with the area and the currents times a factor, and the temperatures shifted."""
    curves = (
        replace(
            curve,
            area=curve.area * area,
            value=curve.value * (current if curve.kind == "iv" else 1.0),
            temperature=round(curve.temperature + warmer, 2),
        )
        for curve in data
    )
    return sb.Dataset(tuple(curves))
