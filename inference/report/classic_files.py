"""Write the classical estimates to a folder."""

from collections.abc import Sequence
from pathlib import Path

from schottky_bayes.atomic import replacing_together, write_text
from schottky_bayes.devices.numbers import differences_csv
from schottky_bayes.errors import InputError
from schottky_bayes.escape import printable
from schottky_bayes.plotting.classic_plots import PLOTS, titled_chart
from schottky_bayes.plotting.drawing import chart_figure
from schottky_bayes.plotting.measured_charts import measured_chart_groups
from schottky_bayes.plotting.style import save_figure
from schottky_bayes.report.classic_tables import classic_csv
from schottky_bayes.report.measured_tables import measured_csv
from schottky_bayes.results.classic_result import ClassicResult
from schottky_bayes.spelling import option

_TABLE = "classic.csv"
_NOTES = "classic-notes.txt"
_MEASURED, _WINDOWS = "classic-measured.csv", "classic-measured.png"
_DIFFERENCES = "classic-differences.csv"


def _plot_file(name: str) -> str:
    return f"classic-{name}.png"


def _earlier(folder: Path) -> list[Path]:
    names = [_TABLE, _NOTES, _MEASURED, _DIFFERENCES, _WINDOWS, *map(_plot_file, PLOTS)]
    return [folder / name for name in names if (folder / name).exists()]


def check_folder(folder: Path, overwrite: bool, inputs: Sequence[Path] = ()) -> None:
    """Refuse to replace earlier estimates unasked, or an input file at all."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{printable(str(folder))} is a file. Give {option('out')} a folder.")
    for path in _earlier(folder):
        shown = printable(str(path))
        if any(given.exists() and path.samefile(given) for given in inputs):
            raise InputError(
                f"{shown} is an input and would be replaced. Choose another {option('out')}."
            )
        if not overwrite:
            raise InputError(
                f"{shown} exists. Add {option('overwrite', True)}, or choose another "
                f"{option('out')}."
            )


def write_classic(result: ClassicResult, folder: Path) -> list[Path]:
    """Write the table, the notes and each plot, and remove plots left from other data."""
    with replacing_together(folder, _earlier(folder)) as stage:
        write_text(stage / _TABLE, classic_csv(result.state))
        write_text(stage / _NOTES, "".join(f"{printable(note)}\n" for note in result.remarks))
        write_text(stage / _MEASURED, measured_csv(result.state.measured))
        if series := result._series:
            write_text(stage / _DIFFERENCES, differences_csv(series))
        for group in measured_chart_groups(result.data, result.state.measured)[:1]:
            save_figure(chart_figure(group.charts, group.columns)[0], stage / _WINDOWS, dpi=220)
        for name in result.plots:
            figure, _ = chart_figure([titled_chart(result.state, name)])
            save_figure(figure, stage / _plot_file(name), dpi=220)
    return [folder / name for name in (_TABLE, _NOTES, *map(_plot_file, result.plots))]
