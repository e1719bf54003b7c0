"""The noise model: weighted Gaussian residuals, thermometer errors and a shared misfit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.observables.registry import BRANCH_CODES
from schottky_bayes.posterior.observations import Observations

STRETCHES = 10
"""Each branch of each curve is cut into this many runs of neighbouring points."""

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


def curve_weights(observations: Observations, residual: Array) -> Array:
    """The weights of the "correlated" noise model: each segment counts as about N/tau points.

    It loses up to one more, because a fit absorbs the slowest part of a smooth error.
    """
    weights = np.empty(len(observations))
    for span in observations.segments:
        size, tau = span.stop - span.start, autocorrelation_time(residual[span])
        weights[span] = max(size / tau - (1 - 1 / tau), 1.0) / size
    return weights


def _stretch_means(observations: Observations, residual: Array) -> tuple[Array, Array]:
    """For each point: the mean residual of its stretch, and the number of points in that."""
    starts = np.unique(
        [
            np.linspace(s.start, s.stop, STRETCHES, endpoint=False, dtype=int)
            for s in observations.segments
        ]
    )
    counts = np.diff(starts, append=len(residual))
    return np.repeat(np.add.reduceat(residual, starts) / counts, counts), np.repeat(counts, counts)


def branch_weights(observations: Observations, residual: Array) -> Array:
    """The share of an independent point that each point counts as, by the method of batch means.

    It is 1 for white noise. Under a smooth residual, each segment counts as `STRETCHES` points.
    """
    means, counts = _stretch_means(observations, residual)
    squares, of_means = (
        np.bincount(observations.branch, own + 1e-300)[observations.branch]
        for own in (residual**2, counts * means**2)
    )
    return np.asarray(np.minimum(squares / of_means, 1.0))


def smooth_variance(observations: Observations, residual: Array) -> dict[str, float]:
    """For each branch, the variance of the stretches' means that white noise does not explain."""
    means, counts = _stretch_means(observations, residual)
    found = {}
    for branch in observations.branches:
        own = observations.branch == BRANCH_CODES[branch]
        bends = np.concatenate(
            [np.diff(residual[s], 2) for s in observations.segments if own[s.start]]
        )
        white = np.mean(bends**2) / 6 if bends.size else 0.0
        found[branch] = max(float(np.mean(means[own] ** 2 - white / counts[own])), 0.0)
    return found


@dataclass(frozen=True, eq=False)
class Noise:
    """The frozen part of the noise model. Each array has one row for each point."""

    weights: Array
    thermal: Array
    """How far the scaled prediction moves for one standard deviation of the thermometer."""
    lumped: Array | None = None
    """For a point that stands for several: the mean square of their scatter about it, and the
    mean logarithm of their `slope`."""
    loosened: Array | None = None
    """The share of its weight with which a point pulls on the contact, and its squared residual in
    the closest fit. The rest of its weight only tells the noise scale, through that residual."""

    @classmethod
    def independent(cls, size: int) -> "Noise":
        return cls(np.ones(size), np.zeros(size))

    def __getitem__(self, index: Array) -> "Noise":
        columns = (getattr(self, field.name) for field in fields(self))
        return Noise(*(None if column is None else column[index] for column in columns))  # type: ignore[arg-type]

    def weighted(self, weights: Array) -> "Noise":
        return replace(self, weights=weights)


@dataclass(frozen=True, eq=False)
class CommonErrors:
    """Noise scales that are held, and a shared misfit that is integrated out."""

    scales: Array
    misfit: Mapping[str, float]
    """Its rms on each branch."""
    directions: Array
    """Orthonormal columns that span the changes which it makes to the whitened residuals."""
    factors: Array
    """How much a change in each of those directions then counts."""


class Gaussian:
    """The density of residuals (walkers, points) given noise scales (walkers, branches).

    A thermometer error moves all points of one setup along `thermal`. It is a rank-one term
    in their covariance, and is integrated out with the Sherman-Morrison identity.
    """

    def __init__(
        self, observations: Observations, noise: Noise, common: CommonErrors | None = None
    ) -> None:
        self._noise, self._common = noise, common
        self.branch = np.unique(observations.branch, return_inverse=True)[1]
        self._group = observations.setup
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
        loosened = np.array([[1.0, 0.0]]) if noise.loosened is None else noise.loosened
        self._share, closest = loosened[:, 0], loosened[:, 1]
        self._root_weights = np.sqrt(noise.weights * self._share)
        self._weighted_thermal = noise.weights * self._share * noise.thermal
        self._cell_weight = self._cell_sums(noise.weights)
        self._cell_thermal = self._cell_sums(self._weighted_thermal * noise.thermal)
        self._scatter, log_slope = np.zeros(len(observations)), np.log(observations.slope)
        if noise.lumped is not None:
            self._scatter, log_slope = noise.lumped.T
        self._scatter = self._share * self._scatter + (1 - self._share) * closest
        self._cell_scatter = self._cell_sums(noise.weights * self._scatter)
        self._log_jacobian = log_slope - _LOG_ROOT_2PI
        self._constant = float(noise.weights @ self._log_jacobian)
        self._constant += 0.0 if common is None else float(np.log(common.factors).sum())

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
        """The most probable error of each setup, in standard deviations."""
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
        white = residuals * self._root_weights * self._at_points(np.sqrt(precision))
        if (common := self._common) is not None:
            white += white @ common.directions * (common.factors - 1) @ common.directions.T
        return np.asarray(white)

    def squares(self, residuals: Array, scales: Array) -> Array:
        """What each point adds to the sum of squares that sets its noise scale."""
        cleaned = self.less_thermometer(residuals, scales)
        cleaned = np.where(np.isfinite(cleaned), cleaned, 1e3)
        return np.asarray(self._share * cleaned**2 + self._scatter)

    def less_thermometer(self, residuals: Array, scales: Array) -> Array:
        """Residuals after the most probable thermometer errors are taken out."""
        precision = self._precision(scales)
        return np.asarray(
            residuals - self._along_thermal(residuals, precision, self._stiffness(precision))
        )

    def thermometer_patterns(self) -> Array:
        """For each setup, a row that is `thermal` at its points and zero elsewhere."""
        return np.asarray((np.unique(self._group)[:, None] == self._group) * self._noise.thermal)
