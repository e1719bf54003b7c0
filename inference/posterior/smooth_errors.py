"""Size the smooth errors of one branch from what a fit leaves of them.

The residual is white noise, plus a smooth error of each curve, plus perhaps a smooth error that all
curves share. The fit has absorbed a part of each, so their sizes come from the restricted
likelihood. A shared error leaves only a few numbers to judge it by, so its variance is averaged
over its posterior and over several kernels, and not taken at the best value.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from schottky_bayes.arrays import Array

TYPICAL_SIZE = {"forward": 0.05, "reverse": 0.08, "cv": 0.008, "rac": 0.03}
"""Of the smooth error of a real curve, as a share of its values. Tables have no curves."""

_GRID = np.linspace(0, 1, 41)
_MOST_FEATURES = 14
# Variances of the smooth errors over that of the white noise. Zero stands for no such error.
_OWN = np.array([0.0, *np.geomspace(0.02, 3e5, 13)])
_SHARED = np.array([0.0, *np.geomspace(0.003, 1e7, 45)])
# The prior of a smooth error's size is lognormal, with this deviation of its logarithm.
_SIZE_SPREAD = 1.0
# How much a shared error may change between the middle and the ends of the temperatures.
_TRENDS = (0.0, 0.7)


def _squared_exponential(length: float) -> Callable[[Array], Array]:
    return lambda distance: np.exp(-0.5 * (distance / length) ** 2)


def _matern(length: float) -> Callable[[Array], Array]:
    return lambda distance: (1 + 3**0.5 * distance / length) * np.exp(-(3**0.5) * distance / length)


# Lengths are shares of the range of the branch.
_KERNELS = (*map(_squared_exponential, (0.5, 0.25, 0.12)), _matern(0.5))


@dataclass(frozen=True, eq=False)
class Branch:
    """Means over stretches of neighbouring readings, on the scale of the noise model."""

    residual: Array
    counts: Array
    slopes: Array
    """The slope of the prediction by each coordinate, shaped (coordinates, stretches)."""
    thermal: Array
    axes: tuple[Array, ...]
    """The voltage first, then whatever else an error may follow."""
    temperature: Array
    curves: Sequence[slice]
    typical: float
    """The median of the prior of a smooth error's size."""


@dataclass(frozen=True, eq=False)
class Errors:
    """Each array has rows `f`, and the covariance of that error is the sum of their `f' f`."""

    white: Array
    """The exception: the standard deviation of each stretch."""
    own: list[Array]
    """One array for each curve, over the stretches of that curve."""
    shared: Array
    evidence: float
    """The log Bayes factor of a smooth error against white noise alone."""


@cache
def _basis(kernel: int) -> Array:
    values, vectors = np.linalg.eigh(_KERNELS[kernel](np.abs(_GRID[:, None] - _GRID)))
    kept = np.flatnonzero(values > 1e-5 * values[-1])[-_MOST_FEATURES:]
    return np.asarray((vectors * np.sqrt(np.abs(values)))[:, kept].T)


def _features(kernel: int, axis: Array) -> Array:
    place = (axis - axis.min()) / (np.ptp(axis) or 1.0)
    return np.array([np.interp(place, _GRID, row) for row in _basis(kernel)])


def any_smooth_error(axes: Sequence[Array]) -> Array:
    """Rows `f` for an error of unit variance, of any of the kernels, along any of these axes."""
    rows = [_features(kernel, axis) for kernel in range(len(_KERNELS)) for axis in axes]
    return np.asarray(np.vstack(rows) / np.sqrt(len(rows)))


def _shared_options(kernel: int, branch: Branch) -> list[Array]:
    span = np.ptp(branch.temperature)
    warmth = 2 * (branch.temperature - branch.temperature.min()) / (span or 1.0) - 1
    options = []
    for features in (_features(kernel, axis) for axis in branch.axes):
        options += [
            np.vstack([features, trend * warmth * features]) if trend else features
            for trend in _TRENDS
            if span or not trend
        ]
    return options


def sized_errors(branch: Branch) -> Errors:
    log_masses, whites, owns, shareds, options = [], [], [], [], []
    for kernel in range(len(_KERNELS)):
        shared = _shared_options(kernel, branch)
        for features, (log_mass, white) in zip(
            shared, _scores(branch, kernel, shared), strict=True
        ):
            log_masses.append(log_mass)
            whites.append(white)
            owns.append(white * _OWN[:, None])
            shareds.append(white * _SHARED)
            options.append((kernel, features))
    mass = np.exp(log_masses - np.max(log_masses))
    mass /= mass.sum()
    own, shared_variance = (np.sum(mass * v, axis=(1, 2)) for v in (owns, shareds))
    # Beforehand, one of the four combinations of the two errors has neither.
    clean = np.clip(mass[:, 0, 0].sum(), 1e-300, 1 - 1e-12)
    of_kernel = np.bincount([kernel for kernel, _ in options], own)
    every = np.vstack([np.sqrt(v) * _features(k, branch.axes[0]) for k, v in enumerate(of_kernel)])
    return Errors(
        np.sqrt(np.sum(mass * whites) / branch.counts),
        [every[:, curve] for curve in branch.curves],
        np.vstack(
            [
                np.sqrt(v) * features
                for v, (_, features) in zip(shared_variance, options, strict=True)
            ]
        ),
        float(np.log((1 - clean) / (3 * clean))),
    )


def _scores(branch: Branch, kernel: int, options: list[Array]) -> list[tuple[Array, Array]]:
    """For each form of the shared error: the log posterior and the white variance on the grid."""
    root = np.sqrt(branch.counts)
    rough = max(float(np.sqrt(np.mean((branch.residual * root) ** 2))), 1e-9)
    # The priors of the parameters are far wider than any noise, so a rough scale serves for them.
    columns = np.vstack([branch.slopes / rough, *options, branch.residual]) * root
    own = _features(kernel, branch.axes[0]) * root
    rotated, spectrum = [], []
    for curve in branch.curves:
        # The thermometer may move each curve, so that direction says nothing.
        thermal = (branch.thermal * root)[curve]
        free = np.linalg.svd(thermal[None])[2][int(thermal.any()) :]
        values, vectors = np.linalg.eigh(free @ own[:, curve].T @ own[:, curve] @ free.T)
        rotated.append(columns[:, curve] @ free.T @ vectors)
        spectrum.append(np.maximum(values, 0.0))
    columns, variance = np.hstack(rotated), 1 + _OWN[:, None] * np.concatenate(spectrum)

    size = len(branch.slopes)
    gram = (columns / variance[:, None, :]) @ columns.T
    fitted = gram[:, :size, :size] + np.eye(size)
    fitted += 1e-12 * fitted * np.eye(size)
    left = gram[:, size:, size:] - gram[:, size:, :size] @ np.linalg.solve(
        fitted, gram[:, :size, size:]
    )
    log_volume = np.log(variance).sum(axis=1) + np.linalg.slogdet(fitted)[1]
    absorbed = size - np.trace(np.linalg.inv(fitted[0]))
    freedom = max(columns.shape[1] - absorbed, 1.0)

    scores, first = [], 0
    for features in options:
        own_rows = slice(first, first := first + len(features))
        values, vectors = np.linalg.eigh(left[:, own_rows, own_rows])
        pull = np.einsum("akf,ak->af", vectors, left[:, own_rows, -1])
        gain = 1 + _SHARED[:, None] * np.maximum(values, 0.0)[:, None, :]
        total = left[:, -1, -1, None]
        squares = np.maximum(
            total - _SHARED * np.sum(pull[:, None, :] ** 2 / gain, axis=2),
            1e-10 * np.abs(total) + 1e-30,
        )
        white = squares / freedom
        log_mass = -0.5 * (log_volume[:, None] + np.log(gain).sum(axis=2) + freedom * np.log(white))
        log_mass += _log_prior(_OWN[:, None], white, branch.typical) + _log_prior(
            _SHARED, white, branch.typical
        )
        scores.append((log_mass, white))
    return scores


def _log_prior(ratios: Array, white: Array, typical: float) -> Array:
    """Half of the prior lies at zero, and the rest is lognormal in the size of the error."""
    step = 0.5 * float(np.log(ratios.flat[2] / ratios.flat[1])) / _SIZE_SPREAD
    score = 0.5 * np.log(np.maximum(ratios * white, 1e-300) / typical**2) / _SIZE_SPREAD
    return np.where(ratios > 0, np.log(step / np.sqrt(2 * np.pi)) - 0.5 * score**2, 0.0)
