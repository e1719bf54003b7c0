"""`schottky-bayes batch`: fit many devices, and describe how they differ."""

from typing import TYPE_CHECKING, Any

import click

from schottky_bayes.cli import NOT_CONVERGED, interruption
from schottky_bayes.cli.options import fit_options, model_option, search_options, settings_given
from schottky_bayes.cli.reading import given, read_options
from schottky_bayes.errors import InputError

if TYPE_CHECKING:
    from schottky_bayes.wafer.result import BatchResult

_MOST_FAILURES = 10


@click.command("batch")
@click.argument("folders", metavar="FOLDER...", nargs=-1, required=True)
@model_option
@click.option(
    "--search",
    metavar="each|once",
    help="Find the contact as `analyse` does: on each device, or once for all of them.",
)
@search_options
@click.option("--out", default="batch-results", metavar="DIR", show_default=True, help="Folder.")
@click.option("--overwrite", is_flag=True, help="Fit again the devices that are finished.")
@click.option("--workers", metavar="N", help="Processes; 0 needs no Dask. Default: one per core.")
@click.option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster, not a local one.")
@click.option("--time-limit", metavar="SECONDS", help="Give up a device that takes longer.")
@fit_options
@read_options
def command(
    folders: tuple[str, ...],
    out: str,
    overwrite: bool,
    workers: Any,
    scheduler: str | None,
    time_limit: Any,
    **flags: Any,
) -> None:
    """Fit many devices in parallel, and write a table and a summary page.

    Each FOLDER is one device, and may hold its own study.toml. In their place, give one manifest:
    a CSV file with the columns device, path, and optionally x, y, variables such as var.anneal, and
    options such as area. A study.toml that names devices serves too.

    Run it again to go on after a stop: only new, changed and failed devices are fitted. The exit
    status is 0 when done, 2 for bad input and 3 if some devices failed or have not converged.

    \b
    Example:
      schottky-bayes batch wafer/* --material n-Si --diameter 500um --out results
    """
    from schottky_bayes.escape import printable
    from schottky_bayes.wafer.running import run_batch

    options = given(flags) | settings_given(flags)
    interruption.current().kept = (
        "The finished devices are kept: run the same command again to go on."
    )
    try:
        result = run_batch(
            folders,
            out=out,
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            time_limit=time_limit,
            **options,
        )
    except InputError as error:
        raise InputError(printable(str(error))) from None
    _show(result)
    if len(result.failures) == len(result._survey.entries):
        raise InputError("No device could be fitted. Mend what is listed above and run it again.")
    if not result.converged:
        raise click.exceptions.Exit(NOT_CONVERGED)


def _show(result: "BatchResult") -> None:
    from schottky_bayes.findings import listed
    from schottky_bayes.report.console import new_console, print_table, say, say_remarks
    from schottky_bayes.report.device_tables import show_series
    from schottky_bayes.wafer import report_tables

    console, survey = new_console(), result._survey
    skipped = f" {result._skipped} of them were finished already." if result._skipped else ""
    say(console, f"{survey.tally}.{skipped}")
    if report_tables.is_a_series(survey):
        console.print()
        show_series(console, survey.series, report_tables.MOST_SHOWN)
    if rows := report_tables.statistics_rows(survey):
        print_table(console, "\nAcross the devices", report_tables.HEADINGS, rows)
    if sentence := report_tables.line_sentence(survey):
        say(console, sentence)
    if survey.outliers:
        say(console, f"Outliers: {listed(survey.outliers)}.")
    say_remarks(console, survey.notes, result.warnings)
    for name, error in list(result.failures.items())[:_MOST_FAILURES]:
        say(console, f"Failed: {name}: {error}")
    if len(result.failures) > _MOST_FAILURES:
        say(console, f"Failed: {len(result.failures) - _MOST_FAILURES} more.")
    written = "devices.csv, batch.json, report.html and each device's results"
    say(console, f"Wrote {written} to {result.folder}")
