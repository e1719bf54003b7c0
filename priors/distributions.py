"""Normalised prior distributions.

Each maps to an unconstrained coordinate in which it is a standard normal. The optimiser and the
sampler both work there, so a prior adds one residual to least squares and no edge to the sampler.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

_Array: TypeAlias = NDArray[Any]
_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


class Prior(ABC):
    """A normalised distribution over one parameter, in that parameter's unit.

    Its methods take numbers or arrays, and return arrays. `low` and `high` are its limits.
    """

    low: float
    high: float

    @abstractmethod
    def log_pdf(self, x: ArrayLike) -> _Array:
        """The natural log of the density. It is minus infinity outside the limits.

        Args:
            x: Values of the parameter, in its unit.

        Examples:
            >>> from schottky_bayes import priors
            >>> priors.Uniform(0, 1).log_pdf([0.5, 2.0]).tolist()
            [-0.0, -inf]
        """

    @abstractmethod
    def from_unconstrained(self, u: ArrayLike) -> _Array:
        """The value that has the same quantile in this prior as `u` has in a standard normal.

        Args:
            u: Values of a standard normal variable.

        Examples:
            >>> from schottky_bayes import priors
            >>> float(priors.Normal(1.0, 0.25).from_unconstrained(2))
            1.5
        """

    @abstractmethod
    def to_unconstrained(self, x: ArrayLike) -> _Array:
        """The inverse of `from_unconstrained`. It is infinite at and beyond the limits.

        Args:
            x: Values of the parameter, in its unit.

        Examples:
            >>> from schottky_bayes import priors
            >>> round(float(priors.Normal(1.0, 0.25).to_unconstrained(1.5)), 6)
            2.0
        """

    @abstractmethod
    def scaled(self, factor: float) -> Self:
        """The same prior, made wider or narrower about the same centre.

        Args:
            factor: How many times as wide the new prior is.

        Examples:
            >>> from schottky_bayes import priors
            >>> print(priors.Normal(0.8, 0.05).scaled(2))
            normal(0.8, 0.1)
        """

    def _inside(self, x: _Array) -> _Array:
        """Undo rounding past the support's ends."""
        return np.asarray(np.minimum(np.maximum(x, self.low), self.high))

    def log_jacobian(self, u: ArrayLike) -> _Array:
        """The natural log of the slope dx/du of `from_unconstrained`.

        Args:
            u: Values of a standard normal variable.

        Examples:
            >>> from schottky_bayes import priors
            >>> round(float(priors.Normal(0.8, 0.1).log_jacobian(0)), 3)
            -2.303
        """
        u = np.asarray(u, dtype=float)
        return np.asarray(-0.5 * u**2 - _LOG_ROOT_2PI - self.log_pdf(self.from_unconstrained(u)))

    def cdf(self, x: ArrayLike) -> _Array:
        """The probability that the parameter lies below `x`.

        Args:
            x: Values of the parameter, in its unit.

        Examples:
            >>> from schottky_bayes import priors
            >>> round(float(priors.LogUniform(1, 1e4).cdf(10)), 6)
            0.25
        """
        return np.asarray(special.ndtr(self.to_unconstrained(x)))

    def quantile(self, q: ArrayLike) -> _Array:
        """The value below which the parameter lies with probability `q`.

        Args:
            q: Probabilities, from 0 to 1.

        Examples:
            >>> from schottky_bayes import priors
            >>> priors.Normal(0.8, 0.05).quantile([0.025, 0.975]).round(3).tolist()
            [0.702, 0.898]
        """
        return self.from_unconstrained(special.ndtri(q))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] = ()) -> _Array:
        """Random draws from the prior.

        Args:
            rng: The numpy generator to draw with.
            size: The number or the shape of the draws. The default is a single draw.

        Examples:
            >>> from schottky_bayes import priors
            >>> import numpy as np
            >>> priors.Normal(0.8, 0.05).sample(np.random.default_rng(0), 3).shape
            (3,)
        """
        return self.from_unconstrained(rng.standard_normal(size))

    def truncated(self, low: float, high: float) -> Self:
        """The part of this prior between two limits, normalised again.

        Args:
            low: The lower limit, in the parameter's unit.
            high: The upper limit, in the parameter's unit.

        Examples:
            >>> from schottky_bayes import priors
            >>> print(priors.Normal(1.1, 0.2).truncated(1, 2))
            normal(1.1, 0.2, 1, 2)
        """
        bounds = {"low": max(low, self.low), "high": min(high, self.high)}
        return replace(self, **bounds)  # type: ignore[type-var]


def _text(name: str, *numbers: float) -> str:
    texts = (f"{n:g}" if float(f"{n:g}") == n else repr(float(n)) for n in numbers)
    return f"{name}({', '.join(texts)})"


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise ValueError(message)


def _log(x: ArrayLike) -> _Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.maximum(x, 0.0)))


def _log_normal_mass(a: ArrayLike, b: ArrayLike) -> _Array:
    """ln(Phi(b) - Phi(a)), taken in whichever tail keeps its digits."""
    upper_tail = np.asarray(a) > 0
    larger = special.log_ndtr(np.where(upper_tail, np.negative(a), b))
    smaller = special.log_ndtr(np.where(upper_tail, np.negative(b), a))
    with np.errstate(invalid="ignore"):
        mass = larger + _log(-np.expm1(smaller - larger))
    return np.asarray(np.where(np.equal(a, b), -np.inf, mass))


def _normal_score(log_below: _Array, log_above: _Array) -> _Array:
    """The standard normal value with these masses on either side of it."""
    magnitude = special.ndtri_exp(np.minimum(log_below, log_above))
    return np.asarray(np.where(log_below < log_above, magnitude, -magnitude))


def _truncated_score(u: _Array, log_tails: Iterable[Any]) -> _Array:
    """The score in a truncated normal that has the quantile of `u` in a whole one."""
    below_a, below_b, above_a, above_b = log_tails
    before, after = special.log_ndtr(u), special.log_ndtr(-u)
    below = np.logaddexp(below_a + after, below_b + before)
    above = np.logaddexp(above_a + after, above_b + before)
    return _normal_score(below, above)


@dataclass(frozen=True)
class Normal(Prior):
    """A normal distribution, which is truncated if `low` or `high` is given.

    Args:
        mean: The centre, in the parameter's unit.
        sd: The standard deviation, in the parameter's unit.
        low: The lower limit, in the parameter's unit.
        high: The upper limit, in the parameter's unit.

    Examples:
        >>> from schottky_bayes import priors
        >>> float(priors.Normal(0.8, 0.05).quantile(0.5))
        0.8
    """

    mean: float
    sd: float
    low: float = -math.inf
    high: float = math.inf

    def __post_init__(self) -> None:
        _require(math.isfinite(self.mean), "the mean must be a finite number")
        _require(0 < self.sd < math.inf, "the standard deviation must be positive and finite")
        _require(self.low < self.high, "the lower limit must lie below the upper one")

    @property
    def _ends(self) -> tuple[float, float]:
        return (self.low - self.mean) / self.sd, (self.high - self.mean) / self.sd

    @cached_property
    def _log_tails(self) -> list[float]:
        a, b = self._ends
        return [float(special.log_ndtr(end)) for end in (a, b, -a, -b)]

    def log_pdf(self, x: ArrayLike) -> _Array:
        x = np.asarray(x, dtype=float)
        constant = _LOG_ROOT_2PI + math.log(self.sd) + _log_normal_mass(*self._ends)
        density = -0.5 * ((x - self.mean) / self.sd) ** 2 - constant
        return np.where((x >= self.low) & (x <= self.high), density, -np.inf)

    def from_unconstrained(self, u: ArrayLike) -> _Array:
        z = np.asarray(u, dtype=float)
        a, b = self._ends
        if a == -math.inf and b == math.inf:
            return np.asarray(self.mean + self.sd * z)
        return self._inside(self.mean + self.sd * _truncated_score(z, self._log_tails))

    def to_unconstrained(self, x: ArrayLike) -> _Array:
        z = (np.asarray(x, dtype=float) - self.mean) / self.sd
        a, b = self._ends
        z = np.clip(z, a, b)
        mass = _log_normal_mass(a, b)
        return _normal_score(_log_normal_mass(a, z) - mass, _log_normal_mass(z, b) - mass)

    def scaled(self, factor: float) -> Self:
        return replace(self, sd=self.sd * factor)

    def __str__(self) -> str:
        whole = self.low == -math.inf and self.high == math.inf
        return _text("normal", self.mean, self.sd, *(() if whole else (self.low, self.high)))


@dataclass(frozen=True)
class Uniform(Prior):
    """Equal density between two limits.

    Args:
        low: The lower limit, in the parameter's unit.
        high: The upper limit, in the parameter's unit.

    Examples:
        >>> from schottky_bayes import priors
        >>> float(priors.Uniform(1, 2).quantile(0.5))
        1.5
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        _require(math.isfinite(self.high - self.low), "both limits must be finite")
        _require(self.low < self.high, "the lower limit must lie below the upper one")

    def log_pdf(self, x: ArrayLike) -> _Array:
        x = np.asarray(x, dtype=float)
        inside = (x >= self.low) & (x <= self.high)
        return np.where(inside, -math.log(self.high - self.low), -np.inf)

    def from_unconstrained(self, u: ArrayLike) -> _Array:
        return self._inside(self.low + (self.high - self.low) * special.ndtr(u))

    def to_unconstrained(self, x: ArrayLike) -> _Array:
        share = (np.asarray(x, dtype=float) - self.low) / (self.high - self.low)
        return np.asarray(special.ndtri(np.clip(share, 0.0, 1.0)))

    def scaled(self, factor: float) -> Self:
        centre, half = (self.low + self.high) / 2, factor * (self.high - self.low) / 2
        return replace(self, low=centre - half, high=centre + half)

    def __str__(self) -> str:
        return _text("uniform", self.low, self.high)


class _OverLogarithm(Prior):
    """A positive quantity whose natural logarithm follows another prior."""

    @cached_property
    @abstractmethod
    def _logarithm(self) -> Prior: ...

    def log_pdf(self, x: ArrayLike) -> _Array:
        x = np.asarray(x, dtype=float)
        inside = (x > 0) & (x >= self.low) & (x <= self.high)
        inner = self._logarithm
        log_x = np.clip(np.log(np.where(inside, x, 1.0)), inner.low, inner.high)
        return np.where(inside, inner.log_pdf(log_x) - log_x, -np.inf)

    def from_unconstrained(self, u: ArrayLike) -> _Array:
        return self._inside(np.exp(np.minimum(self._logarithm.from_unconstrained(u), 700.0)))

    def to_unconstrained(self, x: ArrayLike) -> _Array:
        return self._logarithm.to_unconstrained(_log(x))


@dataclass(frozen=True)
class LogNormal(_OverLogarithm):
    """A positive quantity whose logarithm is normal, which is truncated if a limit is given.

    Args:
        median: The centre, in the parameter's unit.
        sd: The standard deviation of the natural log. 0.2 means about 20 %.
        low: The lower limit, in the parameter's unit.
        high: The upper limit, in the parameter's unit.

    Examples:
        >>> from schottky_bayes import priors
        >>> priors.LogNormal(112, 0.2).quantile([0.16, 0.84]).round().tolist()
        [92.0, 137.0]
    """

    median: float
    sd: float
    low: float = 0.0
    high: float = math.inf

    def __post_init__(self) -> None:
        _require(0 < self.median < math.inf, "the median must be positive and finite")
        _require(0 < self.sd < math.inf, "the deviation of ln x must be positive and finite")
        _require(0 <= self.low < self.high, "the limits must satisfy 0 <= lower < upper")

    @cached_property
    def _logarithm(self) -> Prior:
        low = math.log(self.low) if self.low else -math.inf
        return Normal(math.log(self.median), self.sd, low, math.log(self.high))

    def scaled(self, factor: float) -> Self:
        return replace(self, sd=self.sd * factor)

    def __str__(self) -> str:
        whole = self.low == 0 and self.high == math.inf
        return _text("lognormal", self.median, self.sd, *(() if whole else (self.low, self.high)))


@dataclass(frozen=True)
class LogUniform(_OverLogarithm):
    """Equal probability for each decade between two positive limits.

    Args:
        low: The lower limit, in the parameter's unit.
        high: The upper limit, in the parameter's unit.

    Examples:
        >>> from schottky_bayes import priors
        >>> round(float(priors.LogUniform(1, 1e4).quantile(0.5)))
        100
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        _require(0 < self.low < self.high < math.inf, "the limits must satisfy 0 < lower < upper")

    @cached_property
    def _logarithm(self) -> Prior:
        return Uniform(math.log(self.low), math.log(self.high))

    def scaled(self, factor: float) -> Self:
        wider = self._logarithm.scaled(factor)
        return replace(self, low=math.exp(wider.low), high=math.exp(wider.high))

    def __str__(self) -> str:
        return _text("loguniform", self.low, self.high)
