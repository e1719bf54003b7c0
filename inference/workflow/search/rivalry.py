"""Refit the best contact and its rivals by least squares, on all the data and on parts of them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.observables.registry import BRANCH_CODES, BRANCHES
from schottky_bayes.posterior.observations import Observations
from schottky_bayes.posterior.optimise.least_squares import optimise
from schottky_bayes.posterior.optimise.screen import Screen
from schottky_bayes.workflow.parallel import Failure, Workers
from schottky_bayes.workflow.search.screening import Screened, log_prior

_ROUNDS, _STEPS = 3, 25
# A part may show in one corner of a branch, so this share of its points is enough.
_SHOWING = 0.05
# A table of extracted values has no misfit. This only keeps the ratio finite.
_OF_A_TABLE = 1e-6


class ClosestFits:
    """The closest fit of each contact to the screen's points, with no misfit integrated out."""

    def __init__(self, screen: Screen, workers: Workers) -> None:
        self._screen, self._workers = screen, workers
        self._fits: dict[str, tuple[Array, Array] | Failure] = {}

    def changes(self, best: Screened, others: Sequence[Screened]) -> dict[str, float]:
        """How far the curves of each other contact lie from the best's, over the rms misfit.

        The distance is an rms over the points of a branch that move most. It is NaN for a contact
        that cannot be fitted.
        """
        new = {e.name: (self._screen, e) for e in (best, *others) if e.name not in self._fits}
        self._fits.update(self._workers.each(_closest, new))
        return {other.name: self._change(best.name, other.name) for other in others}

    def _change(self, one: str, other: str) -> float:
        first, second = self._fits[one], self._fits[other]
        if isinstance(first, Failure) or isinstance(second, Failure):
            return math.nan
        points, ratios = self._screen.points, []
        sizes = {name: own.least_misfit or _OF_A_TABLE for name, own in BRANCHES.items()}
        sizes |= points.common.misfit if points.common else {}
        for branch in points.observations.branches:
            code = BRANCH_CODES[branch]
            squares = np.sort((first[1] - second[1])[points.observations.branch == code] ** 2)
            largest = squares[-math.ceil(_SHOWING * len(squares)) :]
            ratios.append(np.sqrt(largest.mean()) / sizes[branch])
        return float(np.max(ratios))

    def on_parts(self, entries: Sequence[Screened]) -> dict[str, Mapping[str, float]]:
        """For contacts that `changes` has fitted: the score on each part of the data, by name."""
        tasks = {
            entry.name: (self._screen, entry, fit[0])
            for entry in entries
            if not isinstance(fit := self._fits[entry.name], Failure)
        }
        outcomes = self._workers.each(_on_parts, tasks)
        return {name: own for name, own in outcomes if not isinstance(own, Failure)}


def _closest(screen: Screen, entry: Screened) -> tuple[Array, Array]:
    """The optimum, and its residuals less what the thermometers explain."""
    posterior = screen.posterior_of(entry.contact).tight
    u = optimise(
        posterior, screen.coordinates(posterior, entry.values), _ROUNDS, _STEPS, rough=True
    ).u
    return u, posterior.cleaned_residuals(u)


def _on_parts(screen: Screen, entry: Screened, u: Array) -> dict[str, float]:
    posterior, scores = screen.posterior_of(entry.contact), {}
    for words, kept in _parts(posterior.observations).items():
        part = optimise(posterior.subset(np.flatnonzero(kept)), u, _ROUNDS, _STEPS, rough=True)
        scores[words] = part.log_mass + log_prior(entry.name)
    return scores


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
