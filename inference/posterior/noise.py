"""The noise model: weighted Gaussian residuals, thermometer errors and a shared misfit."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.posterior.observations import Observations

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


def autocorrelation_time(residual: Array) -> float:
    """1 + 2 * the autocorrelation summed to its first zero crossing.

    The mean is not removed: an offset of a whole curve is the longest correlation of all.
    """
    size = len(residual)
    spectrum = np.abs(np.fft.rfft(residual, 2 * size)) ** 2
    covariance = np.fft.irfft(spectrum)[:size]
    if not covariance[0] > 0:
        return 1.0
    crossing = int(np.argmax(np.append(covariance, 0.0) <= 0))
    return float(np.clip(2 * covariance[:crossing].sum() / covariance[0] - 1, 1, size))


def weights_for(observations: Observations, residual: Array, *, pooled: bool = False) -> Array:
    """For every point, the share of an independent point that it counts as.

    A segment counts as N/tau points, less up to one: a fit absorbs the slowest part of a smooth
    error, so its residual shows too short a tau. With `pooled`, the curves of a branch share one
    weight, so that a curve which the model misses cannot lose its say.
    """
    weights = np.empty(len(observations))
    for span in observations.segments:
        size, tau = span.stop - span.start, autocorrelation_time(residual[span])
        weights[span] = max(size / tau - (1 - 1 / tau), 1.0) / size
    for branch in np.unique(observations.branch) if pooled else ():
        own = observations.branch == branch
        squares = residual[own] ** 2 + 1e-300
        weights[own] = squares.sum() / np.sum(squares / weights[own])
    for span in observations.segments:
        weights[span] = np.maximum(weights[span], 1 / (span.stop - span.start))
    return weights


@dataclass(frozen=True, eq=False)
class Noise:
    """The frozen part of the noise model. Each array has one row for each point."""

    weights: Array
    thermal: Array
    """How far the scaled prediction moves for one standard deviation of the thermometer."""
    lumped: Array | None = None
    """For a point that stands for several: the mean square of their scatter about it, and the
    mean logarithm of their `slope`."""

    @classmethod
    def independent(cls, size: int) -> "Noise":
        return cls(np.ones(size), np.zeros(size))

    def __getitem__(self, index: Array) -> "Noise":
        columns = (getattr(self, field.name) for field in fields(self))
        return Noise(*(None if column is None else column[index] for column in columns))  # type: ignore[arg-type]

    def weighted(self, weights: Array) -> "Noise":
        return replace(self, weights=weights)


@dataclass(frozen=True, eq=False)
class Widening:
    """How much less a change of the whitened residuals counts, because of a shared misfit."""

    directions: Array
    """Orthonormal columns that span the changes which that misfit can imitate."""
    along: Array
    """The factor on a change in each of those directions."""
    across: float
    """The factor on every other change."""
    squares: Array
    """What those factors take from each squared residual at the optimum, and is given back."""
    constant: float = 0.0


class Gaussian:
    """The density of residuals (walkers, points) given noise scales (walkers, branches).

    A thermometer error moves all points at one temperature along `thermal`. It is a rank-one term
    in their covariance, and is integrated out with the Sherman-Morrison identity.
    """

    def __init__(
        self, observations: Observations, noise: Noise, widening: Widening | None = None
    ) -> None:
        self._noise, self._widening = noise, widening
        self.branch = np.unique(observations.branch, return_inverse=True)[1]
        self._group = np.unique(observations.temperature, return_inverse=True)[1]
        self._stated_variance = (observations.uncertainty * observations.slope) ** 2
        # Within a cell the variance is one number: a segment, or a point with its own uncertainty.
        starts = np.array([span.start for span in observations.segments])
        self._cells = np.arange(len(observations)) if self._stated_variance.any() else starts
        self._sizes = np.diff(self._cells, append=len(observations))
        self._cell_branch = self.branch[self._cells]
        self._cell_group = self._group[self._cells]
        self._cell_variance = self._stated_variance[self._cells]
        self._by_group = np.argsort(self._cell_group, kind="stable")
        self._group_starts = np.flatnonzero(np.diff(self._cell_group[self._by_group], prepend=-1))
        self._has_thermometer = bool(noise.thermal.any())
        self._root_weights = np.sqrt(noise.weights)
        self._weighted_thermal = noise.weights * noise.thermal
        self._cell_weight = self._cell_sums(noise.weights)
        self._cell_thermal = self._cell_sums(self._weighted_thermal * noise.thermal)
        self._scatter, log_slope = np.zeros(len(observations)), np.log(observations.slope)
        if noise.lumped is not None:
            self._scatter, log_slope = noise.lumped.T
        if widening is not None:
            self._scatter = self._scatter + widening.squares
        self._cell_scatter = self._cell_sums(noise.weights * self._scatter)
        self._log_jacobian = log_slope - _LOG_ROOT_2PI
        self._constant = float(noise.weights @ self._log_jacobian)
        self._constant += 0.0 if widening is None else widening.constant

    def _cell_sums(self, values: Array) -> Array:
        return np.asarray(np.add.reduceat(values, self._cells, axis=-1))

    def _group_sums(self, cells: Array) -> Array:
        return np.asarray(np.add.reduceat(cells[..., self._by_group], self._group_starts, axis=-1))

    def _at_points(self, cells: Array) -> Array:
        return np.repeat(cells, self._sizes, axis=-1)

    def _precision(self, scales: Array) -> Array:
        return np.asarray(1 / (scales[..., self._cell_branch] ** 2 + self._cell_variance))

    def _stiffness(self, precision: Array) -> Array:
        return 1 + self._group_sums(self._cell_thermal * precision)

    def _pull(self, residuals: Array, precision: Array) -> Array:
        return self._group_sums(self._cell_sums(residuals * self._weighted_thermal) * precision)

    def _along_thermal(self, residuals: Array, precision: Array, divisor: Array) -> Array:
        errors = self._pull(residuals, precision) / divisor
        return np.asarray(self._at_points(errors[..., self._cell_group]) * self._noise.thermal)

    def thermometer_errors(self, residuals: Array, scales: Array) -> Array:
        """The most probable error at each temperature, in standard deviations."""
        precision = self._precision(scales)
        return np.asarray(self._pull(residuals, precision) / self._stiffness(precision))

    def log_density(self, residuals: Array, scales: Array) -> Array:
        precision, white = self._precision(scales), self.whitened(residuals, scales)
        total = np.log(precision) @ self._cell_weight - precision @ self._cell_scatter
        total -= np.einsum("wp,wp->w", white, white) + np.log(self._stiffness(precision)).sum(
            axis=1
        )
        return np.asarray(0.5 * total + self._constant)

    def deviation(self, scales: Array) -> Array:
        """Each point's standard deviation, for scales shaped (..., branches)."""
        return np.asarray(np.sqrt(scales[..., self.branch] ** 2 + self._stated_variance))

    def pointwise(self, residuals: Array, scales: Array) -> Array:
        """Each point's log density; these sum to the whole only for independent noise."""
        deviation = self.deviation(scales)
        return np.asarray(
            self._log_jacobian - 0.5 * (residuals / deviation) ** 2 - np.log(deviation)
        )

    def whitened(self, residuals: Array, scales: Array) -> Array:
        """Residuals whose sum of squares is the exponent of the density."""
        precision = self._precision(scales)
        if self._has_thermometer:
            stiffness = self._stiffness(precision)
            residuals = residuals - self._along_thermal(
                residuals, precision, stiffness + np.sqrt(stiffness)
            )
        return self._damped(residuals * self._root_weights * self._at_points(np.sqrt(precision)))

    def _damped(self, white: Array) -> Array:
        if (widening := self._widening) is None:
            return white
        along = white @ widening.directions * (widening.along - widening.across)
        return np.asarray(white * widening.across + along @ widening.directions.T)

    def squares(self, residuals: Array, scales: Array) -> Array:
        """What each point adds to the sum of squares that sets its noise scale."""
        cleaned = self.less_thermometer(residuals, scales)
        cleaned = np.where(np.isfinite(cleaned), cleaned, 1e3)
        if self._widening is not None:
            root = self._root_weights / self.deviation(scales)
            cleaned = self._damped(cleaned * root) / root
        return np.asarray(cleaned**2 + self._scatter)

    def weighed(self, residuals: Array, scales: Array) -> Array:
        """Residuals times the inverse of their covariance, without the shared misfit."""
        precision = self._noise.weights * self._at_points(self._precision(scales))
        return np.asarray(self.less_thermometer(residuals, scales) * precision)

    def less_thermometer(self, residuals: Array, scales: Array) -> Array:
        """Residuals after the most probable thermometer errors are taken out."""
        precision = self._precision(scales)
        return np.asarray(
            residuals - self._along_thermal(residuals, precision, self._stiffness(precision))
        )

    def thermometer_patterns(self) -> Array:
        """For each temperature, a row that is `thermal` at its points and zero elsewhere."""
        return np.asarray((np.unique(self._group)[:, None] == self._group) * self._noise.thermal)
