"""The small parts that several steps use. Users' text goes in as text, and never as HTML."""

from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from nicegui import run, ui

from schottky_bayes.app.fields import FIELDS, value_of
from schottky_bayes.app.figures import figure, pixels
from schottky_bayes.errors import InputError
from schottky_bayes.escape import printable
from schottky_bayes.plotting import symbols
from schottky_bayes.plotting.charts import Chart, ChartGroup, Series
from schottky_bayes.plotting.colours import TemperatureColours, warmth

_Outcome = TypeVar("_Outcome")
_NOTICE_TITLES = {"error": "Problem", "warning": "Warning", "note": "Note"}


def box(classes: str = "", tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def text(words: str, classes: str = "", tag: str = "p") -> ui.label:
    label = ui.label(printable(words)).classes(classes)
    label.tag = tag
    return label


def named(element: ui.element, name: str) -> None:
    """Give an element the name that a screen reader says."""
    element.props["aria-label"] = printable(name)


def button(label: str, action: Callable[[], Any] | None = None, look: str = "outline") -> ui.button:
    return ui.button(label, on_click=action).props(f"no-caps {look}")


def tabs(labels: Mapping[str, str], chosen: str) -> ui.tabs:
    with ui.tabs().props("no-caps dense align=left") as bar:
        for name, label in labels.items():
            ui.tab(name, label)
    bar.value = chosen
    return bar


def items(sentences: Iterable[str]) -> None:
    with box(tag="ul"):
        for sentence in sentences:
            text(sentence, tag="li")


def notice(kind: str, message: str) -> ui.element:
    """`kind` is "error", "warning" or "note". A word says which, as well as the colour."""
    with box(f"notice {kind}").props(f"role={'alert' if kind == 'error' else 'note'}") as frame:
        text(_NOTICE_TITLES[kind], tag="b")
        text(message)
    return frame


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], classes: str = "") -> None:
    with box("scrolls"), box(classes, "table"):
        with box(tag="tr"):
            for header in headers:
                text(header, tag="th")
        for row in rows:
            with box(tag="tr"):
                for cell in row:
                    text(cell, tag="td")


def field(
    key: str,
    value: str,
    keep: Callable[[str, str], None],
    apply: Callable[[], Awaitable[None]] | None = None,
) -> ui.input | ui.select:
    """The field of a study's key. Each keystroke is kept, and leaving the field applies it."""
    described, changed = FIELDS[key], False

    def on_change() -> None:
        nonlocal changed
        changed = True
        keep(key, element.value or "")

    async def commit() -> None:
        nonlocal changed
        if changed:
            changed = False
            check()
            if apply:
                await apply()

    def check() -> None:
        try:
            if (element.value or "").strip():
                value_of(key, element.value)
            element.error = None
        except InputError as error:
            element.error = str(error)

    element: ui.input | ui.select
    if described.choices:
        choices = {**described.choices, value: described.choices.get(value, value)}
        element = ui.select(choices, label=described.label, value=value, validation={})
        element.props("options-dense")
    else:
        element = ui.input(described.label, value=value, validation={})
        element.props["hint"] = described.hint
        element.on("blur", commit, []).on("keydown.enter", commit, [])
    element.without_auto_validation().props("dense outlined stack-label no-error-icon")
    element.on_value_change(on_change)
    if described.choices:
        element.on_value_change(commit)
    check()
    return element


class _Left(Exception):
    """The user has gone elsewhere, so what was being prepared is no longer wanted."""


async def fill(holder: ui.element, classes: str, build: Callable[[], Awaitable[None]]) -> None:
    """Replace what `holder` shows. Bad input becomes a notice in its place."""
    holder.clear()
    with holder, box(classes), suppress(_Left):
        try:
            await build()
        except (InputError, OSError) as error:
            notice("error", str(error))


async def waiting_for(work: Callable[..., _Outcome], *arguments: Any) -> _Outcome:
    """Within `fill`: do slow work in a thread, and show a spinner meanwhile."""
    spinner = ui.spinner(size="lg")
    try:
        return await run.io_bound(work, *arguments)
    finally:
        if spinner.is_deleted:
            raise _Left
        spinner.delete()


def _swatch(colour: str, mark: str = "points") -> None:
    box(f"swatch {mark}", "span").style(f"--colour: {colour}")


def plot(chart: Chart, height: float = 300) -> ui.plotly:
    """A chart with its title and its keys, which are set in the page so that they can wrap."""
    with box("chart", "figure"):
        if chart.title:
            text(symbols.plain(chart.title), tag="h3")
        with box("key"):
            _temperature_key(chart)
            _key(chart.key)
        if chart.lower_key:  # the foot of a tall chart is off the screen
            with box("key"):
                _key(chart.lower_key)
        return bare_plot(chart, height)


def bare_plot(chart: Chart, height: float, *, selecting: bool = False) -> ui.plotly:
    """`height` is that of a usual panel on a small screen, in pixels."""
    drawn = ui.plotly(figure(chart, height, selecting=selecting)).props("role=img")
    named(drawn, f"{symbols.plain(chart.panels[0].y.name)} against {symbols.plain(chart.x.name)}")
    return drawn.style(f"height: calc({pixels(chart, height):.0f}px * var(--plot-scale))")


def chart_group(group: ChartGroup, height: float = 300) -> None:
    with box("group", "section"):
        text(group.title, tag="h2")
        text(group.caption, "quiet")
        with box("charts"):
            for chart in group.charts:
                plot(chart, height)


def _temperature_key(chart: Chart) -> None:
    colours = TemperatureColours(chart.temperatures)
    if colours.needs_bar:
        stops = ", ".join(warmth(step / 6) for step in range(7))
        with box(tag="span"):
            text(f"{colours.temperatures[0]:g} K", tag="span")
            box("swatch bar", "span").style(f"background: linear-gradient(90deg, {stops})")
            text(f"{colours.temperatures[-1]:g} K", tag="span")
        return
    for temperature in chart.coloured:
        with box(tag="span"):
            _swatch(colours(temperature))
            text(f"{temperature:g} K", tag="span")


def _key(entries: Sequence[Series]) -> None:
    for entry in entries:
        with box(tag="span"):
            _swatch(entry.colour, entry.mark)
            text(symbols.plain(entry.label), tag="span")
