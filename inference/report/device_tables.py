"""Several devices as rows of text."""

from itertools import islice

from rich.console import Console

from schottky_bayes.devices import wording
from schottky_bayes.devices.series import DeviceSeries
from schottky_bayes.estimate import Estimate, quoted
from schottky_bayes.measured.overview import overview
from schottky_bayes.measured.records import Measurements
from schottky_bayes.report.console import print_table, say

FILE = "differences.csv"
ALL_HEADERS = ("quantity", "difference", "95 % interval", "verdict")


def measured_by_device(measured: Measurements) -> tuple[list[str], list[list[str]]]:
    """Headers and a row for each device, of the main measured numbers near 300 K."""
    numbers = overview(measured).numbers
    if any(number.quantity == "phi_apparent" for number in numbers):
        numbers = [number for number in numbers if number.quantity != "i_s"]
    columns = list(dict.fromkeys((number.quantity, number.unit) for number in numbers))
    cells = {(n.place.device, (n.quantity, n.unit)): _plus_minus(n) for n in numbers}
    kelvins = {n.place.device: f"{n.place.temperature:.4g}" for n in reversed(numbers)}
    headers = ["device", "T (K)", *(f"{name} ({unit})" if unit else name for name, unit in columns)]
    return headers, [
        [device, kelvins.get(device, ""), *(cells.get((device, column), "") for column in columns)]
        for device in measured.devices
    ]


def _plus_minus(number: Estimate) -> str:
    value, remark = quoted(number)
    half = (number.upper - number.lower) / 2
    if number.status or half > 0.3 * abs(number.median):
        return f"{value} ({remark})"
    if "e" in value:
        return f"{value} +/- {100 * half / abs(number.median):.0f} %"
    return f"{value} +/- {half:.{len(value.partition('.')[2])}f}"


def difference_rows(series: DeviceSeries, most: int | None = None) -> list[list[str]]:
    """Under `ALL_HEADERS`: every quantity of each device against the first."""
    found = islice(series.differences.items(), most)
    return [[name, *wording.signed(own), wording.CHANGES[own.change]] for name, own in found]


def show_series(console: Console, series: DeviceSeries | None, most: int | None = None) -> None:
    """With `most`, only the first quantity is shown, and only that many devices."""
    if series is None:
        return
    say(console, wording.verdict(series), "bold")
    for quantity in series.main[: 1 if most else None]:
        rows = wording.rows(quantity)
        print_table(console, wording.title(quantity), wording.HEADERS, rows[:most])
        if most and len(rows) > most:
            say(console, f"{FILE} has {len(rows) - most} more devices.")
    for sentence in wording.sentences(series):
        say(console, sentence)
    console.print()
