"""Step 2: what to fit, and the progress of the work."""

from functools import partial

from nicegui import run, ui

from schottky_bayes.app.draft import Draft, put
from schottky_bayes.app.jobs import Job
from schottky_bayes.app.views.numbers import measured_overview
from schottky_bayes.app.views.page import CANCELLED, Page
from schottky_bayes.app.views.widgets import box, button, field, named, notice, text
from schottky_bayes.measured.records import Measurements
from schottky_bayes.physics.assembling import CIRCUIT
from schottky_bayes.physics.component import Component
from schottky_bayes.physics.part import names_of
from schottky_bayes.physics.registry import all_components, all_models, all_parts, is_built_in

_SETTINGS = (
    *("fix", "prior", "criteria", "per_temperature", "face", "thermometer"),
    *("floor", "noise", "ess", "max_evaluations", "seed"),
)
_WAYS = {False: "Search for the contact that explains the data", True: "Choose by hand"}


async def show(page: Page) -> None:
    session, draft = page.session, page.session.draft
    if session.job:
        _progress(session.job, session.measured)
        return
    if session.ending:
        notice("note" if session.ending == CANCELLED else "error", session.ending)
    with box("start"):
        way = ui.radio(_WAYS, value=draft.by_hand).props("inline")
        title = ui.input("Name of the result", value=draft.title)
        title.props("dense outlined stack-label").props["placeholder"] = session.default_title
        title.on_value_change(lambda: setattr(draft, "title", title.value))
        button("Analyse", page.analyse, "unelevated size=16px")
    choices = box()

    def show_choices() -> None:
        draft.by_hand = bool(way.value)
        choices.clear()
        with choices:
            (_by_hand if draft.by_hand else _search)(draft)

    way.on_value_change(show_choices)
    show_choices()
    is_used = any(key in draft.shared for key in _SETTINGS)
    with ui.expansion("More settings", value=is_used).props("dense"), box("fields"):
        for key in _SETTINGS:
            field(key, draft.shared.get(key, ""), partial(put, draft.shared))


def _search(draft: Draft) -> None:
    text(
        "The search tries every barrier model and component that the data can show, and samples "
        "the most probable contacts. It takes seconds for one curve and minutes for a long series "
        "of temperatures. If you know something about the contact, you can narrow it here.",
        "prose",
    )
    with box("pair prose"):
        for key, label in (("require", "Must have"), ("forbid", "Must not have")):
            chosen = getattr(draft, key)
            names = list(dict.fromkeys([*all_parts(), *chosen]))
            choice = ui.select(names, label=label, value=list(chosen), multiple=True)
            choice.props("dense outlined options-dense use-chips stack-label")
            choice.on_value_change(lambda event, key=key: setattr(draft, key, list(event.value)))


def _by_hand(draft: Draft) -> None:
    def choose_barrier() -> None:
        draft.barrier = barrier.value
        summary.text = all_parts()[draft.barrier].summary

    def choose(name: str, wanted: bool) -> None:
        draft.components = [own for own in draft.components if own != name] + [name] * wanted

    with box("buttons"):
        names = [model.name for model in all_models()]
        barrier = ui.select(names, label="Barrier model", value=draft.barrier)
        barrier.props("dense outlined options-dense").on_value_change(choose_barrier)
        summary = text("", "quiet")
    choose_barrier()
    text("Every contact has a series resistance and a shunt. Tick what else it has.")
    with box("parts"):
        offered: dict[str, list[Component]] = {}
        for part in filter(_is_optional, all_components()):
            offered.setdefault(part.kind, []).append(part)
        for kind, parts in offered.items():
            with box(tag="section"):
                text(f"{kind.capitalize()}s", tag="h2")
                for part in parts:
                    tick = ui.checkbox(part.name, value=part.name in draft.components)
                    tick.props("dense size=sm")
                    tick.on_value_change(lambda event, name=part.name: choose(name, event.value))
                    text(part.summary, "quiet")


def _is_optional(part: Component) -> bool:
    return not (is_built_in(part) and set(names_of(part.parameters)) <= set(CIRCUIT))


def _progress(job: Job, measured: Measurements) -> None:
    def follow() -> None:
        bar.value, doing.text = job.share, job.doing
        best.text = f"Best contact so far: {job.best}" if job.best else ""
        clock.text = "{}:{:02}".format(*divmod(int(job.seconds), 60))

    with box("progress"):
        with box("heading"):
            text("Analysing", tag="h2")
            clock = text("")
        bar = ui.linear_progress(show_value=False, size="12px")
        named(bar, "Progress")
        doing, best = text("", "doing"), text("", "best")
        button("Cancel", partial(run.io_bound, job.cancel))
        text("You can look at the other steps, or reload the page. The work goes on.", "quiet")
        measured_overview(measured)
    ui.timer(0.25, follow)
