"""Step 1: the files, the contact, and what was read."""

from copy import deepcopy
from functools import partial

from nicegui import run, ui

from schottky_bayes.app.draft import DataFile, put
from schottky_bayes.app.reading import Reading
from schottky_bayes.app.views.curves import CurvesView
from schottky_bayes.app.views.mending import MendingView
from schottky_bayes.app.views.numbers import measured_overview
from schottky_bayes.app.views.page import Page
from schottky_bayes.app.views.widgets import box, button, field, items, named, notice, tabs, text
from schottky_bayes.data.remarks import Remark

_TABS = {"curves": "Curves", "table": "Table and reading options"}


async def show(page: Page) -> None:
    if page.session.draft.files:
        await _DataStep(page).refresh(first=True)
    else:
        _welcome(page)


def _choosers(look: str) -> None:
    button("Choose files", look=look).on("click", js_handler="() => choose({ folder: false })")
    button("Choose a folder").on("click", js_handler="() => choose({ folder: true })")


def _welcome(page: Page) -> None:
    async def open_demo() -> None:
        demo.props("loading")
        await run.io_bound(page.session.open_demo)
        await page.show("data")

    with box("welcome"):
        for message in page.session.refusals:
            notice("error", message)
        with box("target"):
            text("Drop your files or a folder here", tag="h2")
            text(
                "The I-V and C-V curves of one contact, at one temperature or many, as your "
                "instrument wrote them: text, CSV or Excel."
            )
            with box("buttons"):
                _choosers("unelevated")
                demo = button("Open the demo", open_demo)
        text(
            "You can also drop a study.toml with its data, or a folder of earlier results. "
            "Nothing leaves this computer.",
            "quiet",
        )


class _DataStep:
    def __init__(self, page: Page) -> None:
        self._page, self._session = page, page.session
        self._reading, self._turn = Reading(), 0
        self._view: CurvesView | MendingView | None = None
        with box("side", "aside"):
            self._files()
            self._contact()
        with box("work"):
            self._notices = box("notices")
            self._tabs = tabs(_TABS, "curves").on_value_change(self._on_tab)
            self._pane = box("pane")
            with self._pane:
                ui.spinner(size="lg")
            self._measured = box(tag="section")
            self._notes = box(tag="section")

    def _files(self) -> None:
        text("Files", tag="h2")
        with box("files", "ul"):
            for file in self._session.draft.files:
                with box(tag="li"):
                    text(file.name, tag="span")
                    remove = button(
                        "", partial(self._remove, file), "flat dense size=sm icon=close"
                    )
                    named(remove, f"Remove {file.name}")
        with box("buttons"):
            _choosers("outline")
        button("Start again", self._start_again, "flat dense")

    def _contact(self) -> None:
        shared = self._session.draft.shared

        def keep(key: str, words: str) -> None:
            put(shared, key, words)
            if words.strip() and key in sizes:
                sizes["area" if key == "diameter" else "diameter"].value = ""

        text("The contact", tag="h2")
        field("material", shared.get("material", ""), keep, self.refresh)
        with box("pair"):
            sizes = {
                k: field(k, shared.get(k, ""), keep, self.refresh) for k in ("diameter", "area")
            }
        field("doping", shared.get("doping", ""), keep, self.refresh)
        button("Analyse", self._page.analyse, "unelevated size=16px")
        self._advice = text("", "quiet")

    async def refresh(self, *, first: bool = False) -> None:
        """Read again, and show what has changed. The fields stay, and so does the focus."""
        self._turn = turn = self._turn + 1
        reading = await run.io_bound(self._session.read)
        if turn != self._turn or self._pane.is_deleted:
            return
        self._reading, session = reading, self._session
        self._show_remarks()
        if first:
            places = [place for place in reading.problems.values() if place is not None]
            if places and session.mending is None:
                session.mending = session.draft.files[places[0]]
            await self._open(session.mending)
        elif self._view:
            await self._view.update(reading)
        measured = await run.io_bound(reading.measured, deepcopy(session.draft))
        if measured and turn == self._turn and not self._measured.is_deleted:
            self._measured.clear()
            with self._measured:
                measured_overview(measured)

    def _show_remarks(self) -> None:
        reading, session = self._reading, self._session
        self._notices.clear()
        with self._notices:
            for message in session.refusals:
                notice("error", message)
            for message, place in reading.problems.items():
                with notice("error", message):
                    file = None if place is None else session.draft.files[place]
                    if file and file is not session.mending:
                        button("Mend", partial(self._open, file), "outline size=12px")
            for message in session.remarks:
                notice("note", message)
            for message in reading.warnings:
                notice("warning", message)
        self._notes.clear()
        if reading.notes:
            with self._notes:
                text("What was understood and assumed", tag="h2")
                # The grey points already show the range.
                items(note for note in reading.notes if Remark.of(note).code != "outside-range")
        self._advice.text = self._what_is_missing()

    def _what_is_missing(self) -> str:
        if self._reading.problems:
            return "Mend the problem first, or remove its file."
        sized = all(c.whole.area or c.whole.per_area for c in self._reading.curves)
        missing = ["the material"] * ("material" not in self._session.draft.shared)
        missing += ["the diameter or the area"] * (not sized)
        if missing:
            return f"For a barrier height, give {', and '.join(missing)}."
        if self._session.draft.by_hand:
            return "This fits the contact that is chosen in step 2."
        return "This searches for the contact. To choose it by hand, go to step 2."

    async def _on_tab(self) -> None:
        session = self._session
        if self._view and (self._tabs.value == "table") != (session.mending is not None):
            await self._open(session.draft.files[0] if self._tabs.value == "table" else None)

    async def _open(self, file: DataFile | None) -> None:
        """Show the table of a file, or without one the curves."""
        self._session.mending = file
        self._tabs.value = "table" if file else "curves"
        self._pane.clear()
        with self._pane:
            if file:
                self._view = MendingView(self._session, file, self.refresh, self._open)
            else:
                self._view = CurvesView(self._session.draft, self.refresh)
        await self._view.update(self._reading)
        if not self._pane.is_deleted:
            self._show_remarks()

    async def _remove(self, file: DataFile) -> None:
        self._session.draft.files.remove(file)
        self._session.mending, self._session.remarks = None, []
        await self._page.show("data")

    async def _start_again(self) -> None:
        self._session.start_again()
        await self._page.show("data")
