"""Find a posterior mode by least squares, with its covariance. No random numbers are used."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from schottky_bayes.arrays import Array
from schottky_bayes.posterior.likelihood import Posterior

_FAILED = 1e8
"""Stands for a residual that the model cannot give, so that the optimiser steps back."""
_SCALE_GRID = np.linspace(-7, 4, 221)


# Shares of the sum of squares that are no longer worth a step.
_FINE, _ROUGH = 2e-5, 4e-3


class _Effort(NamedTuple):
    steps: int
    tolerance: float


class _Tangent(NamedTuple):
    """The residuals at a point, and the prediction's slopes by the free coordinates."""

    u: Array
    residual: Array
    slopes: Array


# A point on a ridge only places a proposal, so it may be rough.
_HELD = _Effort(4, 1e-2)


@dataclass(frozen=True, eq=False)
class Optimum:
    """In unconstrained coordinates, noise scales included."""

    u: Array
    covariance: Array
    log_density: float

    @property
    def log_mass(self) -> float:
        """Laplace's approximation to the evidence of this mode."""
        volume = np.linalg.slogdet(2 * math.pi * self.covariance)[1]
        return self.log_density + 0.5 * float(volume)

    def is_near(self, other: "Optimum") -> bool:
        """Whether `other` lies within this mode's own spread."""
        step = other.u - self.u
        return bool(step @ np.linalg.solve(self.covariance, step) < 4)

    def meets(self, other: "Optimum") -> bool:
        return self.is_near(other) and other.is_near(self)


def optimise(
    posterior: Posterior, u: Array, rounds: int = 8, steps: int = 60, *, rough: bool = False
) -> Optimum:
    """Alternate least squares on the physical parameters with the best noise scales.

    `rough` stops as soon as the optimum is known well enough to rank it.
    """
    effort = _Effort(steps, _ROUGH if rough else _FINE)
    optimum = _alternate(posterior, u, rounds, effort, constrained=False)
    if not math.isfinite(optimum.log_density):
        order = _copies_in_order(posterior, optimum.u)
        u_ordered, covariance = optimum.u[order], optimum.covariance[np.ix_(order, order)]
        optimum = Optimum(u_ordered, covariance, float(posterior.log_density(u_ordered[None])[0]))
    # The way to an allowed optimum may cross forbidden ground, so the constraint comes second.
    if not math.isfinite(optimum.log_density):
        optimum = _alternate(posterior, u, rounds, effort, constrained=True)
    return optimum


def _copies_in_order(posterior: Posterior, u: Array) -> Array:
    """The permutation of the coordinates that numbers the copies of a component as they must be."""
    order, columns = np.arange(len(u)), posterior.layout.columns
    for first, second in posterior.contact.copies * len(posterior.contact.copies):
        pairs = list(zip(first.parameter_names, second.parameter_names, strict=True))
        if all(name in columns for pair in pairs for name in pair) and (
            u[order[columns[first.ordered_by][0]]] > u[order[columns[second.ordered_by][0]]]
        ):
            for one, other in pairs:
                order[columns[one] + columns[other]] = order[columns[other] + columns[one]]
    return order


def optimise_others(posterior: Posterior, u: Array, held: int) -> Optimum:
    """The optimum with one coordinate and the noise scales held; the covariance is zero in them."""
    free = np.delete(np.arange(posterior.layout.physical), held)
    covariance = np.zeros((len(u), len(u)))
    end, jacobian, _ = _descend(posterior, _tangent(posterior, u, free), free, _HELD, False)
    inverse = np.linalg.inv(np.linalg.qr(jacobian, mode="r"))
    covariance[np.ix_(free, free)] = inverse @ inverse.T
    return Optimum(end.u, covariance, posterior.log_density_of(end.u, end.residual))


def _tangent(posterior: Posterior, u: Array, free: Array, like: Array | None = None) -> _Tangent:
    return _Tangent(u, *posterior.linearised(u, free, posterior.typical if like is None else like))


def _alternate(
    posterior: Posterior, start: Array, rounds: int, effort: _Effort, *, constrained: bool
) -> Optimum:
    size, covariance = posterior.layout.physical, np.eye(len(start))
    end = _tangent(posterior, start.copy(), free := np.arange(size))
    for _ in range(rounds):
        end, jacobian, finished = _descend(posterior, end, free, effort, constrained)
        u = end.u
        # The prior's rows give the Jacobian full rank; QR keeps digits that J'J would lose.
        q, r = np.linalg.qr(jacobian)
        inverse = np.linalg.inv(r)
        covariance[:size, :size] = inverse @ inverse.T
        leverage = np.sum(q[:-size] ** 2, axis=1)
        before = u[size:].copy()
        u[size:], variances = _best_scales(posterior, u, end.residual, leverage)
        covariance[size:, size:] = np.diag(variances)
        steady = np.all(np.abs(u[size:] - before) < 0.3 * np.sqrt(variances))
        if finished and (steady or posterior.common):
            break
    covariance += np.diag(1e-12 * np.diag(covariance))
    return Optimum(u, covariance, posterior.log_density_of(u, end.residual))


def _descend(
    posterior: Posterior, start: _Tangent, free: Array, effort: _Effort, constrained: bool
) -> tuple[_Tangent, Array, bool]:
    """The end point, its Jacobian by the `free` coordinates, and whether it stopped by itself."""
    layout, gaussian, size = posterior.layout, posterior.gaussian, len(free)
    scales = posterior.scales(layout.constrained(start.u))
    # The first trust region is as wide as the start is far from zero: make that one prior width.
    first = np.full(size, 1 / math.sqrt(size))
    tried = accepted = start

    def reach(offset: Array) -> _Tangent:
        nonlocal tried
        u = start.u.copy()
        u[free] += offset - first
        if not np.array_equal(u, tried.u):
            like = accepted.residual - (u - accepted.u)[free] @ accepted.slopes
            tried = _tangent(posterior, u, free, like)
        return tried

    def residual(offset: Array) -> Array:
        u, raw, _ = reach(offset)
        value = np.concatenate([gaussian.whitened(raw, scales), u[free]])
        forbidden = constrained and not posterior.allowed(layout.constrained(u)[None])[0]
        return np.where(np.isfinite(value) & (not forbidden), value, _FAILED)

    def jacobian(offset: Array) -> Array:
        nonlocal accepted
        accepted = reach(offset)
        return np.vstack([-gaussian.whitened(accepted.slopes, scales).T, np.eye(size)])

    with np.errstate(all="ignore"):
        found = least_squares(
            residual,
            first,
            jacobian,
            method="trf",
            ftol=effort.tolerance,
            xtol=1e-9,
            max_nfev=effort.steps,
        )
    return accepted._replace(u=accepted.u.copy()), found.jac, found.status > 0


def _best_scales(
    posterior: Posterior, u: Array, residual: Array, leverage: Array
) -> tuple[Array, Array]:
    """Mean and variance of each free noise scale's coordinate, the other parameters integrated out.

    The parameters take up `leverage` degrees of freedom; a plain maximum would ignore that and
    give too small a scale for a branch of few points.
    """
    layout, gaussian, weights = posterior.layout, posterior.gaussian, posterior.noise.weights
    if posterior.common is not None:
        return np.zeros(len(u) - layout.physical), np.ones(len(u) - layout.physical)
    x = layout.constrained(u)
    with np.errstate(all="ignore"):
        squares = gaussian.squares(residual, posterior.scales(x))
    stated = gaussian.deviation(np.zeros(len(posterior.noise_names))) ** 2
    means, variances = u[layout.physical :].copy(), np.ones(len(u) - layout.physical)
    for column, unknown in enumerate(layout.unknowns[layout.physical :]):
        if unknown.parameter not in posterior.noise_names:
            means[column] = 0.0
            continue
        own = gaussian.branch == posterior.noise_names.index(unknown.parameter)
        levels, level = np.unique(stated[own].astype(np.float32), return_inverse=True)
        count = np.bincount(level, weights[own])
        scatter = np.bincount(level, weights[own] * squares[own])
        count = count * max(1 - leverage[own].sum() / max(count.sum(), 1e-9), 0.1)
        grid = _SCALE_GRID
        for _ in range(2):
            variance = unknown.prior.from_unconstrained(grid)[:, None] ** 2 + levels
            log_mass = -0.5 * (np.log(variance) @ count + (1 / variance) @ scatter + grid**2)
            mass = np.exp(log_mass - log_mass.max())
            means[column] = grid @ mass / mass.sum()
            spread = (grid - means[column]) ** 2 @ mass / mass.sum()
            variances[column] = spread + (grid[1] - grid[0]) ** 2 / 12
            grid = means[column] + np.linspace(-5, 5, 101) * math.sqrt(variances[column])
    return means, variances
