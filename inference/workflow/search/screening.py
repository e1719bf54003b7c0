"""The steps of the search that run in workers. Each is one least-squares job on a few points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.errors import InputError
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.physics.contact import Contact
from schottky_bayes.physics.model import Model
from schottky_bayes.posterior.likelihood import SAMPLING_TOLERANCE
from schottky_bayes.posterior.optimise.guesses import BarrierLine, BarrierLines
from schottky_bayes.posterior.optimise.screen import Screen, Trial
from schottky_bayes.workflow.search.scope import ODDS_OF_A_COMPONENT

_OF_EACH_SIZE = 3


def has_second_contact(barrier: Model) -> bool:
    return barrier.second_contact is not None


@cache
def log_prior(name: str) -> float:
    """Of the contact of this name, but for a constant."""
    barrier, *components = name.split("+")
    # A second contact brings a diode and a resistor of its own.
    second = has_second_contact(contact_of(barrier).barrier)
    return (len(components) + 2 * second) * math.log(ODDS_OF_A_COMPONENT)


@dataclass(frozen=True, eq=False)
class Screened:
    """The best optimum that least squares has found for one contact."""

    name: str
    values: Mapping[str, float]
    u: Array
    log_evidence: float
    """Laplace's approximation."""
    rms: Mapping[str, float]
    lines: BarrierLines

    @property
    def contact(self) -> Contact:
        return contact_of(self.name)

    @property
    def size(self) -> int:
        """The number of its components."""
        return self.name.count("+")

    @property
    def score(self) -> float:
        """The log of its posterior probability, but for a constant."""
        return self.log_evidence + log_prior(self.name)


def best_of_each_size(ranked: Sequence[Screened]) -> list[Screened]:
    sizes = [entry.size for entry in ranked]
    return [e for i, e in enumerate(ranked) if sizes[:i].count(e.size) < _OF_EACH_SIZE]


@dataclass(frozen=True, eq=False)
class Prospect:
    """A contact that is worth fitting, and where to start."""

    name: str
    known: Mapping[str, float]
    starts: Sequence[Array] = ()
    """Without these, the parts that `known` lacks bring their own."""
    promise: float = 0.0
    """The score that a linear estimate expects of it."""
    lines: BarrierLines | None = None
    """What a new barrier should show."""


def prospects(
    screen: Screen, names: Sequence[str], known: Mapping[str, float], score: float
) -> list[Prospect]:
    """Size the new component of each of these contacts, from a fit without it of that score."""
    found = []
    for name in names:
        try:
            posterior = screen.posterior_of(contact_of(name))
        except InputError:
            continue
        starts, gain = screen.starts_of_new_part(posterior, known)
        if starts:
            found.append(Prospect(name, known, starts, score + gain))
    return found


def screened(screen: Screen, prospect: Prospect, effort: int, worth: float) -> Screened | None:
    posterior = screen.posterior_of(contact_of(prospect.name))
    if prospect.starts:
        trials = screen.optima_from(posterior, prospect.starts[:effort], 1, worth)
    else:
        trials = screen.trials(posterior, prospect.known, effort, prospect.lines, worth)
    return _summary(prospect.name, trials[0]) if trials else None


def _summary(name: str, trial: Trial) -> Screened:
    posterior, u = trial.posterior.tight, trial.optimum.u
    x, gaussian = posterior.layout.constrained(u), posterior.gaussian
    residual, weights = posterior.residuals(x[None], SAMPLING_TOLERANCE)[0], posterior.noise.weights
    squares = np.bincount(
        gaussian.branch, weights * gaussian.squares(residual, posterior.scales(x))
    )
    rms = np.sqrt(squares / np.bincount(gaussian.branch, weights))
    return Screened(
        name,
        trial.values,
        u,
        trial.optimum.log_mass,
        dict(zip(posterior.observations.branches, rms.tolist(), strict=True)),
        BarrierLine.of_each_device(posterior, u),
    )
