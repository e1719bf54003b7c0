"""The console and the tables of everything that is printed. Users' text stays text in both."""

import textwrap
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from schottky_bayes.escape import printable

_UNLIMITED_WIDTH = 400
_WIDEST_TEXT = 100


def new_console(pipe_width: int = _UNLIMITED_WIDTH) -> Console:
    """A console that reads no markup. By default it never folds a table that goes to a pipe."""
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = pipe_width
    return console


def say(console: Console, text: str, style: str = "") -> None:
    """Print a remark. In a pipe it stays on one line, for grep."""
    text = printable(text)
    if console.is_terminal:
        width = min(console.width, _WIDEST_TEXT)
        text = textwrap.fill(text, width, subsequent_indent="    ", break_on_hyphens=False)
    console.print(Text(text, style=style), soft_wrap=True)


def say_remarks(console: Console, notes: Iterable[str], warnings: Iterable[str]) -> None:
    for note in notes:
        say(console, f"Note: {note}")
    for warning in warnings:
        say(console, f"Warning: {warning}", "yellow")


def print_table(
    console: Console, title: str, headers: Sequence[str], rows: Iterable[Sequence[str]]
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        table.add_column(Text(header), overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    if title:
        console.print(Text(title, style="bold"))
    console.print(table)
    console.print()
