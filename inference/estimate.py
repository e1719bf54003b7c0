"""A quantity's posterior in a few numbers, and how many of their digits mean something."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from schottky_bayes.arrays import QUANTILES, Array

Status: TypeAlias = Literal["", "upper limit", "lower limit", "prior only", "fixed"]


@dataclass(frozen=True)
class Estimate:
    """One quantity's posterior in a few numbers.

    `median` and `sd` are in `unit`, and `lower` to `upper` is the central 95 % interval. `r_hat`
    and `ess` say how well a parameter was sampled; derived quantities have neither.

    Examples:
        >>> import schottky_bayes as sb
        >>> print(sb.Estimate(0.78063, 8e-4, 0.77891, 0.78224, "eV"))
        0.7806 eV (95 %: 0.7789 to 0.7822)
    """

    median: float
    sd: float
    lower: float
    upper: float
    unit: str
    r_hat: float | None = None
    ess: float | None = None
    """The smaller of the bulk and the tail effective sample size."""
    status: Status = ""
    """Why the median is not a measured value, or empty if no such reason was found.

    With `"upper limit"` or `"lower limit"` the data bound the quantity on one side only, so quote
    `upper` or `lower` alone. With `"prior only"` a prior sets the interval, and not the data. A
    `"fixed"` value was given, and not fitted.
    """

    def __str__(self) -> str:
        value, remark = quoted(self)
        is_interval = self.status in ("", "prior only")
        return f"{value} {self.unit}".strip() + f" ({'95 %: ' * is_interval}{remark})"


def quoted(estimate: Estimate) -> tuple[str, str]:
    """What may be quoted of an estimate: the value, and its interval or what takes its place."""
    median, lower, upper = rounded(estimate)
    match estimate.status:
        case "upper limit":
            return f"< {upper}", estimate.status
        case "lower limit":
            return f"> {lower}", estimate.status
        case "fixed":
            return f"{estimate.median:.6g}", estimate.status
        case "prior only":
            return median, f"{lower} to {upper}, {estimate.status}"
    return median, f"{lower} to {upper}"


def estimate_of(
    draws: Array, unit: str, r_hat: float | None = None, ess: float | None = None
) -> Estimate:
    lower, median, upper = np.quantile(draws, QUANTILES).tolist()
    size = float(np.max(np.abs(draws))) or 1.0  # squares of very wide draws would overflow
    return Estimate(median, size * float(np.std(draws / size)), lower, upper, unit, r_hat, ess)


def rounded(estimate: Estimate) -> tuple[str, str, str]:
    """Median, lower and upper, to two digits of the interval's half-width."""
    values = (estimate.median, estimate.lower, estimate.upper)
    half_width = (estimate.upper - estimate.lower) / 2
    if not 0 < half_width < math.inf:
        median, lower, upper = (f"{value:.4g}" for value in values)
    elif estimate.lower > 0 and estimate.upper > 5 * estimate.lower:
        median, lower, upper = (_two_digits(value) for value in values)
    else:
        place = math.floor(math.log10(half_width)) - 1
        size = max(abs(estimate.median), half_width)
        median, lower, upper = (_to_place(value, place, size) for value in values)
    return median, lower, upper


def _two_digits(value: float) -> str:
    size = float(f"{value:.1e}")  # 9.97 rounds up into the next decade
    return _to_place(size, math.floor(math.log10(size)) - 1, size)


def _to_place(value: float, place: int, size: float) -> str:
    """`value` rounded to 10**place; with a power of ten if `size` is very large or small."""
    power = math.floor(math.log10(size))
    if -4 < power < 4:
        return f"{round(value, -place) + 0.0:.{max(-place, 0)}f}"
    digits = max(power - place, 0)
    return f"{round(value / 10.0**power, digits) + 0.0:.{digits}f}e{power}"
