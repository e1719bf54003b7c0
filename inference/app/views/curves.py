"""The curves as they were read. A drag chooses a range, and a click leaves a curve out."""

import math
from collections import Counter
from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import events, ui

from schottky_bayes.app.curve_charts import VIEWS, CurveSeries, curve_chart, curve_title
from schottky_bayes.app.draft import SWEEP_OF, Draft, Sweep, put
from schottky_bayes.app.figures import figure
from schottky_bayes.app.reading import ReadCurve, Reading
from schottky_bayes.app.views.widgets import bare_plot, box, button, field, text
from schottky_bayes.data.dataset import Kind
from schottky_bayes.observables.registry import OBSERVABLES
from schottky_bayes.plotting.charts import Chart
from schottky_bayes.plotting.colours import TemperatureColours

_HEIGHT = 270
_HOW = (
    "Drag across a plot to choose the voltages. Click a curve to leave it out. Grey is not fitted."
)
# Only the numbers are sent. Plotly's own events hold whole traces.
_SELECTED = "(event) => event.range?.x && emit(event.range.x)"
_CLICKED = "(event) => emit(event.points[0].data.meta)"


class CurvesView:
    def __init__(self, draft: Draft, refresh: Callable[[], Awaitable[None]]) -> None:
        self._draft, self._refresh = draft, refresh
        self._frame = box()
        self._built_for: list[object] | None = None
        self._curves: list[ReadCurve] = []
        self._plots: dict[tuple[Kind, int], ui.plotly] = {}
        self._charts: dict[tuple[Kind, int], Chart] = {}
        self._ranges: dict[Sweep, ui.input | ui.select] = {}
        self._ticks: dict[tuple[int, int], ui.checkbox] = {}

    async def update(self, reading: Reading) -> None:
        self._curves = reading.curves
        colours = TemperatureColours(curve.whole.temperature for curve in self._curves)
        self._charts = {
            (kind, index): curve_chart(own, view, colours)
            for kind, views in VIEWS.items()
            if (own := self._of_kind(kind))
            for index, view in enumerate(views)
        }
        curves: list[object] = [
            (c.file, c.number, c.whole.kind, c.whole.temperature) for c in self._curves
        ]
        if curves != self._built_for:
            self._built_for = curves
            self._build(colours)
            return
        for key, chart in self._charts.items():
            self._plots[key].update_figure(figure(chart, _HEIGHT, selecting=True))

    def _of_kind(self, kind: Kind) -> list[ReadCurve]:
        return [curve for curve in self._curves if curve.whole.kind == kind]

    def _build(self, colours: TemperatureColours) -> None:
        self._frame.clear()
        self._ranges = {}
        with self._frame:
            if not self._curves:
                text("No curve has been read yet. See the table and its reading options.", "quiet")
            for place, kind in enumerate(dict.fromkeys(kind for kind, _ in self._charts)):
                with box("group", "section"):
                    self._heading(kind, first=place == 0)
                    with box("charts"):
                        for index in range(len(VIEWS[kind])):
                            self._plot(kind, index)
                    self._tick_boxes(self._of_kind(kind), colours)

    def _heading(self, kind: Kind, *, first: bool) -> None:
        name, sweep, draft = OBSERVABLES[kind].title, SWEEP_OF.get(kind), self._draft
        with box("heading"):
            with box():
                text(name[0].upper() + name[1:], tag="h2")
                if first:
                    text(_HOW, "quiet")
            several = len({curve.whole.temperature for curve in self._curves}) > 1
            if first and (several or "t_range" in draft.shared):
                keep = partial(put, draft.shared)
                field("t_range", draft.shared.get("t_range", ""), keep, self._refresh)
            if sweep and sweep not in self._ranges:
                shown = draft.files[self._of_kind(kind)[0].file].ranges.get(sweep, "")
                keep_range = partial(self._keep_range, sweep)
                self._ranges[sweep] = field("v_range", shown, keep_range, self._refresh)
                button("All voltages", partial(self._set_range, sweep, ""), "flat")

    def _plot(self, kind: Kind, index: int) -> None:
        async def on_drag(event: events.GenericEventArguments) -> None:
            if sweep := SWEEP_OF.get(kind):
                limits = self._charts[kind, index].x.limits
                await self._set_range(sweep, _range_text(event.args, limits))

        def on_click(event: events.GenericEventArguments) -> None:
            for series in self._charts[kind, index].panels[0].series[event.args :][:1]:
                assert isinstance(series, CurveSeries)
                tick = self._ticks[series.curve.file, series.curve.number]
                tick.value = not tick.value

        drawn = bare_plot(self._charts[kind, index], _HEIGHT, selecting=True)
        drawn.on("plotly_selected", on_drag, js_handler=_SELECTED)
        drawn.on("plotly_click", on_click, js_handler=_CLICKED)
        self._plots[kind, index] = drawn

    def _tick_boxes(self, curves: list[ReadCurve], colours: TemperatureColours) -> None:
        """They are the key to the colours too, and the way to leave a curve out by keyboard."""
        titles = Counter(curve_title(curve.whole) for curve in curves)
        with box("ticks"):
            for curve in sorted(curves, key=lambda curve: curve.whole.temperature or 0.0):
                file, title = self._draft.files[curve.file], curve_title(curve.whole)
                if titles[title] > 1:
                    title += f" ({file.name}, curve {curve.number})"
                tick = ui.checkbox(title, value=curve.number not in file.left_out)
                tick.style(f"--q-primary: {colours(curve.whole.temperature)}")
                tick.props("dense size=sm").on_value_change(partial(self._use, curve))
                self._ticks[curve.file, curve.number] = tick

    async def _use(self, curve: ReadCurve) -> None:
        left_out = self._draft.files[curve.file].left_out
        used = self._ticks[curve.file, curve.number].value
        (left_out.discard if used else left_out.add)(curve.number)
        await self._refresh()

    def _keep_range(self, sweep: Sweep, key: str, words: str) -> None:
        for file in self._draft.files:
            file.ranges[sweep] = words

    async def _set_range(self, sweep: Sweep, words: str) -> None:
        self._keep_range(sweep, "v_range", words)
        self._ranges[sweep].value, self._ranges[sweep].error = words, None
        await self._refresh()


def _range_text(ends: list[float], limits: tuple[float, float]) -> str:
    """A dragged range, with no more digits than a hand can mean."""
    digits = max(2 - math.floor(math.log10(limits[1] - limits[0])), 0)
    return ":".join(f"{round(end, digits) + 0.0:g}" for end in sorted(ends))
