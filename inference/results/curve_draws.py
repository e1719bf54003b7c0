"""Draws for drawing and predicting curves, which stay on the readings.

The intervals of the parameters allow for a misfit that the readings cannot show. Draws from those
intervals therefore leave the readings, although the readings are the best guide to a curve. So
curves come from the posterior without that allowance. Each draw also has the thermometer errors
that suit it, which a line through the readings needs and a prediction does not.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from schottky_bayes.arrays import Array, evenly
from schottky_bayes.posterior.condensing import condensed
from schottky_bayes.posterior.likelihood import SAMPLING_TOLERANCE, Posterior
from schottky_bayes.posterior.observations import Conditions, Setup
from schottky_bayes.posterior.optimise.least_squares import Optimum
from schottky_bayes.posterior.optimise.scattering import scattered
from schottky_bayes.posterior.prediction import Predictor, in_chunks

_DRAWS = 400
_SCATTERED = 160
_NODES = 16
_MOSTLY = 0.9


@dataclass(frozen=True, eq=False)
class CurveDraws:
    posterior: Posterior
    values: Array
    """The parameters, shaped (draws, unknowns)."""
    setups: Sequence[Setup]
    """The stated temperatures of each device's curves."""
    errors: Array
    """How much warmer than stated the contact was at each, in K; (draws, setups)."""

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Array | list[int]) -> "CurveDraws":
        return replace(self, values=self.values[rows], errors=self.errors[rows])

    def thinned(self, count: int) -> "CurveDraws":
        return self[evenly(np.arange(len(self)), min(count, len(self)))]

    def of_device(self, name: str) -> "CurveDraws":
        posterior, columns = self.posterior.of_device(name)
        own = [i for i, setup in enumerate(self.setups) if setup.device == name]
        setups = [self.setups[i] for i in own]
        return CurveDraws(posterior, self.values[:, columns], setups, self.errors[:, own])

    def predicted(self, at: Conditions) -> Array:
        """The contact at exactly these temperatures, shaped (draws, points)."""
        return Predictor(self.posterior.contact, self.posterior.layout, at, as_read=False).many(
            self.values
        )

    def as_read(self, at: Conditions) -> Array:
        """The same for a fitted curve, with the errors of its meter and of its thermometer."""
        predict = Predictor(self.posterior.contact, self.posterior.layout, at)
        warming = self.errors[:, [self.setups.index(Setup(at.device[0], at.temperature[0]))]]
        return in_chunks(
            lambda rows: predict(self.values[rows], warming[rows]),
            np.arange(len(self)),
            at.voltage.size,
        )


def curve_draws(posterior: Posterior, best: Array, draws: Array, thermometer: float) -> CurveDraws:
    """`best` and `draws` are the mode and the sampler's draws, in unconstrained coordinates."""
    nodes = condensed(posterior.with_noise(posterior.noise), best, _NODES)
    peak, size = float(nodes.log_density(best[None])[0]), len(best)
    # Hardly any draw of a Gaussian of this size lies further below its peak.
    least = peak - size / 2 - 4 * np.sqrt(size / 2) - 2
    u = evenly(draws, min(_DRAWS, len(draws)))
    close = nodes.log_density(u) > least
    if close.mean() < _MOSTLY:
        mode = Optimum(best, np.linalg.inv(nodes.quadratic(best)[1]), peak)
        # A fixed stream makes the curves a property of the fit, the same in every run.
        u = np.vstack([best, scattered(nodes, mode, _SCATTERED, np.random.default_rng(0))])
        close = nodes.log_density(u) > least
    return with_thermometer(nodes, u[close] if close.any() else best[None], thermometer)


def with_thermometer(posterior: Posterior, u: Array, thermometer: float) -> CurveDraws:
    """These points, each with its most probable thermometer errors."""
    x = posterior.layout.constrained(u)
    residuals = np.nan_to_num(posterior.residuals(x, SAMPLING_TOLERANCE))
    errors = thermometer * posterior.gaussian.thermometer_errors(residuals, posterior.scales(x))
    return CurveDraws(posterior, x, posterior.observations.setups, errors)
