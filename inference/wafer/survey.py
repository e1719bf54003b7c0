"""The statistics of a whole batch, and what must be said beside them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.devices.series import DeviceSeries
from schottky_bayes.findings import listed
from schottky_bayes.measured.records import MEANINGS
from schottky_bayes.spelling import option
from schottky_bayes.wafer.digest import BARRIER, IDEALITY, Digest
from schottky_bayes.wafer.ledger import Entry
from schottky_bayes.wafer.line import FEWEST_FOR_LINE, BarrierLine, Points, fit_line, off_the_line
from schottky_bayes.wafer.series import series_of_batch
from schottky_bayes.wafer.spread import FEWEST, Spread, as_arrays, outlying, spread_of

LINE = "barrier-ideality line"
_SAME_TEMPERATURE = 5.0


@dataclass(frozen=True, eq=False)
class Distribution:
    """One quantity over the devices that determine it; natural logarithms if `logarithmic`."""

    name: str
    unit: str
    logarithmic: bool
    devices: Sequence[str]
    values: Array
    outliers: Mask
    spread: Spread
    """Without the outliers."""


@dataclass(frozen=True, eq=False)
class Trend:
    devices: Sequence[str]
    points: Points
    outliers: Mask
    line: BarrierLine | None
    remark: str


@dataclass(frozen=True, eq=False)
class Survey:
    entries: Sequence[Entry]
    model: str
    distributions: Sequence[Distribution]
    trend: Trend | None
    outliers: Mapping[str, Sequence[str]]
    """For each device that stands out, the quantities in which it does."""
    warnings: Sequence[str]
    notes: Sequence[str]
    series: DeviceSeries | None

    @property
    def tally(self) -> str:
        counts = Counter(entry.status for entry in self.entries)
        parts = (f"{counts[s]} {s}" for s in ("converged", "not converged", "failed") if counts[s])
        return f"{len(self.entries)} device{'s' * (len(self.entries) != 1)}: {', '.join(parts)}"


def survey_of(
    entries: Sequence[Entry], warnings: Sequence[str] = (), notes: Sequence[str] = ()
) -> Survey:
    fitted = {e.device.name: e.digest for e in entries if e.digest and e.digest.converged}
    models = Counter(digest.model for digest in fitted.values())
    model = models.most_common(1)[0][0] if models else ""
    pooled = {name: digest for name, digest in fitted.items() if digest.model == model}
    # What a semilog line would show means the same in every contact that a search may find.
    mixed = len(models) > 1 and all(digest.searched for digest in fitted.values())
    alike = fitted if mixed else pooled
    warnings, notes = [*warnings, *_cautions(entries, alike, len(fitted))], list(notes)
    if any(digest.searched for digest in fitted.values()):
        counts = (f"{name} ({count})" for name, count in models.most_common())
        notes.append(f"The searches found {listed(counts)}.")
    notes += dict.fromkeys(digest.stated for digest in fitted.values() if digest.stated)
    if mixed:
        notes.append(
            f"The statistics of the measured numbers use all these devices. The others use "
            f"only those with {model}; {option('search', 'once')} fits one contact to all."
        )

    distributions, unmeasured = [], []
    apparent = [n for n in _quantities(alike) if mixed and n in MEANINGS]
    for name in dict.fromkeys([*apparent, *_quantities(pooled)]):
        found = _distribution(name, alike if name in apparent else pooled)
        if found is None:
            unmeasured.append(name)
            continue
        distributions.append(found)
    partial = [
        f"{d.name} ({len(d.devices)})" for d in distributions if len(d.devices) < len(pooled)
    ]
    if partial:
        warnings.append(
            f"The statistics of {listed(partial)} describe only those of the {len(pooled)} devices "
            "whose data determine the quantity, in the same unit."
        )
    if len(alike) < FEWEST:
        notes.append(f"A mean and a spread need {FEWEST} or more converged devices.")
    elif unmeasured:
        notes.append(
            f"No statistics for {listed(unmeasured)}: fewer than {FEWEST} devices determine them "
            "by their data, rather than by the prior or as a limit."
        )

    trend = _trend(alike)
    outliers: dict[str, list[str]] = {}
    flagged = [(d.name, d.devices, d.outliers) for d in distributions]
    for name, devices, mask in flagged + ([(LINE, trend.devices, trend.outliers)] if trend else []):
        for device in compress(devices, mask):
            outliers.setdefault(device, []).append(name)
    return Survey(
        entries,
        model,
        distributions,
        trend,
        outliers,
        warnings,
        notes,
        series_of_batch(entries, model),
    )


def _cautions(entries: Sequence[Entry], pooled: Mapping[str, Digest], converged: int) -> list[str]:
    digests, found = list(pooled.values()), []
    if converged < len(entries):
        found.append(
            f"{len(entries) - converged} of {len(entries)} devices failed or did not converge, "
            "and are not in the statistics. The table gives each one's reason."
        )
    if len(digests) < converged:
        found.append(
            "Parameters mean different things in different models, so the statistics use only the "
            f"{len(digests)} devices fitted with {digests[0].model}. Give {option('model')}."
        )
    if refused := sum(bool(digest.caution) for digest in digests):
        found.append(
            f"The model does not describe {refused} of the {len(digests)} devices, so only their "
            "measured numbers are in the statistics."
        )
    if warned := sum(bool(digest.warnings) for digest in digests):
        found.append(
            f"{warned} of the {len(digests)} fits in the statistics have warnings of their own. "
            "Read them in the table before trusting the statistics."
        )
    if len({digest.area for digest in digests}) > 1:
        found.append("The devices differ in area, which alone spreads resistances and currents.")
    temperatures = [digest.temperature for digest in digests]
    if temperatures and np.ptp(temperatures) > _SAME_TEMPERATURE:
        found.append(
            f"The devices are compared at {min(temperatures):g} to {max(temperatures):g} K, which "
            "alone can spread the apparent barrier and the ideality."
        )
    return found


def _quantities(pooled: Mapping[str, Digest]) -> list[str]:
    estimates = (item for digest in pooled.values() for item in digest.estimates.items())
    names = Counter(name for name, estimate in estimates if estimate.status != "fixed")
    measured_first = sorted(names, key=lambda name: name not in MEANINGS)
    return [name for name in measured_first if not name.startswith("noise_")]


def _distribution(name: str, pooled: Mapping[str, Digest]) -> Distribution | None:
    scales = {
        device: (digest.estimates[name].unit, digest.readings[name].logarithmic)
        for device, digest in pooled.items()
        if name in digest.readings
    }
    if not scales:
        return None
    usual = Counter(scales.values()).most_common(1)[0][0]
    devices = [device for device, scale in scales.items() if scale == usual]
    if len(devices) < FEWEST:
        return None
    values, variances, shifts = as_arrays([pooled[device].readings[name] for device in devices])
    outliers = outlying(values, variances)
    spread = spread_of(values[~outliers], variances[~outliers], shifts[~outliers])
    return Distribution(name, *usual, devices, values, outliers, spread)


def _trend(pooled: Mapping[str, Digest]) -> Trend | None:
    paired = {name: d for name, d in pooled.items() if {BARRIER, IDEALITY} <= set(d.readings)}
    if len(paired) < FEWEST:
        return None
    points = Points.of(
        [digest.readings[IDEALITY] for digest in paired.values()],
        [digest.readings[BARRIER] for digest in paired.values()],
        np.array([digest.covariance for digest in paired.values()]),
    )
    outliers = off_the_line(points)
    kept = points[~outliers]
    line = fit_line(kept)
    if len(kept.x) < FEWEST_FOR_LINE:
        remark = f"A line needs {FEWEST_FOR_LINE} or more devices."
    elif line is None:
        remark = "The idealities differ too little, for their errors, to give a line."
    elif line.slope.upper >= 0:
        remark = (
            "The barrier does not clearly fall as the ideality rises, so the line is no sign of "
            "an inhomogeneous barrier, and its value at n = 1 need not be the homogeneous one."
        )
    elif kept.x.min() > np.ptp(kept.x):
        remark = (
            "n = 1 lies far from every device. The interval holds only if the line is straight."
        )
    else:
        remark = ""
    return Trend(list(paired), points, outliers, line, remark)
