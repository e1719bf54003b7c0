"""One result on the disk, with what is shown of it and what can be downloaded."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path

from schottky_bayes.app.draft import STUDY
from schottky_bayes.app.library import INPUT, own_files
from schottky_bayes.app.uploads import portable
from schottky_bayes.errors import InputError
from schottky_bayes.plotting import fit_charts
from schottky_bayes.plotting.branch_charts import fit_chart_groups
from schottky_bayes.plotting.charts import ChartGroup, named_by_device
from schottky_bayes.plotting.device_charts import device_chart_groups
from schottky_bayes.plotting.measured_charts import measured_chart_groups
from schottky_bayes.plotting.textbook_charts import textbook_chart_groups
from schottky_bayes.results.comparison import Comparison, best_fit
from schottky_bayes.results.fit_result import device_fits
from schottky_bayes.storage.results import load
from schottky_bayes.workflow import classical_pairs
from schottky_bayes.workflow.measuring import restored

ReportWriter = Callable[[Path, tuple[str, ...]], None]


@dataclass(frozen=True)
class Download:
    label: str
    file: str
    """The name of what is downloaded. Several files come as one .zip."""
    patterns: tuple[str, ...]
    remark: str
    needs: str = "report.html"
    """The file whose absence shows that the report must be written first, if any."""
    formats: tuple[str, ...] = ()


CORNER = Download("Corner plot", "corner.png", ("figures/corner.png",), "", "figures/corner.png")
REPORT = Download("Report", "report.html", ("report.html",), "One page that opens in any browser.")
DOWNLOADS = (
    REPORT,
    Download(
        "Figures",
        "figures.zip",
        ("figures/*",),
        "Every figure as PDF, SVG and PNG, with its numbers as CSV for Origin or a spreadsheet.",
        "figures/corner.svg",
        ("pdf", "svg", "png"),
    ),
    Download(
        "Tables",
        "tables.zip",
        (
            "parameters.*",
            "measured.csv",
            "shares.csv",
            "differences.csv",
            "methods.tex",
            "references.bib",
            "[cs]*.json",
        ),
        "The measured numbers and the parameters as CSV and LaTeX, the paths' shares, and a "
        "methods paragraph.",
    ),
    Download("SPICE model", "spice.lib", ("spice.lib",), "A subcircuit, and a plain diode card."),
    Download(
        STUDY,
        STUDY,
        (f"{INPUT}/{STUDY}",),
        "Every setting, range and left-out curve. Put it beside what you dropped.",
        needs="",
    ),
    Download(
        "Study with its data",
        "study.zip",
        (f"{INPUT}/*",),
        "study.toml and the data files, to archive or to send to a colleague.",
        needs="",
    ),
)


class Saved:
    """Charts are made when they are first asked for, and are then kept."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name, self.folder = name, folder
        self.result = load(folder)
        self.comparison = self.result if isinstance(self.result, Comparison) else None
        self.fit, self.answer = best_fit(self.result), self.result.answer

    @cached_property
    def windows(self) -> list[ChartGroup]:
        return measured_chart_groups(restored(self.fit.data), self.answer.measured)

    @cached_property
    def overview(self) -> ChartGroup:
        """The main curves with the model, or those of several devices together."""
        if self.answer.series and (
            groups := device_chart_groups(self.fit.data, self.answer.series)
        ):
            return groups[0]
        return fit_charts.fit_chart_group(self.fit, fit_charts.kinds_of(self.fit)[0])

    @cached_property
    def fits(self) -> list[ChartGroup]:
        return fit_chart_groups(self.fit)

    @cached_property
    def residuals(self) -> list[ChartGroup]:
        return fit_charts.residual_chart_groups(self.comparison) if self.comparison else []

    @cached_property
    def textbook(self) -> list[ChartGroup]:
        name, first = next(iter(device_fits(self.fit).items()))
        return named_by_device(
            {name: textbook_chart_groups(first, classical_pairs.classical(first))}
        )

    @property
    def input(self) -> dict[str, Path]:
        """The study and its data. A result that a command wrote has none."""
        files = own_files(self.folder).items()
        return {n.removeprefix(f"{INPUT}/"): p for n, p in files if n.startswith(f"{INPUT}/")}

    def download(self, item: Download, write_report: ReportWriter) -> tuple[str, bytes]:
        """The name and the content of the file."""
        if item.needs and item.needs not in own_files(self.folder):
            write_report(self.folder, item.formats)
        files = {
            name.removeprefix(f"{INPUT}/"): path
            for name, path in own_files(self.folder).items()
            if any(fnmatch(name, pattern) for pattern in item.patterns)
        }
        if not files:
            raise InputError(f"This result has no {item.file}.")
        name = item.file if item.file == STUDY else portable(f"{self.name} {item.file}")
        if not name.endswith(".zip"):
            return name, next(iter(files.values())).read_bytes()
        content = io.BytesIO()
        with zipfile.ZipFile(
            content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
        ) as archive:
            for own, path in files.items():
                archive.write(path, own)
        return name, content.getvalue()
