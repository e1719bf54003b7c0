"""The few numbers that a result is quoted for, with their names in plain words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from schottky_bayes.plotting.marginals import is_incidental, leading
from schottky_bayes.posterior.layout import name_at
from schottky_bayes.results.comparison import Comparison
from schottky_bayes.results.estimate import Estimate, quoted
from schottky_bayes.results.fit_result import FitResult
from schottky_bayes.results.status import fixed_estimates

KEY_HEADERS = ("quantity", "median", "95 % interval", "unit", "meaning")
_PLAIN_NAMES = {
    "phi_apparent": "apparent barrier",
    "n_apparent": "apparent ideality",
    "phi_b[mean]": "mean barrier",
    "phi_b[apparent]": "apparent barrier",
    "phi_b[higher of two]": "higher of two barriers",
    "i_s": "saturation current",
    "r_s": "series resistance",
    "doping": "doping",
}
# A kind of barrier is worth a line if the models that have it are together this probable.
_WORTH_A_LINE = 0.03


@dataclass(frozen=True)
class KeyNumber:
    name: str
    estimate: Estimate
    meaning: str
    model_dependent: bool = False

    @property
    def cells(self) -> list[str]:
        """A row under `KEY_HEADERS`."""
        meaning = self.meaning + " (depends on the model)" * self.model_dependent
        return [self.name, *quoted(self.estimate), self.estimate.unit, meaning]


def key_numbers(result: FitResult | Comparison) -> list[KeyNumber]:
    """The most important first. One that has a value at each temperature is given near 300 K."""
    if isinstance(result, FitResult):
        return list(_of_fit(result))
    if result.search:
        return _without_repeats(list(_of_search(result)))
    averaged = [
        KeyNumber(name, mean.estimate, _plain(name), mean.probability < 1 - _WORTH_A_LINE)
        for name, mean in result.averages.items()
        if mean.probability >= _WORTH_A_LINE and _is_near_room(name, result.best)
    ]
    covered = ("phi_b", *result.averages)
    others = [number for number in _of_fit(result.best) if number.name not in covered]
    return _without_repeats([*sorted(averaged, key=lambda n: n.model_dependent), *others])


def _barrier_key(fit: FitResult) -> str:
    cv_alone = all(curve.kind == "cv" for curve in fit.data)
    return f"phi_b[{'mean' if cv_alone else fit.state.barrier}]"


def _plain(name: str, otherwise: str = "") -> str:
    stem = name.partition("[")[0]
    known = _PLAIN_NAMES.get(name) or _PLAIN_NAMES.get(stem)
    return known or ("barrier" if stem == "phi_b" else otherwise[:1].lower() + otherwise[1:])


def _is_near_room(name: str, fit: FitResult) -> bool:
    room = fit.state.posterior.observations.near_room
    return not name.endswith("K]") or name == name_at(name.partition("[")[0], room)


def _of_fit(fit: FitResult) -> Iterator[KeyNumber]:
    has_cv = bool(fit.data.of_kind("cv"))
    first, *others = [
        KeyNumber(
            u.name,
            fit.parameters[u.name],
            _plain(_barrier_key(fit) if u.parameter == "phi_b" else u.name, u.meaning),
        )
        for place, u in enumerate(leading(fit))
        if not place or not is_incidental(fit, u) or (has_cv and u.parameter == "doping")
    ]
    yield first
    for name, estimate in fit.derived.items():
        shown = name.startswith(("phi_apparent[", "n_apparent[")) and "n" not in fit.state.layout
        if shown and _is_near_room(name, fit):
            yield KeyNumber(name, estimate, _plain(name))
    yield from others
    for name, estimate in fixed_estimates(fit.state).items():
        yield KeyNumber(name, estimate, "")


def _of_search(comparison: Comparison) -> Iterator[KeyNumber]:
    best = comparison.best
    for name, line in comparison.headline.items():
        if _is_near_room(name, best):
            key = "phi_b" if name == _barrier_key(best) else name
            own = best.parameters.get(key) or best.derived.get(key)
            status = own.status if own else ""
            estimate = Estimate(
                line.median, math.nan, line.lower, line.upper, line.unit, status=status
            )
            yield KeyNumber(name, estimate, _plain(name), line.model_dependent)


def _without_repeats(numbers: list[KeyNumber]) -> list[KeyNumber]:
    """Drop the `phi_b` of a model in which it only repeats the apparent barrier."""
    apparent = [n.estimate for n in numbers if n.name.startswith("phi_apparent[")]
    return [
        number
        for number in numbers
        if number.name != "phi_b[apparent]"
        or not any(e.lower < number.estimate.median < e.upper for e in apparent)
    ]
