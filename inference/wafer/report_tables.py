"""A batch in words and numbers, for the page and the terminal alike."""

import math

from schottky_bayes.estimate import rounded
from schottky_bayes.wafer.result import estimate_from, statistics_of
from schottky_bayes.wafer.spread import Interval
from schottky_bayes.wafer.survey import Distribution, Survey

HEADINGS = (
    *("Quantity", "Devices", "Mean (95 %)", "Spread between devices (95 %)"),
    *("Own error", "Common error"),
)
MOST_SHOWN = 8
_SMALL_LOGARITHM = 0.3


def is_a_series(survey: Survey) -> bool:
    """Whether the devices' differences are shown first. A wafer is better told by its spread."""
    return bool(survey.series and (survey.series.variables or len(survey.entries) <= MOST_SHOWN))


def statistics_rows(survey: Survey) -> list[tuple[str, ...]]:
    return [_row(distribution) for distribution in survey.distributions]


def _row(distribution: Distribution) -> tuple[str, ...]:
    spread, numbers = distribution.spread, statistics_of(distribution)
    mean = Interval(numbers["mean"], numbers["mean_lower"], numbers["mean_upper"])
    between = spread.spread
    value, lower, upper, own, common = (
        _deviation(sd, distribution)
        for sd in (
            between.value,
            between.lower,
            between.upper,
            spread.own_error,
            spread.common_error,
        )
    )
    return (
        distribution.name,
        str(spread.devices),
        _interval(mean, distribution.unit),
        f"{value} ({lower} to {upper})" if between.lower > 0 else f"not resolved; below {upper}",
        own,
        # Less than this is the sampler's noise.
        common if spread.common_error > 0.2 * spread.own_error else "negligible",
    )


def _deviation(sd: float, distribution: Distribution) -> str:
    if distribution.logarithmic:
        wide = min(sd, distribution.spread.spread.value) > _SMALL_LOGARITHM or sd > 1
        return f"factor {math.exp(min(sd, 700)):.3g}" if wide else f"{_digits(100 * sd)} %"
    if distribution.unit in ("eV", "V"):
        return f"{_digits(1000 * sd)} m{distribution.unit}"
    return f"{_digits(sd)} {distribution.unit}".strip()


def _digits(value: float) -> str:
    return f"{value:.0f}" if 10 <= value < 1e4 else f"{value:#.2g}".rstrip(".")


def _interval(interval: Interval, unit: str) -> str:
    value, lower, upper = rounded(estimate_from(interval, unit))
    return f"{value} {unit}".strip() + f" ({lower} to {upper})"


def line_sentence(survey: Survey) -> str:
    line = survey.trend.line if survey.trend else None
    if line is None:
        return ""
    return (
        f"The line of barrier against ideality reaches {_interval(line.at(1), 'eV')} at n = 1. Its "
        f"slope is {_interval(line.slope, 'eV')}, from {line.devices} devices; intervals are 95 %."
    )
