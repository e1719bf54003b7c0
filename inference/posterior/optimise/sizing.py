"""Size a new component against the misfit that the other parts of a contact leave."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.component import Component
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.optimise.guesses import Guess

# The strengths at which a new component is tried, in standard deviations of their prior.
_STRENGTHS = np.linspace(-3, 3, 15)
# A component that moves no point by this many noise scales is invisible to least squares.
_VISIBLE = 0.7
# The linear estimate of what the other parts can take up is trusted by this share.
_TRUST = 0.86
# No estimate promises to leave less than this share of a branch's sum of squares.
_LEAST_LEFT = 0.02
_SCAN_TOLERANCE = 1e-3


def linear_gain(posterior: Posterior, u: Array) -> float:
    """The gain in log density that a linear estimate expects if all parameters move from `u`."""
    gaussian, size = posterior.gaussian, posterior.layout.physical
    scales = posterior.scales(posterior.layout.constrained(u))
    residual, slopes = (gaussian.whitened(own, scales) for own in posterior.linearised(u))
    left = _not_taken_up(np.hstack([residual, u[:size]])[None], slopes, list(range(size)))
    return float(np.nan_to_num(0.5 * u[:size] @ u[:size] - _cost(posterior, left, scales)[0]))


def _not_taken_up(rows: Array, slopes: Array, moving: list[int]) -> Array:
    """What is left of whitened residuals, followed by coordinates, once these coordinates move."""
    basis = np.linalg.qr(np.hstack([-slopes, np.eye(len(slopes))])[moving].T)[0]
    return np.asarray(rows - _TRUST * (rows @ basis) @ basis.T)


def sized_starts(
    guess: Guess, posterior: Posterior, component: Component
) -> tuple[list[Array], float]:
    """Each of the component's shapes at the strength that best fills the misfit, best first, and
    the gain in log density that a linear estimate expects of the best.
    """
    layout, gaussian = posterior.layout, posterior.gaussian
    shapes = np.array(guess.starts(component))
    rows = np.repeat(shapes[:, None], len(_STRENGTHS), axis=1)
    rows[:, :, layout.columns.get(component.parameter_names[0], [])] = _STRENGTHS[:, None]
    rows = rows.reshape(-1, rows.shape[-1])
    x = layout.constrained(rows)
    scales = posterior.scales(x[0])
    with np.errstate(all="ignore"):
        residuals = posterior.residuals(x, _SCAN_TOLERANCE)
    residuals = np.nan_to_num(residuals, nan=1e3, posinf=1e3, neginf=-1e3)
    white = np.hstack([gaussian.whitened(residuals, scales), rows[:, : layout.physical]])
    closest = int(np.argmin(np.sum(white**2, axis=1)))
    # The other parts will give way, so what they can take up does not count.
    others = [i for i, name in enumerate(layout.names[: layout.physical]) if name in guess.known]
    slopes = gaussian.whitened(posterior.linearised(rows[closest])[1], scales)
    misfit = _cost(posterior, _not_taken_up(white, slopes, others), scales)
    by_shape = residuals.reshape(len(shapes), len(_STRENGTHS), -1)
    change = np.abs(np.gradient(by_shape, axis=1)) / gaussian.deviation(scales)
    visible = change.max(axis=2) >= _VISIBLE
    misfit = np.where(visible, misfit.reshape(visible.shape), np.inf)
    best = np.argmin(misfit, axis=1) + len(_STRENGTHS) * np.arange(len(shapes))
    best = best[np.argsort(misfit.ravel()[best], kind="stable")]
    best = best[np.isfinite(misfit.ravel()[best])]
    before = 0.5 * float(np.sum(guess.first[others] ** 2))
    return list(rows[best]), before - float(misfit.min())


def _cost(posterior: Posterior, rows: Array, scales: Array) -> Array:
    """Minus the log density of whitened residuals followed by coordinates.

    A free noise scale shrinks or grows with its branch's residuals. At present they cost 0.
    """
    if posterior.common is not None:
        return np.asarray(0.5 * np.sum(rows**2, axis=1))
    gaussian, weights, size = (
        posterior.gaussian,
        posterior.noise.weights,
        len(posterior.observations),
    )
    scatter = weights * gaussian.squares(np.zeros(size), scales) / gaussian.deviation(scales) ** 2
    member = np.eye(len(scales))[gaussian.branch]
    counts = weights @ member
    shares = (rows[:, :size] ** 2 + scatter) @ member / counts
    return np.asarray(
        0.5
        * (
            np.log(_LEAST_LEFT + (1 - _LEAST_LEFT) * shares) @ counts
            + np.sum(rows[:, size:] ** 2, axis=1)
        )
    )
