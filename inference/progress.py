"""A progress bar on a terminal, and nothing in a pipe."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

_WIDEST, _BAR, _CLOCK = 100, 8, 9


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
