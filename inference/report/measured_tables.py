"""The measured numbers as rows of text, and as measured.csv."""

from collections.abc import Iterator

from rich.console import Console

from schottky_bayes.escape import to_csv
from schottky_bayes.estimate import quoted
from schottky_bayes.findings import listed
from schottky_bayes.measured.overview import MAIN
from schottky_bayes.measured.records import MEANINGS, Measurement, Measurements, Place
from schottky_bayes.physics.constants import nearest_room
from schottky_bayes.report.console import print_table, say

HEADERS = ("quantity", "value", "95 % interval", "unit", "meaning and criterion")
FILE = "measured.csv"
_COLUMNS = (
    *("name", "quantity", "temperature", "median", "lower", "upper", "unit", "status", "how"),
    *("reason", "device"),
)


def row(number: Measurement) -> list[str]:
    """Under `HEADERS`."""
    words = f"{MEANINGS[number.quantity]}: {number.how}"
    return [number.name, *quoted(number), number.unit, words]


def near_room(measured: Measurements) -> list[list[str]]:
    """The rows of each kind of curve at its temperature nearest to 300 K."""
    groups: dict[tuple[str, bool], list[float]] = {}
    for n in measured.found:
        groups.setdefault((n.place.device, _is_cv(n)), []).append(n.place.temperature)
    rooms = {key: nearest_room(own) for key, own in groups.items()}
    return [
        row(n) for n in measured.found if n.place.temperature == rooms[n.place.device, _is_cv(n)]
    ]


def _is_cv(number: Measurement) -> bool:
    return number.quantity in MAIN["cv"]


def by_temperature(measured: Measurements) -> tuple[list[str], list[list[str]]]:
    """Headers and a row for each temperature, of the main numbers. There are none for only one."""
    main = [n for n in measured.found if n.quantity in (*MAIN["iv"], *MAIN["cv"])]
    order = ["", *measured.devices]
    places = sorted(
        {n.place for n in main}, key=lambda p: (order.index(p.device), p.area or 0.0, p.temperature)
    )
    units = {n.quantity: n.unit for n in main}
    cells = {(n.place, n.quantity): "{} ({})".format(*quoted(n)) for n in main}
    windows = {
        w.place: f"{w.low:.3g} to {w.high:.3g}"
        for w in measured.windows
        if w.kind == "iv" and not w.is_second
    }
    headers = ["T (K)", *(f"{name} ({unit})" if unit else name for name, unit in units.items())]
    rows = [
        [_in_words(place), *(cells.get((place, name), "") for name in units)]
        + [windows.get(place, "")] * bool(windows)
        for place in places
    ]
    return headers + ["window (V)"] * bool(windows), rows if len(rows) > 1 else []


def _in_words(place: Place) -> str:
    which = [place.device, "" if place.area is None else f"{place.area:.4g} cm2"]
    return f"{place.temperature:g}" + "".join(f" ({own})" for own in which if own)


def reasons(measured: Measurements) -> Iterator[str]:
    """Each reason once, with the numbers and the temperatures that it concerns."""
    places: dict[tuple[tuple[str, ...], str], dict[str, None]] = {}
    for gap in measured.missing:
        places.setdefault((gap.quantities, gap.reason.text), {})[_in_words(gap.place)] = None
    for (quantities, text), at in places.items():
        names = listed(quantities, 4).replace(" and ", " or ")
        yield f"No {names} at {listed(at, 5)} K. {text}"


def show_measured(console: Console, measured: Measurements) -> None:
    if rows := near_room(measured):
        print_table(console, "Measured from the curves, with no model", HEADERS, rows)
    if (table := by_temperature(measured))[1]:
        print_table(console, "Measured at each temperature, with 95 % intervals", *table)
    for reason in (texts := list(reasons(measured))):
        say(console, reason)
    if texts:
        console.print()


def measured_csv(measured: Measurements) -> str:
    """A row for each number, and one with the reason for each that is missing."""
    found = (
        (
            n.name,
            n.quantity,
            n.place.temperature,
            n.median,
            n.lower,
            n.upper,
            n.unit,
            n.status,
            n.how,
            "",
            n.place.device,
        )
        for n in measured.found
    )
    missing = (
        (
            gap.place.name(q),
            q,
            gap.place.temperature,
            *[None] * 6,
            gap.reason.text,
            gap.place.device,
        )
        for gap in measured.missing
        for q in gap.quantities
    )
    return to_csv(_COLUMNS, (*found, *missing))
