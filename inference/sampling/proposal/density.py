"""The sampler's proposal: Student-t mixtures, each in coordinates that straighten a ridge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.sampling.proposal.bending import Bend
from schottky_bayes.sampling.proposal.mixture import Mixture, log_sum_exp
from schottky_bayes.sampling.proposal.reshaping import Warp, stretch_through


@dataclass(frozen=True, eq=False)
class Part:
    """A mixture in the coordinates that `bend` and then `warp` lead to."""

    share: float
    mixture: Mixture
    bend: Bend | None = None
    warp: Warp | None = None

    def reshaped(self, points: Array) -> tuple[Array, Array | float]:
        """The points in the mixture's coordinates, and the log Jacobian of that map."""
        straight = points if self.bend is None else self.bend.forward(points)
        return (straight, 0.0) if self.warp is None else self.warp.forward(straight)

    def log_pdf(self, points: Array) -> Array:
        white, log_jacobian = self.reshaped(points)
        return np.asarray(self.mixture.log_pdf(white) + log_jacobian)

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return self.restored(self.mixture.sample(rng, size))

    def restored(self, white: Array) -> Array:
        """The inverse of `reshaped`."""
        straight = white if self.warp is None else self.warp.backward(white)
        return straight if self.bend is None else self.bend.backward(straight)


@dataclass(frozen=True, eq=False)
class Proposal:
    """A normalised density that can be sampled; the parts' shares sum to one."""

    parts: tuple[Part, ...]

    @classmethod
    def around(cls, centres: Array, covariances: Array, log_masses: Array) -> "Proposal":
        """A Student-t at each optimum. Laplace masses are rough, so no optimum is starved."""
        shares = np.exp(log_masses - log_sum_exp(log_masses)) + 0.15 / len(log_masses)
        return cls((Part(1.0, Mixture.of(shares, centres, covariances, degrees=8)),))

    @classmethod
    def with_marginals(
        cls, centre: Array, covariance: Array, quantiles: Mapping[int, Array]
    ) -> "Proposal":
        """Some coordinates are independent, with these quantiles at `KNOTS`. The rest are nearly
        Gaussian, with the covariance that they have while those are held.
        """
        size, own = len(centre), list(quantiles)
        rest, factor, centre = np.setdiff1d(np.arange(size), own), np.eye(size), centre.copy()
        inner, centre[own] = np.ix_(rest, rest), 0.0
        held = np.linalg.inv(np.linalg.inv(covariance)[inner])
        factor[inner] = np.linalg.cholesky((held + held.T) / 2)
        stretches = {index: stretch_through(values) for index, values in quantiles.items()}
        standard = Mixture.of(np.ones(1), np.zeros((1, size)), np.eye(size)[None], degrees=60)
        return cls(
            (Part(1.0, standard, warp=Warp(centre, factor, np.zeros((size, size)), stretches)),)
        )

    @classmethod
    def blend(cls, members: Sequence[tuple[float, "Proposal"]]) -> "Proposal":
        """The members' shares must sum to one."""
        return cls(tuple(replace(p, share=p.share * s) for s, q in members for p in q.parts))

    @property
    def dimension(self) -> int:
        return self.parts[0].mixture.dimension

    def log_pdf(self, points: Array) -> Array:
        return log_sum_exp(np.array([np.log(p.share) + p.log_pdf(points) for p in self.parts]))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        counts = rng.multinomial(size, [part.share for part in self.parts])
        draws = [part.sample(rng, count) for part, count in zip(self.parts, counts, strict=True)]
        return np.concatenate(draws)[rng.permutation(size)]
