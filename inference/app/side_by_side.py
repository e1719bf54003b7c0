"""Several results side by side: a table of their answers, and charts with a colour for each."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from schottky_bayes.app.curve_charts import VIEWS, voltage_axis
from schottky_bayes.app.saved import Saved
from schottky_bayes.data.dataset import Kind
from schottky_bayes.escape import plot_label
from schottky_bayes.observables.registry import OBSERVABLES
from schottky_bayes.physics.constants import nearest_room
from schottky_bayes.plotting.charts import Axis, Chart, Panel, Series, key_entry, spaced
from schottky_bayes.plotting.colours import PALETTE
from schottky_bayes.results.answer import Answer

_POINTS = 200
_KINDS: tuple[Kind, ...] = ("iv", "cv")


def answer_rows(results: Sequence[Saved]) -> list[list[str]]:
    """A column for each result. A number is blank where a result has none to quote."""
    answers = [saved.answer for saved in results]
    meanings = dict.fromkeys(n.meaning for own in answers for n in own.main_measured)
    meanings |= dict.fromkeys(n.meaning for own in answers for n in own.inferred)
    stated = [own.stated for own in answers]
    return [
        ["answer", *(own.summary for own in answers)],
        *([meaning, *(_cell(own, meaning) for own in answers)] for meaning in meanings),
        *([["stated", *stated]] if any(stated) else []),
        ["reasons for doubt", *(str(len(own.doubts) or "none") for own in answers)],
    ]


def _cell(answer: Answer, meaning: str) -> str:
    """The name stays with each number, as it says which barrier or which temperature is meant."""
    numbers = (*answer.main_measured, *answer.inferred)
    return "; ".join(str(number) for number in numbers if number.meaning == meaning)


def shared_charts(results: Sequence[Saved]) -> list[Chart]:
    coloured = list(zip(results, cycle(PALETTE)))
    charts = [_curves(coloured, kind) for kind in _KINDS] + [_barriers(coloured)]
    return [chart for chart in charts if chart]


def _curves(results: Sequence[tuple[Saved, str]], kind: Kind) -> Chart | None:
    view, curves, series, key = VIEWS[kind][0], [], [], []
    for saved, colour in results:
        own = {c.temperature or 0.0: c for c in saved.fit.data.of_kind(kind) if c.kept.any()}
        if own:
            curves.append(curve := own[nearest_room(own)])
            shown = np.flatnonzero(curve.kept)[spaced(int(curve.kept.sum()), _POINTS)]
            x, y = curve.voltage[shown], view.of(curve.value[shown])
            series.append(Series("points", saved.name, colour, x, y, temperature=curve.temperature))
            label = plot_label(f"{saved.name}, {curve.temperature:g} K")
            key.append(key_entry("points", label, colour))
    if not curves:
        return None
    title = f"The {OBSERVABLES[kind].title} curves nearest to room temperature"
    return Chart(voltage_axis(curves), [Panel(view.axis(curves), series)], key=key, title=title)


def _apparent_barriers(saved: Saved) -> list[tuple[float, ...]]:
    """For each temperature: itself, and the barrier's median, lower and upper end."""
    found = saved.answer.measured.series("phi_apparent")
    return [(own.place.temperature, own.median, own.lower, own.upper) for own in found]


def _barriers(results: Sequence[tuple[Saved, str]]) -> Chart | None:
    series = [
        Series("intervals", saved.name, colour, *np.array(rows).T)
        for saved, colour in results
        if (rows := _apparent_barriers(saved))
    ]
    if not series:
        return None
    y = Axis.over(r"Apparent $\phi_b$", "eV", (own.heights for own in series))
    return Chart(
        Axis.over("$T$", "K", (own.x for own in series)),
        [Panel(y, series)],
        key=[key_entry("intervals", plot_label(own.label), own.colour) for own in series],
        title="The apparent barrier, with 95 % intervals",
    )
