"""The few fitted numbers that a result is quoted for, with their names in plain words."""

from collections.abc import Iterator
from dataclasses import replace

from schottky_bayes.results.answer import KeyNumber
from schottky_bayes.results.barriers import MEAN, WORTH_QUOTING, barriers_of
from schottky_bayes.results.comparison import Comparison
from schottky_bayes.results.fit_result import FitResult
from schottky_bayes.results.importance import is_incidental, leading

_APPARENT = "phi_b[apparent]"
_PLAIN_NAMES = {
    MEAN: "mean barrier",
    _APPARENT: "apparent barrier of the model",
    "i_s": "saturation current",
    "r_s": "series resistance",
    "doping": "doping",
}
# Below this probability of the models that have it, a barrier depends on the model.
_AGREED = 0.97


def key_numbers(result: FitResult | Comparison) -> list[KeyNumber]:
    """The most important first. One that has a value at each temperature is given near 300 K."""
    if isinstance(result, FitResult):
        return list(_of_fit(result))
    shared = list(_across_contacts(result))
    if result.search:
        return shared
    covered = {number.stands_for for number in shared}
    return [*shared, *(number for number in _of_fit(result.best) if number.name not in covered)]


def _of_fit(fit: FitResult) -> Iterator[KeyNumber]:
    kinds = {own: key for key, own in barriers_of(fit).items()}
    if MEAN in fit.derived:
        yield KeyNumber(MEAN, fit.derived[MEAN], _PLAIN_NAMES[MEAN])
    has_cv = bool(fit.data.of_kind("cv"))
    for place, unknown in enumerate(leading(fit)):
        if (
            not place
            or not is_incidental(fit, unknown)
            or (has_cv and unknown.parameter == "doping")
        ):
            meaning = unknown.meaning[:1].lower() + unknown.meaning[1:]
            plain = _PLAIN_NAMES.get(kinds.get(unknown.parameter, unknown.parameter), meaning)
            yield KeyNumber(unknown.name, fit.parameters[unknown.name], plain)


def _across_contacts(comparison: Comparison) -> Iterator[KeyNumber]:
    best = comparison.best
    own_names, averages = barriers_of(best), comparison.averages
    # A model that derives its mean barrier is quoted by that, and C-V alone sees no other.
    labels = {
        key
        for fit in comparison.fits.values()
        if MEAN not in fit.derived
        for key in barriers_of(fit)
    }
    offered = labels | {*_PLAIN_NAMES} - (set() if best.data.sees_transport else {_APPARENT})
    numbers = []
    for name in comparison.headline if comparison.search else averages:
        if name not in offered or averages[name].probability < WORTH_QUOTING:
            continue
        estimate, dependent = averages[name].estimate, averages[name].probability < _AGREED
        stands_for = own_names.get(name, name)
        if line := comparison.headline.get(name):
            own = best.parameters.get(stands_for) or best.derived.get(stands_for)
            status = own.status if own else ""
            estimate = replace(estimate, lower=line.lower, upper=line.upper, status=status)
            dependent = line.model_dependent
        meaning = _PLAIN_NAMES.get(name, "barrier as its model defines it")
        numbers.append(KeyNumber(name, estimate, meaning, dependent, "all contacts", stands_for))
    yield from sorted(numbers, key=lambda n: (not n.name.startswith("phi_b"), n.model_dependent))
