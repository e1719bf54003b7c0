"""A progress bar on a terminal, a line in a notebook, and nothing in a pipe."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Self

_WIDEST, _BAR, _CLOCK = 100, 8, 9
_NOTEBOOK_PAUSE = 0.25  # s; a notebook's server limits how many messages it passes on


class Step(str):
    """What a search is doing. To a user's `progress` function it is one line of text."""

    doing: str
    best: str
    """The best contact so far, if there is one."""

    def __new__(cls, doing: str, best: str = "") -> Self:
        step = super().__new__(cls, doing + f"; best so far: {best}" * bool(best))
        step.doing, step.best = doing, best
        return step

    @classmethod
    def of(cls, task: str) -> "Step":
        return task if isinstance(task, Step) else cls(task)


@contextmanager
def progress_bar(*, quiet: bool = False) -> Iterator[Callable[[str, float], None]]:
    """Yield a function of what is being done and the share of it that is finished."""
    if not quiet and _in_notebook():
        yield from _notebook_line()
        return
    if quiet or sys.stderr is None or not sys.stderr.isatty():
        yield lambda task, share: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
    from rich.table import Column

    console = Console(stderr=True)
    # A fixed width keeps the bar still while the names change.
    width = max(min(console.width, _WIDEST) - _BAR - _CLOCK, _BAR)
    words = Column(width=width, no_wrap=True, overflow="ellipsis")
    columns = TextColumn("{task.description}", markup=False, table_column=words), BarColumn(_BAR)
    with Progress(*columns, TimeElapsedColumn(), console=console, transient=True) as bar:
        line = bar.add_task("", total=1.001)  # rich stops the clock of a task at its total

        def show(task: str, share: float) -> None:
            step = Step.of(task)
            # Two contacts' names do not fit on one row.
            rows = step.doing + f"\nbest so far: {step.best}" * bool(step.best)
            bar.update(line, description=rows, completed=share)

        yield show


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _notebook_line() -> Iterator[Callable[[str, float], None]]:
    """One line of plain text, which needs no widgets and is emptied at the end."""
    line = import_module("IPython.display").display({"text/plain": ""}, raw=True, display_id=True)
    began, shown = time.monotonic(), -math.inf

    def show(task: str, share: float) -> None:
        nonlocal shown
        if (now := time.monotonic()) > shown + _NOTEBOOK_PAUSE:
            line.update({"text/plain": f"{share:4.0%}, {now - began:.0f} s: {task}"}, raw=True)
            shown = now

    try:
        yield show
    finally:
        line.update({"text/plain": ""}, raw=True)
