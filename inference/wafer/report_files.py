"""Write the overview of a batch: the table, the statistics and one self-contained page."""

import base64
import csv
import io
from importlib import resources
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from schottky_bayes.atomic import replacing, replacing_together, write_text
from schottky_bayes.devices import wording
from schottky_bayes.devices.numbers import differences_csv
from schottky_bayes.escape import csv_cell, printable
from schottky_bayes.plotting.device_charts import trend_chart_groups
from schottky_bayes.plotting.drawing import chart_figure
from schottky_bayes.storage.documents import to_json
from schottky_bayes.wafer import report_plots, report_tables
from schottky_bayes.wafer.jobs import package_version
from schottky_bayes.wafer.ledger import DIFFERENCES, PAGE, STATISTICS, TABLE
from schottky_bayes.wafer.report_tables import is_a_series
from schottky_bayes.wafer.result import BatchResult, columns_of, document_of, row_of
from schottky_bayes.wafer.survey import Survey

_MOST_ROWS = 100
_MOST_QUANTITIES = 12


def write_batch(result: BatchResult) -> None:
    with replacing_together(result.folder) as stage:
        _write_table(result._survey, stage / TABLE)
        write_text(stage / STATISTICS, to_json(document_of(result)))
        if series := result._series:
            write_text(stage / DIFFERENCES, differences_csv(series))
        write_text(stage / PAGE, _page(result))


def _write_table(survey: Survey, path: Path) -> None:
    # The byte-order mark makes Excel read names as UTF-8.
    with replacing(path) as partial, partial.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        columns = columns_of(survey)
        writer.writerow(map(csv_cell, columns))
        for entry in survey.entries:
            cells = map(row_of(entry, survey).get, columns)
            writer.writerow(csv_cell(cell) if isinstance(cell, str) else cell for cell in cells)


def _page(result: BatchResult) -> str:
    survey = result._survey
    drawn = survey.distributions[:_MOST_QUANTITIES]
    maps = ((d.name, report_plots.wafer_map(survey, d)) for d in drawn)
    trends = trend_chart_groups(survey.series) if survey.series and is_a_series(survey) else []
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        finalize=lambda value: printable(value) if isinstance(value, str) else value,
    )
    template = resources.files("schottky_bayes.report") / "templates" / "batch.html"
    return environment.from_string(template.read_text(encoding="utf-8")).render(
        survey=survey,
        series=survey.series,
        wording=wording,
        trends=[(own, _embedded(chart_figure(own.charts, own.columns)[0])) for own in trends],
        differences_first=is_a_series(survey),
        warnings=survey.warnings,
        headings=report_tables.HEADINGS,
        rows=report_tables.statistics_rows(survey),
        histograms=[(d.name, _embedded(report_plots.histogram(d))) for d in drawn],
        maps=[(name, _embedded(figure)) for name, figure in maps if figure],
        line=survey.trend and _embedded(report_plots.barrier_ideality(survey.trend)),
        line_sentence=report_tables.line_sentence(survey),
        attention=_needing_attention(survey),
        most_rows=_MOST_ROWS,
        version=package_version(),
    )


def _needing_attention(survey: Survey) -> list[tuple[str, str, list[str]]]:
    """Name, status and remarks, the worst first."""
    found = []
    for entry in survey.entries:
        remarks = list(entry.digest.warnings) if entry.digest else [entry.error]
        status = entry.status if entry.status != "converged" else "warning" if remarks else ""
        if quantities := survey.outliers.get(entry.device.name):
            estimates = entry.estimates
            status = "outlier"
            remarks[:0] = [
                f"{name} is {estimates[name]}." if name in estimates else f"It is off the {name}."
                for name in quantities
            ]
        if status:
            found.append((entry.device.name, status, remarks))
    order = ("failed", "not converged", "outlier", "warning")
    return sorted(found, key=lambda row: order.index(row[1]))


def _embedded(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=180)
    return f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
