"""The result of a batch, as tables and as the document batch.json."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from schottky_bayes.devices.numbers import DeviceNumbers, document_keys
from schottky_bayes.devices.series import DeviceSeries
from schottky_bayes.estimate import Estimate
from schottky_bayes.storage.documents import FORMAT_VERSION
from schottky_bayes.wafer.jobs import package_version
from schottky_bayes.wafer.ledger import Entry
from schottky_bayes.wafer.spread import Z_95, Interval
from schottky_bayes.wafer.survey import Distribution, Survey

if TYPE_CHECKING:
    import pandas as pd

_FIRST_COLUMNS = ("device", "status", "x", "y", "model", "temperature", "outlier_in")
_LAST_COLUMNS = ("seed", "folder", "warnings", "error", "caution")
_PARTS = {
    "": "median",
    "_sd": "sd",
    "_lower": "lower",
    "_upper": "upper",
    "_unit": "unit",
    "_status": "status",
}


@dataclass(frozen=True, eq=False, repr=False)
class BatchResult(DeviceNumbers):
    """What `batch` returns: every device's numbers, and the statistics across devices."""

    folder: Path
    """Where the results were written."""
    _survey: Survey = field(kw_only=True)
    _skipped: int = field(kw_only=True)

    @property
    def _series(self) -> DeviceSeries | None:
        return self._survey.series

    @property
    def converged(self) -> bool:
        """Whether every device was fitted, and converged."""
        return all(entry.status == "converged" for entry in self._survey.entries)

    @property
    def failures(self) -> Mapping[str, str]:
        """For each device that could not be fitted, the reason."""
        return {e.device.name: e.error for e in self._survey.entries if e.digest is None}

    @property
    def warnings(self) -> list[str]:
        """Reasons to doubt the statistics."""
        trend = self._survey.trend
        return [*self._survey.warnings, *([trend.remark] if trend and trend.remark else [])]

    @property
    def barrier_at_unit_ideality(self) -> Estimate | None:
        """The value at n = 1 of the barrier-against-ideality line, if the devices give one."""
        trend = self._survey.trend
        return estimate_from(trend.line.at(1), "eV") if trend and trend.line else None

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each device, with the columns of devices.csv.

        Examples:
            >>> import schottky_bayes as sb
            >>> device = {"temperatures": 300, "material": "n-Si", "area": 1e-3}
            >>> for name, barrier in (("a", 0.79), ("b", 0.80), ("c", 0.81)):
            ...     truth = {"phi_b": barrier, "n": 1.05, "r_s": 10}
            ...     data = sb.simulate("thermionic", truth, out=f"wafer/{name}", **device)
            >>> result = sb.batch("wafer/*", out="wafer-results", workers=0, ess=100)
            >>> result.to_dataframe().index.tolist()
            ['a', 'b', 'c']
        """
        import pandas as pd

        rows = [row_of(entry, self._survey) for entry in self._survey.entries]
        return pd.DataFrame(rows, columns=columns_of(self._survey)).set_index("device")

    def statistics(self) -> "pd.DataFrame":
        """One row for each quantity: its mean, its spread between devices, and their errors.

        Examples:
            >>> import schottky_bayes as sb
            >>> device = {"temperatures": 300, "material": "n-Si", "area": 1e-3}
            >>> for name, barrier in (("a", 0.79), ("b", 0.80), ("c", 0.81)):
            ...     truth = {"phi_b": barrier, "n": 1.05, "r_s": 10}
            ...     data = sb.simulate("thermionic", truth, out=f"wafer/{name}", **device)
            >>> result = sb.batch("wafer/*", out="wafer-results", workers=0, ess=100)
            >>> round(float(result.statistics().loc["phi_b", "mean"]), 1)
            0.8
        """
        import pandas as pd

        found = self._survey.distributions
        return pd.DataFrame([statistics_of(d) for d in found], index=[d.name for d in found])

    def __repr__(self) -> str:
        return f"Batch of {self._survey.tally}; results in {str(self.folder)!r}"


def estimate_from(interval: Interval, unit: str) -> Estimate:
    sd = (interval.upper - interval.lower) / (2 * Z_95)
    return Estimate(interval.value, sd, interval.lower, interval.upper, unit)


def columns_of(survey: Survey) -> list[str]:
    names = dict.fromkeys(name for entry in survey.entries for name in entry.estimates)
    ordered = sorted(names, key=lambda name: name.startswith("noise_"))
    variables = (f"var.{name}" for name in (survey.series.variables if survey.series else ()))
    numbers = (name + part for name in ordered for part in _PARTS)
    return [*_FIRST_COLUMNS, *variables, *numbers, *_LAST_COLUMNS]


def row_of(entry: Entry, survey: Survey) -> dict[str, Any]:
    device, digest = entry.device, entry.digest
    row: dict[str, Any] = {
        "device": device.name,
        "status": entry.status,
        "x": device.x,
        "y": device.y,
        "outlier_in": "; ".join(survey.outliers.get(device.name, ())),
        "folder": entry.folder,
        "warnings": " ".join(digest.warnings) if digest else "",
        "error": entry.error,
        "caution": digest.caution if digest else "",
        **{f"var.{name}": value for name, value in device.variables.items()},
    }
    numbers = {
        name + suffix: getattr(estimate, part)
        for name, estimate in entry.estimates.items()
        for suffix, part in _PARTS.items()
    }
    if digest is None:
        return numbers | row
    facts = {"model": digest.model, "temperature": digest.temperature, "seed": digest.seed}
    return numbers | row | facts


def statistics_of(distribution: Distribution) -> dict[str, Any]:
    """On a log scale the mean is geometric, and the deviations are those of the logarithm."""
    spread = distribution.spread
    undo = math.exp if distribution.logarithmic else float
    return {
        "unit": distribution.unit,
        "scale": "log" if distribution.logarithmic else "linear",
        "devices": spread.devices,
        "outliers": int(distribution.outliers.sum()),
        "mean": undo(spread.mean.value),
        "mean_lower": undo(spread.mean.lower),
        "mean_upper": undo(spread.mean.upper),
        "spread": spread.spread.value,
        "spread_lower": spread.spread.lower,
        "spread_upper": spread.spread.upper,
        "own_error": spread.own_error,
        "common_error": spread.common_error,
    }


def _entry_document(entry: Entry) -> dict[str, Any]:
    """What the device's own folder does not hold."""
    device = entry.device
    found: dict[str, Any] = {
        "device": device.name,
        "x": device.x,
        "y": device.y,
        "folder": entry.folder,
    }
    if entry.digest is None:
        found["measured"] = {name: asdict(own) for name, own in entry.measured.items()}
        found["numbers"] = [asdict(number) for number in entry.numbers]
    return found


def document_of(result: BatchResult) -> dict[str, Any]:
    survey = result._survey
    line = survey.trend.line if survey.trend else None
    return {
        "format_version": FORMAT_VERSION,
        "version": package_version(),
        "model": survey.model,
        "devices": len(survey.entries),
        "converged": result.converged,
        "failures": dict(result.failures),
        "warnings": result.warnings,
        "notes": list(survey.notes),
        "statistics": {d.name: statistics_of(d) for d in survey.distributions},
        "outliers": dict(survey.outliers),
        **document_keys(survey.series),
        "variables": survey.series.variables if survey.series else {},
        "entries": [_entry_document(entry) for entry in survey.entries],
        "barrier_ideality": line
        and {"devices": line.devices, "barrier": asdict(line.at(1)), "slope": asdict(line.slope)},
    }
