"""The joint posterior of every curve: one object serves the optimiser and the sampler."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.physics.contact import Contact
from schottky_bayes.physics.solve.solver import TOLERANCE
from schottky_bayes.posterior.constraint import Constraint, shared_constraint
from schottky_bayes.posterior.layout import Layout
from schottky_bayes.posterior.noise import CommonErrors, Gaussian, Noise
from schottky_bayes.posterior.observations import Observations
from schottky_bayes.posterior.prediction import Predictor, in_chunks

# Far below any noise; only finite differences need the circuit solved to the last digit.
SAMPLING_TOLERANCE = 3e-5
_STEP = 5e-7
_WARMING = 1e-5  # K
_MOST_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Posterior:
    """`u` are unconstrained coordinates and `x` parameter values, both (walkers, unknowns)."""

    contact: Contact
    layout: Layout
    observations: Observations
    noise: Noise
    common: CommonErrors | None = None
    """They hold for these points and weights only, so `on`, `subset` and `with_noise` drop them."""
    typical: Array | None = None
    """The residuals of a good fit to these points. They only save time."""

    def with_noise(self, noise: Noise) -> "Posterior":
        return self.on(self.observations, noise)

    def on(self, observations: Observations, noise: Noise) -> "Posterior":
        return replace(self, observations=observations, noise=noise, common=None, typical=None)

    @property
    def tight(self) -> "Posterior":
        """The posterior with no allowance for a misfit."""
        return self.with_noise(replace(self.noise, loosened=None))

    def like(self, other: "Posterior") -> "Posterior":
        """This contact on the points of the other, and under its errors."""
        return replace(other, contact=self.contact, layout=self.layout, typical=None)

    def subset(self, index: Array) -> "Posterior":
        return self.on(self.observations[index], self.noise[index])

    def of_device(self, name: str) -> tuple["Posterior", Array]:
        """The posterior of one device's points alone, and the coordinates that it has."""
        layout, columns = self.layout.of_device(name)
        own = self.subset(np.flatnonzero(self.observations.device == name))
        return replace(own, layout=layout), columns

    @cached_property
    def gaussian(self) -> Gaussian:
        return Gaussian(self.observations, self.noise, self.common)

    @cached_property
    def _predictors(self) -> list[tuple[slice, Predictor]]:
        return [
            (span, Predictor(self.contact, self.layout, at))
            for span, at in self.observations.blocks
        ]

    def scaled_prediction(
        self,
        x: Array,
        warming: Array | float = 0.0,
        tolerance: float = TOLERANCE,
        near: Array | None = None,
        *,
        beside_last: bool = False,
    ) -> Array:
        """The circuit's solver starts from the values `near`, or else from the readings."""
        data = self.observations
        near = data.value if near is None else near
        with np.errstate(all="ignore"):
            parts = [
                predict.observable.to_scale(
                    predict(x, warming, tolerance, near[span], beside_last=beside_last),
                    data.floor[span],
                )
                for span, predict in self._predictors
            ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)

    def residuals(self, x: Array, tolerance: float = TOLERANCE, like: Array | None = None) -> Array:
        """Measured minus predicted, on the scale of the noise model.

        The residuals `like`, of values near to these, only save time.
        """
        measured, near = self.observations.scaled, self._near(like)
        return in_chunks(
            lambda rows: measured - self.scaled_prediction(rows, 0.0, tolerance, near),
            x,
            len(measured),
        )

    def cleaned_residuals(self, u: Array) -> Array:
        """The residuals at one point, less what the thermometers explain."""
        x = self.layout.constrained(u)
        return self.gaussian.less_thermometer(self.residuals(x[None])[0], self.scales(x))

    def linearised(
        self, u: Array, columns: Array | None = None, like: Array | None = None
    ) -> tuple[Array, Array]:
        """The residuals at one point, and the prediction's slope by each physical coordinate.

        `columns` chooses the coordinates, and `like` is as for `residuals`.
        """
        columns = np.arange(self.layout.physical) if columns is None else columns
        x, moved = self.layout.constrained(np.array([u, u + _STEP]))
        # The unknowns of one parameter hold at different points, so one step serves them all.
        parameters, group = np.unique(self._parameter_of[columns], return_inverse=True)
        near, slopes = self._near(like), []
        count = 1 + len(parameters) * len(self.observations) // _MOST_AT_ONCE
        for own in np.array_split(np.arange(len(parameters)), count):
            rows = np.tile(x, (len(own) + 1, 1))
            rows[:-1] = np.where(parameters[own, None] == self._parameter_of, moved, x)
            predicted = self.scaled_prediction(rows, near=near, beside_last=True)
            with np.errstate(all="ignore"):
                slopes.append((predicted[:-1] - predicted[-1]) / _STEP)
        joined = np.concatenate(slopes)[group]
        sound = np.abs(joined) < 1e30
        for row, column in enumerate(columns.tolist()):
            if column in self._reach:
                sound[row] &= self._reach[column]
        return self.observations.scaled - predicted[-1], np.where(sound, joined, 0.0)

    @cached_property
    def _parameter_of(self) -> Array:
        """For each unknown, the first column of its parameter."""
        return np.array([self.layout.columns[own.parameter][0] for own in self.layout.unknowns])

    @cached_property
    def _reach(self) -> dict[int, Mask]:
        """The points at which each unknown holds, unless that is all of them."""
        unknowns = enumerate(self.layout.unknowns)
        return {i: own.holds_at(self.observations) for i, own in unknowns if not own.is_shared}

    def quadratic(self, u: Array) -> tuple[Array, Array]:
        """The gradient of the log density, and Gauss and Newton's estimate of minus its Hessian.

        Of a noise scale it knows only the curvature at the best value.
        """
        size, (residual, slopes) = self.layout.physical, self.linearised(u, like=self.typical)
        x, moved = self.layout.constrained(np.array([u, u + _STEP]))
        white = self.gaussian.whitened(np.vstack([residual, slopes]), self.scales(x))
        gradient, curvature = np.zeros(len(u)), np.eye(len(u))
        gradient[:size] = white[1:] @ white[0] - u[:size]
        curvature[:size, :size] += white[1:] @ white[1:].T
        counts = np.bincount(self.gaussian.branch, self.noise.weights)
        for name, count in zip(self.noise_names, counts, strict=True):
            for column in self.layout.columns.get(name, ()):
                curvature[column, column] += (
                    2 * count * (np.log(moved[column] / x[column]) / _STEP) ** 2
                )
        return gradient, curvature + np.diag(1e-12 * np.diag(curvature))

    def _near(self, residual: Array | None) -> Array | None:
        data = self.observations
        with np.errstate(all="ignore"):
            return None if residual is None else data.unscaled(data.scaled - residual)

    def thermal_shift(self, x: Array, thermometer: float) -> Array:
        """`Noise.thermal` at one set of values, for a thermometer error in K."""
        warming = np.array([[_WARMING], [0.0]])
        warm, cool = self.scaled_prediction(np.array([x, x]), warming, beside_last=True)
        with np.errstate(all="ignore"):
            slope = (warm - cool) / _WARMING
        return np.asarray(np.where(np.isfinite(slope), slope, 0.0) * thermometer)

    @cached_property
    def noise_names(self) -> list[str]:
        return [f"noise_{branch}" for branch in self.observations.branches]

    def scales(self, x: Array) -> Array:
        """The noise scale of each branch present, shaped (..., branches)."""
        if self.common is not None:
            return np.broadcast_to(self.common.scales, (*x.shape[:-1], len(self.noise_names)))
        fixed, columns = self.layout.fixed, self.layout.columns
        scales = np.empty((*x.shape[:-1], len(self.noise_names)))
        for index, name in enumerate(self.noise_names):
            scales[..., index] = fixed[name] if name in fixed else x[..., columns[name][0]]
        return scales

    def log_likelihood(self, x: Array) -> Array:
        """Normalised in the measured values' own units; minus infinity where the model fails."""
        measured, gaussian = self.observations.scaled, self.gaussian
        near = self._near(self.typical)
        # From noisy readings every point errs by nearly the tolerance, and those errors add up.
        tolerance = SAMPLING_TOLERANCE / (30 if near is None else 1)
        with np.errstate(all="ignore"):
            value = in_chunks(
                lambda rows: gaussian.log_density(
                    measured - self.scaled_prediction(rows, 0.0, tolerance, near),
                    self.scales(rows),
                ),
                x,
                len(measured),
            )
        return np.where(np.isfinite(value), value, -np.inf)

    @cached_property
    def _constraint(self) -> Constraint:
        return shared_constraint(self.contact, self.layout, tuple(self.observations.setups))

    def allowed(self, x: Array) -> Mask:
        return self._constraint.allows(x)

    @property
    def log_prior_mass(self) -> float:
        return self._constraint.log_mass

    def log_prior(self, u: Array) -> Array:
        """In unconstrained coordinates each prior, with its Jacobian, is a standard normal."""
        constant = 0.5 * u.shape[1] * math.log(2 * math.pi) + self.log_prior_mass
        return np.asarray(-0.5 * np.einsum("wd,wd->w", u, u) - constant)

    def log_density(self, u: Array) -> Array:
        """Prior times likelihood, whose integral is the evidence."""
        x = self.layout.constrained(u)
        allowed = self.allowed(x)
        value = np.full(len(u), -np.inf)
        if allowed.any():
            value[allowed] = self.log_likelihood(x[allowed]) + self.log_prior(u[allowed])
        return value

    def log_density_of(self, u: Array, residual: Array) -> float:
        """`log_density` at one point whose residuals are known."""
        x = self.layout.constrained(u[None])
        with np.errstate(all="ignore"):
            value = self.gaussian.log_density(residual[None], self.scales(x)) + self.log_prior(
                u[None]
            )
        return float(value[0]) if np.isfinite(value[0]) and self.allowed(x)[0] else -math.inf
