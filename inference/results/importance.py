"""The order in which a fit's parameters are shown."""

from schottky_bayes.physics.constants import T_REFERENCE
from schottky_bayes.posterior.layout import Unknown
from schottky_bayes.priors import Parameter
from schottky_bayes.results.fit_result import FitResult


def leading(result: FitResult) -> list[Unknown]:
    """One unknown for each parameter, nearest 300 K; the contact's own first and the noise last."""
    layout = result.state.layout
    unknowns = [
        min(
            (layout.unknowns[column] for column in columns),
            key=lambda unknown: abs((unknown.temperature or 0.0) - T_REFERENCE),
        )
        for columns in layout.columns.values()
    ]
    return sorted(
        unknowns, key=lambda unknown: (unknown.is_noise, _rank(layout.facts.get(unknown.parameter)))
    )


def _rank(facts: Parameter | None) -> int:
    return 0 if facts is None else 2 if facts.nuisance else int(facts.is_constant)


def is_incidental(result: FitResult, unknown: Unknown) -> bool:
    """Whether it is a noise scale, a constant or a nuisance, and so no part of the answer."""
    return unknown.is_noise or _rank(result.state.layout.facts.get(unknown.parameter)) > 0
