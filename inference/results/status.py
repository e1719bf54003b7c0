"""Mark the estimates that are no measurements: limits, values held by a prior, and fixed ones."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from schottky_bayes.arrays import Array, evenly
from schottky_bayes.checks.identifiability import Identifiability
from schottky_bayes.estimate import Estimate, Status
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.observations import reference_curve
from schottky_bayes.priors.parameters import PER_AREA_UNITS
from schottky_bayes.results.state import FitState

if TYPE_CHECKING:
    from schottky_bayes.results.fit_result import FitResult

_LIMITS: dict[str, Status] = {"upper": "upper limit", "lower": "lower limit"}
_REVERSED: dict[Status, Status] = {"upper limit": "lower limit", "lower limit": "upper limit"}
_FOLLOWS = 0.95
"""The rank correlation above which a derived quantity only restates a parameter."""
_RANKED_DRAWS = 500


def marked(result: "FitResult", sampled: Posterior | None = None) -> "FitResult":
    """The result with a status on each estimate, from the checks that also give its warnings."""
    state, names = result.state, result.state.layout.names
    found = Identifiability(sampled or state.posterior, state.best, state.coordinates)
    vague: dict[str, Status] = {names[index]: "prior only" for index in found.unmeasured}
    vague |= {names[index]: _LIMITS[side] for index, side in found.limits.items()}
    statuses: dict[str, Status] = {names[index]: "prior only" for index in found.unmoved}
    # A barrier that follows a stated constant is still measured, so only `vague` is inherited.
    statuses |= vague | _inherited(result, vague)

    def mark(estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
        return {name: replace(e, status=statuses.get(name, "")) for name, e in estimates.items()}

    return replace(result, parameters=mark(result.parameters), derived=mark(result.derived))


def _inherited(result: "FitResult", statuses: Mapping[str, Status]) -> dict[str, Status]:
    def ranks(name: str) -> Array:
        draws = evenly(result.draws[name].ravel(), _RANKED_DRAWS)
        order = np.searchsorted(np.sort(draws), draws)
        return np.asarray((order - order.mean()) / (order.std() or 1.0))

    sources = {name: ranks(name) for name in statuses}
    inherited = {}
    for name in result.derived if sources else ():
        own = ranks(name)
        correlations = {source: float(np.mean(own * other)) for source, other in sources.items()}
        source, correlation = max(correlations.items(), key=lambda item: abs(item[1]))
        if abs(correlation) > _FOLLOWS:
            status = statuses[source]
            inherited[name] = status if correlation > 0 else _REVERSED.get(status, status)
    return inherited


def fixed_estimates(state: FitState) -> dict[str, Estimate]:
    """The values that the user fixed and the model uses, in the form of estimates."""
    per_area = reference_curve(state.data).per_area
    estimates = {}
    for name, value in state.layout.fixed.items():
        if name in state.settings.fix:
            unit = state.layout.facts[name].unit if name in state.layout.facts else ""
            unit = PER_AREA_UNITS.get(unit, unit) if per_area else unit
            estimates[name] = Estimate(value, 0.0, value, value, unit, status="fixed")
    return estimates
