"""Refit the best contact and its rivals by least squares, on all the data and on parts of them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.posterior.least_misfit import LEAST_MISFIT
from schottky_bayes.posterior.observations import BRANCHES, Observations
from schottky_bayes.posterior.optimise.least_squares import optimise
from schottky_bayes.posterior.optimise.screen import Screen
from schottky_bayes.workflow.search.screening import log_prior

_ROUNDS, _STEPS = 3, 25
# A table of extracted values has no least misfit. This only keeps the ratio finite.
_OF_A_TABLE = 1e-6


@dataclass(frozen=True, eq=False)
class Refit:
    residuals: Array
    """On the screen's points, less what the thermometers explain."""
    scores: Mapping[str, float]
    """Log prior plus Laplace's log evidence on each part of the data, by that part's name."""


def refit(screen: Screen, name: str, values: Mapping[str, float], on_parts: bool) -> Refit:
    """The closest fit of the contact `name` that least squares reaches from `values`."""
    posterior = screen.posterior_of(contact_of(name))
    # The ranking's allowance for a misfit would let the curves drift from the readings.
    posterior = posterior.with_noise(posterior.noise)
    u = optimise(posterior, screen.coordinates(posterior, values), _ROUNDS, _STEPS, rough=True).u
    scores = {}
    for words, kept in _parts(posterior.observations).items() if on_parts else ():
        part = optimise(posterior.subset(np.flatnonzero(kept)), u, _ROUNDS, _STEPS, rough=True)
        scores[words] = part.log_mass + log_prior(name)
    return Refit(posterior.cleaned_residuals(u), scores)


def _parts(data: Observations) -> dict[str, Mask]:
    temperatures = np.unique(data.temperature)
    if len(temperatures) > 2:
        parts = {
            "without the coldest curves": data.temperature > temperatures[0],
            "without the warmest curves": data.temperature < temperatures[-1],
        }
        # A branch that was measured at one temperature only would lose its noise scale.
        if all(set(data.branch[kept]) == set(data.branch) for kept in parts.values()):
            return parts
    odd = np.arange(len(data)) % 2 == 0
    return {"on the odd points": odd, "on the even points": ~odd}


def change_over_misfit(data: Observations, best: Refit, other: Refit) -> float:
    """The rms distance between two fits over the misfit of the best, on the branch where that is
    largest. The misfit is the rms residual, and at least the least misfit of the search.
    """
    ratios = []
    for code in np.unique(data.branch):
        own = data.branch == code
        misfit = max(_rms(best.residuals[own]), LEAST_MISFIT.get(BRANCHES[code], _OF_A_TABLE))
        ratios.append(_rms(other.residuals[own] - best.residuals[own]) / misfit)
    return float(np.max(ratios))


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
