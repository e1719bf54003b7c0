"""Which path carries most of the current where, and which element takes the series voltage."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.posterior.observations import Observations
from schottky_bayes.results.shares import share_draws
from schottky_bayes.results.state import FitState

_POINTS = 60  # of each branch of each curve
_BIAS_CUTS = 40
_MOST_RANGES = 3
# A further range is named only if that puts this share of the points right.
_WORTH_NAMING = 0.05
# The series elements are ranked only where they take this share of the voltage together.
_LEAST_SHARE = 0.02


@dataclass(frozen=True)
class Lead:
    """A range in which one part leads at most points. None means "to the end of the data"."""

    branch: str
    """Paths lead in "forward" and "reverse" bias, and elements in "series"."""
    part: str
    voltages: tuple[float | None, float | None]
    """In V, the end nearer to zero bias first."""
    temperatures: tuple[float | None, float | None]
    """In K, the colder end first."""


def leads(state: FitState) -> list[Lead]:
    """At the best fit, over the fitted I-V points above the noise floor. Empty without I-V."""
    data = state.iv_points
    data = data[np.abs(data.value) > data.floor]
    if not len(data):
        return []
    data = data[data.thinned(_POINTS)]
    shares = share_draws(state, data.blocks[0][1], state.best_values)
    paths = {name: s[0] for (of, name), s in shares.items() if of == "current"}
    elements = {name: s[0] for (of, name), s in shares.items() if of == "voltage"}
    notable = (elements.pop("junction") < 1 - _LEAST_SHARE) & (data.voltage > 0)
    return [
        lead
        for branch, parts, chosen in (
            ("forward", paths, data.voltage > 0),
            ("reverse", paths, data.voltage < 0),
            ("series", elements, notable),
        )
        if chosen.any() and parts
        for lead in _ranges(branch, data[chosen], {name: s[chosen] for name, s in parts.items()})
    ]


def lead_lines(state: FitState) -> list[str]:
    """`leads` in words, such as "reverse beyond -6 V: hopping below 340 K, shunt above"."""
    lines = []
    for (branch, voltages), group in groupby(leads(state), lambda x: (x.branch, x.voltages)):
        words = ("up to", "beyond") if branch == "reverse" else ("below", "above")
        where = "series voltage" if branch == "series" else branch
        phrases = []
        for lead in group:
            last = lead.temperatures[0] is not None and lead.temperatures[1] is None
            span = " above" if last else _span(lead.temperatures, "K", "below", "above")
            phrases.append(_in_words(lead.part, state) + span)
        lines.append(f"{where}{_span(voltages, 'V', *words)}: {', '.join(phrases)}")
    return lines


def _in_words(part: str, state: FitState) -> str:
    return f"the barrier ({state.posterior.contact.barrier.name})" if part == "barrier" else part


def _span(ends: tuple[float | None, float | None], unit: str, below: str, above: str) -> str:
    first, last = ends
    if first is None:
        return "" if last is None else f" {below} {last:g} {unit}"
    return f" {above} {first:g} {unit}" if last is None else f" from {first:g} to {last:g} {unit}"


def _ranges(branch: str, data: Observations, shares: dict[str, Array]) -> Iterator[Lead]:
    """Cut the points by bias and then by temperature, so that few ranges get most points right."""
    size, sign = np.abs(data.voltage), float(np.sign(data.voltage[0]))
    cuts = np.unique([float(f"{v:.2g}") for v in np.quantile(size, np.linspace(0, 1, _BIAS_CUTS))])
    cuts = cuts[(cuts > size.min()) & (cuts < size.max())]
    temperatures, row = np.unique(data.temperature, return_inverse=True)
    # Curves at nearly the same temperature stay together, which also keeps the search short.
    steps = np.round((temperatures[1:] + temperatures[:-1]) / 2)
    steps = np.unique(steps[:: 1 + len(steps) // 12])
    row = np.searchsorted(steps, temperatures)[row]
    counts = np.zeros((len(cuts) + 1, len(steps) + 1, len(shares)))
    leader = np.argmax(np.nan_to_num(list(shares.values())), axis=0)
    np.add.at(counts, (np.searchsorted(cuts, size), row, leader), 1 / len(data))

    def by_temperature(start: int, stop: int) -> tuple[float, list[tuple[int, int]], Array]:
        summed = np.cumsum([np.zeros(len(shares)), *counts[start:stop].sum(axis=0)], axis=0)
        within = summed[None] - summed[:, None]
        cost = (within.sum(axis=-1) - within.max(axis=-1) + _WORTH_NAMING).tolist()
        return (*_cheapest(len(steps) + 1, lambda i, j: cost[i][j]), within.argmax(axis=-1))

    volts, kelvins = [None, *(sign * cuts).tolist(), None], [None, *steps.tolist(), None]
    for start, stop in _cheapest(len(cuts) + 1, lambda i, j: by_temperature(i, j)[0])[1]:
        _, spans, winner = by_temperature(start, stop)
        for cold, warm in spans:
            part = list(shares)[winner[cold, warm]]
            yield Lead(branch, part, (volts[start], volts[stop]), (kelvins[cold], kelvins[warm]))


def _cheapest(count: int, cost: Callable[[int, int], float]) -> tuple[float, list[tuple[int, int]]]:
    """The split of range(count) into a few runs whose costs have the least sum."""
    costs = {(i, j): cost(i, j) for j in range(1, count + 1) for i in range(j)}
    best = {j: (costs[0, j], [(0, j)]) for j in range(1, count + 1)}
    for _ in range(_MOST_RANGES - 1):
        for j in range(count, 1, -1):
            total, i = min((best[i][0] + costs[i, j], i) for i in range(1, j))
            if total < best[j][0]:
                best[j] = total, [*best[i][1], (i, j)]
    return best[count]
