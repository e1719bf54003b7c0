"""Carry the misfit that all curves share to the parameters.

The weighted optimum stays where it is. Its gain matrix says how far each kind of error moves the
parameters, which gives their true covariance. It exceeds the covariance `C` of the weights by `S`.
So the covariance of the residuals gains the low-rank term `J S J'`, with `J` their Jacobian.

That term frees only the directions in which the model moves at its optimum. Further out the model
bends away from them, and the fit would read its parameters from the fine wiggles of the misfit. So
every other change of the residuals counts as little as the loosest of those directions.
"""

from dataclasses import dataclass, replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.posterior.condensing import Stretches
from schottky_bayes.posterior.likelihood import SAMPLING_TOLERANCE, Posterior
from schottky_bayes.posterior.noise import Noise, Widening
from schottky_bayes.posterior.observations import BRANCHES
from schottky_bayes.posterior.smooth_errors import TYPICAL_SIZE, Branch, sized_errors

_STRETCHES = 400
_STRETCHES_OF_A_SEGMENT = (8, 30)
# A direction whose variance grows by less than this share is left as it is.
_NEGLIGIBLE = 0.05
# Between these log Bayes factors, smooth errors pass from being ignored to counting in full.
_CONVINCING = (-2.0, 0.0)
# A change of the parameters by their prior's width must move the residuals by this much to count.
_FELT = 0.3
# `sway` is linear, and so fails for a misfit of more than this many times the residual.
_MOST_SWAY = 1.5


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """The errors of the data, on one point for each stretch of readings."""

    points: Posterior
    covariance: Array
    """`C`: that of the physical coordinates, as the weights imply it."""
    sources: dict[str, Array]
    """For "noise", "misfit" and "thermometer": the covariance that it gives the coordinates."""
    shared: Array
    """Rows `f`; the covariance of the shared misfit is the sum of their `f' f`."""
    widening: Array
    """Columns `s`; `S` is the sum of their `s s'`."""

    def sway(self, posterior: Posterior, u: Array) -> Array:
        """How far each row of `shared` would move the log evidence of a fit to the same data."""
        own = posterior.on(self.points.observations, self.points.noise)
        own = replace(own, widening=self.points.widening)
        x = own.layout.constrained(u)
        white = own.gaussian.whitened(
            np.vstack([np.nan_to_num(own.residuals(x[None], SAMPLING_TOLERANCE)), self.shared]),
            own.scales(x),
        )
        return np.asarray(white[1:] @ white[0])


def error_model(posterior: Posterior, u: Array, *, sized: bool = True) -> ErrorModel:
    """`posterior` holds every reading, and `u` is its optimum.

    Without `sized`, the errors are taken to be what the weights say.
    """
    points, counts = _stretch_means(posterior, u)
    data, gaussian = points.observations, points.gaussian
    residual, slopes = points.linearised(u)
    scales = points.scales(points.layout.constrained(u))
    root = _root(gaussian.whitened(slopes, scales))
    # How far an error of 1 at each point moves the coordinates, in units that make `C` one.
    gain = root.T @ gaussian.weighed(slopes, scales)
    deviation = gaussian.deviation(scales) / np.sqrt(points.noise.weights)
    misfit, shared = [np.empty((len(root), 0))], [np.empty((0, len(data)))]
    evidence = 0.0
    for code in np.unique(data.branch) if sized else ():
        rows = np.flatnonzero(data.branch == code)
        if BRANCHES[code] not in TYPICAL_SIZE or len(rows) < 6:
            continue
        curves = data[rows].segments
        axes = (data.voltage[rows], (data.scaled - residual)[rows])
        errors = sized_errors(
            Branch(
                residual[rows],
                counts[rows],
                slopes[:, rows],
                points.noise.thermal[rows],
                axes,
                data.temperature[rows],
                curves,
                TYPICAL_SIZE[BRANCHES[code]],
            )
        )
        deviation[rows], evidence = errors.white, evidence + errors.evidence
        misfit += [
            gain[:, rows[curve]] @ own.T for curve, own in zip(curves, errors.own, strict=True)
        ]
        shared.append(np.zeros((len(errors.shared), len(data))))
        shared[-1][:, rows] = errors.shared
    # The small chance of a large error that cannot be seen would widen every fit of clean data.
    shown = float(np.interp(evidence, _CONVINCING, (0.0, 1.0))) ** 0.5
    common = shown * np.vstack(shared)
    effects = {
        "noise": gain * deviation,
        "misfit": np.hstack([shown * np.hstack(misfit), gain @ common.T]),
        "thermometer": gain @ gaussian.thermometer_patterns().T,
    }
    spreads = {name: effect @ effect.T for name, effect in effects.items()}
    excess, directions = np.linalg.eigh(sum(spreads.values()) + root.T @ root - np.eye(len(root)))
    widened = excess > _NEGLIGIBLE
    size = float(
        np.linalg.norm(gaussian.whitened(common, scales)) / points.noise.weights.sum() ** 0.5
    )
    sources = {name: root @ spread @ root.T for name, spread in spreads.items()}
    # Where the curves must tell their own temperature, their noise weighs more. That part of it
    # would go with a better thermometer.
    exact = points.with_noise(replace(points.noise, thermal=0 * points.noise.thermal)).gaussian
    exact_root = _root(exact.whitened(slopes, scales))
    noise = exact_root @ exact_root.T @ exact.weighed(slopes, scales) * deviation
    sources["thermometer"] += sources["noise"] - noise @ noise.T
    sources["noise"] = noise @ noise.T
    return ErrorModel(
        points,
        root @ root.T,
        sources,
        common / max(size / _MOST_SWAY, 1.0),
        root @ directions[:, widened] * np.sqrt(excess[widened]),
    )


def _root(white: Array) -> Array:
    """A square root of the covariance that these whitened slopes and the priors give."""
    return np.asarray(
        np.linalg.inv(np.linalg.qr(np.vstack([white.T, np.eye(len(white))]), mode="r"))
    )


def widened(posterior: Posterior, u: Array, widening: Array) -> Posterior:
    """The posterior, wider by the columns of `widening` around its optimum `u`."""
    gaussian, scales = posterior.gaussian, posterior.scales(posterior.layout.constrained(u))
    residual, slopes = posterior.linearised(u)
    jacobian = gaussian.whitened(slopes, scales).T
    basis, sizes, _ = np.linalg.svd(jacobian, full_matrices=False)
    basis = basis[:, sizes > _FELT]
    spread = basis.T @ jacobian @ widening
    if not spread.size:
        return posterior
    excess, turned = np.linalg.eigh(spread @ spread.T)
    along = 1 / np.sqrt(1 + np.maximum(excess, 0.0))
    across = float(along.min())
    squares = (1 - across**2) * gaussian.less_thermometer(residual, scales) ** 2
    wider = replace(posterior, widening=Widening(basis @ turned, along, across, squares))
    # The evidence stays what it was: the peak is lower by as much as it is wider.
    before, after = (own.log_density(u[None])[0] for own in (posterior, wider))
    constant = float(before - after + np.log(along).sum())
    return replace(posterior, widening=Widening(basis @ turned, along, across, squares, constant))


def _stretch_means(posterior: Posterior, u: Array) -> tuple[Posterior, Array]:
    """One point in the middle of each stretch, with its mean residual and its whole weight."""
    data, noise = posterior.observations, posterior.noise
    residual = np.nan_to_num(posterior.residuals(posterior.layout.constrained(u)[None])[0])
    model = data.scaled - residual
    most = int(np.clip(_STRETCHES // len(data.segments), *_STRETCHES_OF_A_SEGMENT))
    stretches = Stretches(data, model, most)
    middle = stretches.starts + stretches.sizes // 2
    points = data[middle].reading(model[middle] + stretches.mean(residual))
    return posterior.on(
        points, Noise(stretches.total(noise.weights), stretches.mean(noise.thermal))
    ), stretches.sizes
