"""A mixture of multivariate Student-t densities: the sampler's proposal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schottky_bayes.arrays import Array

# Temporaries of this many elements stay in the processor's cache.
_CHUNK = 100_000


def log_sum_exp(terms: Array, axis: int = 0) -> Array:
    """As scipy's, without its per-call cost, which would rival the likelihood's."""
    largest = np.max(terms, axis=axis, keepdims=True)
    largest = np.where(np.isfinite(largest), largest, 0.0)
    with np.errstate(divide="ignore"):
        total = np.log(np.sum(np.exp(terms - largest), axis=axis))
    return np.asarray(total + np.squeeze(largest, axis=axis))


@dataclass(frozen=True, eq=False)
class Mixture:
    """Arrays have one leading entry per component."""

    shares: Array
    centres: Array
    factors: Array
    """Lower Cholesky factors of the scale matrices."""
    degrees: Array

    @classmethod
    def of(cls, shares: Array, centres: Array, scales: Array, degrees: float) -> "Mixture":
        return cls(
            shares / shares.sum(),
            centres,
            np.linalg.cholesky(scales),
            np.full(len(shares), degrees),
        )

    @classmethod
    def joined(cls, parts: Sequence[tuple[float, "Mixture"]]) -> "Mixture":
        shares = np.concatenate([share * part.shares for share, part in parts])
        return cls(
            shares / shares.sum(),
            np.concatenate([part.centres for _, part in parts]),
            np.concatenate([part.factors for _, part in parts]),
            np.concatenate([part.degrees for _, part in parts]),
        )

    @property
    def dimension(self) -> int:
        return int(self.centres.shape[1])

    def widened(self, factor: float, degrees: float) -> "Mixture":
        tails = np.full(len(self.shares), degrees)
        return Mixture(self.shares, self.centres, self.factors * factor, tails)

    @cached_property
    def _whiteners(self) -> tuple[Array, Array]:
        """All components' inverse factors as one matrix, and where each takes its centre."""
        inverses = np.linalg.inv(self.factors)
        return inverses.reshape(-1, self.dimension), inverses @ self.centres[:, :, None]

    @cached_property
    def _log_heights(self) -> Array:
        d = self.dimension
        gammas = [math.lgamma((nu + d) / 2) - math.lgamma(nu / 2) for nu in self.degrees]
        volume = np.log(np.diagonal(self.factors, axis1=1, axis2=2)).sum(axis=1)
        return np.asarray(
            np.log(self.shares) + gammas - d / 2 * np.log(self.degrees * math.pi) - volume
        )

    def squared_distances(self, points: Array) -> Array:
        """Mahalanobis distances, shaped (components, points)."""
        matrix, centres = self._whiteners
        if len(points) > (most := max(_CHUNK // len(matrix), 32)):
            chunks = (points[first : first + most] for first in range(0, len(points), most))
            return np.hstack([self.squared_distances(chunk) for chunk in chunks])
        white = (matrix @ points.T).reshape(len(centres), self.dimension, len(points))
        white -= centres
        white *= white
        return np.asarray(white.sum(axis=1))

    def log_terms(self, squared_distances: Array) -> Array:
        """Each component's share times its density."""
        nu = self.degrees[:, None]
        decay = (nu + self.dimension) / 2 * np.log1p(squared_distances / nu)
        return np.asarray(self._log_heights[:, None] - decay)

    def log_pdf(self, points: Array) -> Array:
        return log_sum_exp(self.log_terms(self.squared_distances(points)))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        component = rng.choice(len(self.shares), size, p=self.shares)
        nu = self.degrees[component]
        points = rng.standard_normal((size, self.dimension))
        points *= np.sqrt(nu / rng.chisquare(nu))[:, None]
        for k, (centre, factor) in enumerate(zip(self.centres, self.factors, strict=True)):
            points[component == k] = centre + points[component == k] @ factor.T
        return points

    def stepped(
        self, points: Array, component: Array, length: Array, rng: np.random.Generator
    ) -> Array:
        """A reversible step of each point within its component. A length of 1 renews it whole."""
        nu, offsets = self.degrees[component], points - self.centres[component]
        distances = self.squared_distances(points)[component, np.arange(len(points))]
        scale = length * np.sqrt((nu + distances) / rng.chisquare(nu + self.dimension))
        noise = np.einsum("wij,wj->wi", self.factors[component], rng.standard_normal(points.shape))
        kept = np.sqrt(1 - length**2)
        return np.asarray(points + (kept - 1)[:, None] * offsets + scale[:, None] * noise)
