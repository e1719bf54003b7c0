"""Tables of the numbers to quote, which several steps show."""

from collections.abc import Iterable

from schottky_bayes.app.views.widgets import items, table, text
from schottky_bayes.measured.overview import overview
from schottky_bayes.measured.records import Measurements
from schottky_bayes.report import measured_tables
from schottky_bayes.results.answer import SHORT_HEADERS, KeyNumber


def number_table(numbers: Iterable[KeyNumber], classes: str = "numbers") -> None:
    table(SHORT_HEADERS, (number.short_cells for number in numbers), classes)


def measured_overview(measured: Measurements) -> None:
    first = overview(measured)
    if first.numbers or first.remarks:
        text("Measured from the curves", tag="h2")
        if first.numbers:
            number_table(map(KeyNumber.measured, first.numbers), "numbers measured")
        text(" ".join(first.remarks), "quiet")


def measured_details(measured: Measurements) -> None:
    if rows := measured_tables.near_room(measured):
        table(measured_tables.HEADERS, rows)
    if (each := measured_tables.by_temperature(measured))[1]:
        text("At each temperature, with 95 % intervals", tag="h2")
        table(*each)
    items(measured_tables.reasons(measured))
    if not (measured.found or measured.missing):
        text("Only I-V and C-V curves give measured numbers.")
