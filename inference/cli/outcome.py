"""What `fit`, `compare` and `report` share: output flags, and delivering a result."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from schottky_bayes.cli import NOT_CONVERGED, interruption
from schottky_bayes.escape import printable, shell_line

if TYPE_CHECKING:
    from schottky_bayes.results.comparison import Comparison
    from schottky_bayes.results.fit_result import FitResult

_UNCHANGED = "The earlier results are unchanged."

figures_option: Callable[[Any], Any] = click.option(
    "--figures",
    metavar="FORMATS",
    help="Write every figure as pdf, svg or png (or pdf,png), with its numbers as CSV.",
)
no_report_option: Callable[[Any], Any] = click.option(
    "--no-report", is_flag=True, help="Write only the numbers; `report` makes the rest later."
)
verbose_option: Callable[[Any], Any] = click.option(
    "--verbose", "-v", is_flag=True, help="Print every parameter, note and warning."
)


def command_line() -> str:
    """The running command, as this system's shell would read it."""
    context = click.get_current_context()
    arguments, flags = [], []
    for parameter in context.command.params:
        name = parameter.name or ""
        typed = context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
        if not typed or name == "verbose":
            continue
        value, flag = context.params[name], parameter.opts[0]
        for item in value if isinstance(value, tuple) else [value]:
            if isinstance(parameter, click.Argument):
                arguments.append(f"./{item}" if item.startswith("-") else item)
            elif item is True:
                flags.append(flag)
            else:
                flags += [f"{flag}={item}"] if item.startswith("-") else [flag, item]
    line = shell_line(["schottky-bayes", context.command.name or "", *arguments, *flags])
    return line.encode(errors="replace").decode()  # a file name need not be valid UTF-8


def deliver(
    result: "FitResult | Comparison",
    folder: Path,
    formats: tuple[str, ...],
    *,
    report: bool = True,
    verbose: bool = False,
    with_measured: bool = True,
    done: Callable[[], None] = lambda: None,
) -> None:
    """Save and show a result, and then call `done`. Exits with status 3 if it has not converged.

    In a new folder the numbers are saved first, so that a failure in drawing loses nothing.
    Earlier results are replaced only once all the new files have been written.
    """
    from schottky_bayes.results.fit_result import FitResult
    from schottky_bayes.storage.folder import holds_results, replacing_results
    from schottky_bayes.storage.results import store, write_numbers

    if isinstance(result, FitResult) and result.state.interrupted:
        _keep_draws(result, folder)
    if report and holds_results(folder):
        with _saying_on_failure(_UNCHANGED), replacing_results(folder) as stage:
            write_numbers(result, stage)
            _write_report(result, stage, formats)
        done()
        show(result, verbose=verbose, with_measured=with_measured)
    else:
        store(result, folder)
        again = printable(shell_line(["schottky-bayes", "report", str(folder)]))
        with _saying_on_failure(
            f"The numbers are saved, but the report is not. `{again}` makes it."
        ):
            show(result, verbose=verbose, with_measured=with_measured)
            if report:
                _write_report(result, folder, formats)
        done()
    _name(folder, report=report, whole=verbose)
    if not result.converged:
        click.get_current_context().exit(NOT_CONVERGED)


def show(
    result: "FitResult | Comparison", *, verbose: bool = False, with_measured: bool = True
) -> None:
    from schottky_bayes.report import brief, terminal

    if verbose:
        terminal.show(result)
    else:
        brief.show_brief(result, with_measured=with_measured)


def _keep_draws(result: "FitResult", folder: Path) -> NoReturn:
    """End a fit that was interrupted while sampling. Its draws replace no earlier results."""
    from schottky_bayes.storage.folder import holds_results
    from schottky_bayes.storage.results import store

    stop = interruption.current()
    if holds_results(folder):
        stop.kept = _UNCHANGED
        raise KeyboardInterrupt
    store(result, folder)
    stop.kept = "The draws so far are saved, marked as not converged. Run the same command again."
    stop.say()
    click.get_current_context().exit(NOT_CONVERGED)


@contextmanager
def _saying_on_failure(sentence: str) -> Iterator[None]:
    stop = interruption.current()
    stop.kept = sentence
    try:
        yield
    except Exception:
        if not stop.signal:
            click.echo(sentence, err=True)
        raise
    stop.kept = "The results are saved."


def write_and_name_report(
    result: "FitResult | Comparison", folder: Path, formats: tuple[str, ...], *, whole: bool
) -> None:
    _write_report(result, folder, formats)
    _name(folder, report=True, whole=whole)


def _write_report(result: "FitResult | Comparison", folder: Path, formats: tuple[str, ...]) -> None:
    from schottky_bayes.progress import progress_bar
    from schottky_bayes.report.writing import write_report

    with progress_bar() as progress:
        write_report(result, folder, formats, progress)


def _name(folder: Path, *, report: bool, whole: bool) -> None:
    """Say where the results are. Unless `whole`, a path that overruns the line loses its start."""
    from rich.cells import cell_len

    from schottky_bayes.report.brief import COLUMNS

    title, path = ("Report", folder / "report.html") if report else ("Results", folder)
    start, text = f"{title}: ", printable(str(path))
    while not whole and cell_len(start + text) > COLUMNS:
        start, text = f"{title}: ...", text[1:]
    click.echo(f"\n{start}{text}")
