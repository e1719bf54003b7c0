"""Find a curve whose stated temperature is wrong, before a mechanism is invented to explain it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.findings import Finding
from schottky_bayes.observables.current import CURRENT
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.noise import Noise
from schottky_bayes.posterior.optimise.least_squares import optimise
from schottky_bayes.posterior.optimise.screen import thinned
from schottky_bayes.posterior.problem import Problem

MISLABELLED = "mislabelled-temperature"
LEFT_OUT = "mislabelled-and-left-out"
_FEWEST_TEMPERATURES, _MOST_TEMPERATURES = 3, 100
# One other temperature must take away this share of the sum of squares.
_EXPLAINED = 0.85
# The temperature must be off by this many of the thermometer's standard deviations, and by 1 K.
_FAR = 5.0
_ROUNDS = 3


@dataclass(frozen=True)
class Mislabel:
    stated: float
    actual: float
    """Both in K."""
    rms: float
    """The residual of all the curves once that one is given its actual temperature."""
    device: str = ""

    @property
    def finding(self) -> Finding:
        return Finding(
            MISLABELLED,
            f"The curve {f'of {self.device} ' * bool(self.device)}labelled {self.stated:g} K "
            f"agrees with the others if it was measured at {self.actual:.0f} K.",
            "Check that temperature, and correct it in the file.",
            values={"stated": self.stated, "actual": self.actual},
        )


def mislabel_among(findings: Iterable[Finding]) -> Finding | None:
    """The finding of a mislabelled curve that is still in the fit, and so bends every number."""
    return next((own for own in findings if own.code == MISLABELLED), None)


def mislabelled(problem: Problem, u: Array) -> Mislabel | None:
    """The one temperature that explains nearly all that the fit at `u` misses, if there is one."""
    points = thinned(problem, _MOST_TEMPERATURES)
    currents = points[points.of_observable(CURRENT)]
    setups = currents.setups if len(currents) else []
    counts = Counter(setup.device for setup in setups)
    setups = [setup for setup in setups if counts[setup.device] >= _FEWEST_TEMPERATURES]
    if not setups or any(unknown.temperature for unknown in problem.posterior.layout.unknowns):
        return None
    posterior = problem.posterior.on(points, Noise.independent(len(points)))
    curves = points.setup == np.array([[points.setups.index(setup)] for setup in setups])
    errors, shares = _temperature_errors(posterior, u, curves)
    worst, before = int(np.argmax(shares)), _rms(posterior, u)
    if not shares[worst] > _EXPLAINED**2:
        return None
    (device, stated), error = setups[worst], float(errors[worst])
    for _ in range(_ROUNDS):
        if not abs(error) < stated / 2:
            return None
        moved = replace(points, temperature=points.temperature + error * curves[worst])
        posterior = posterior.on(moved, posterior.noise)
        u = optimise(posterior, u, 3, 25, rough=True).u
        error += float(_temperature_errors(posterior, u, curves[[worst]])[0][0])
    after, is_far = _rms(posterior, u), abs(error) > max(_FAR * problem.settings.thermometer, 1.0)
    mended = after**2 < (1 - _EXPLAINED) * before**2
    return Mislabel(stated, stated + error, after, device) if is_far and mended else None


def _rms(posterior: Posterior, u: Array) -> float:
    return float(np.sqrt(np.mean(posterior.cleaned_residuals(u) ** 2)))


def _temperature_errors(posterior: Posterior, u: Array, curves: Array) -> tuple[Array, Array]:
    """For each mask in `curves`: the error in K that best explains the residuals, to first order,
    and the share of their sum of squares that it takes away.
    """
    x, size = posterior.layout.constrained(u), posterior.layout.physical
    residual, slopes = posterior.linearised(u)
    rows = np.vstack([np.nan_to_num(residual), curves * posterior.thermal_shift(x, 1.0), slopes])
    white = np.pad(posterior.gaussian.whitened(rows, posterior.scales(x)), ((0, 0), (0, size)))
    white[0, -size:], white[-size:, -size:] = -u[:size], np.eye(size)
    basis = np.linalg.qr(white[-size:].T)[0]
    left, *warmings = white[:-size] - white[:-size] @ basis @ basis.T
    squares = np.sum(np.square(warmings), axis=1) + 1e-300
    errors = np.array(warmings) @ left / squares
    return errors, errors**2 * squares / (left @ left)
