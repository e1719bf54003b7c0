"""Run independent emcee ensembles until they agree."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.sampling.convergence import Diagnostics, as_chains, diagnose
from schottky_bayes.sampling.ensembles import ENSEMBLES, Ensembles
from schottky_bayes.sampling.population import Warm, evolved, fitted_to, heaviest, population_size
from schottky_bayes.sampling.proposal.density import Proposal
from schottky_bayes.sampling.proposal.patching import Quadratic
from schottky_bayes.sampling.warmup import adapt
from schottky_bayes.sampling.weights import LogDensity, Weighed, normalised, tempering_power

Progress: TypeAlias = Callable[[str, float], None]
"""Told what is being done and what share of it is finished."""

Scatter: TypeAlias = Callable[[int, np.random.Generator], Array]
"""Gives a number of points that are spread roughly like the posterior."""

_STRIDE = 8
_LEAST_STEPS = 32
_MOST_KEPT = 16_000
# Above this efficiency, importance weights are even enough to refine the first proposal.
_GOOD_START = 0.2
# Above this efficiency, a proposal needs no help from short steps.
_EASY = 0.3
_LOCAL_SHARE = 0.5
# A run that must grow more than this many times is worth a better proposal.
_PATIENCE = 2.0
# Regions take a second or two to fit. That pays after so many evaluations, below this efficiency.
_LONG_RUN, _POOR = 10_000, 0.05


def silent(task: str, share: float) -> None:
    """Show no progress."""


@dataclass(frozen=True, eq=False)
class Run:
    draws: Array
    """(ensembles, draws, dimension)."""
    log_density: Array
    diagnostics: Diagnostics
    converged: bool
    interrupted: bool
    proposal: Proposal
    proposed: Weighed
    """Every independent draw from `proposal`."""
    walkers: int
    evaluations: int


class _Guarded:
    """Counts evaluations, and turns a NaN into a rejection."""

    def __init__(self, density: LogDensity) -> None:
        self._density = density
        self.evaluations = 0

    def __call__(self, points: Array) -> Array:
        self.evaluations += len(points)
        with np.errstate(all="ignore"):
            values = self._density(points)
        return np.where(np.isfinite(values), values, -np.inf)


def sample(
    density: LogDensity,
    start: Proposal,
    rng: np.random.Generator,
    *,
    ess: float = 1000,
    max_evaluations: int = 400_000,
    progress: Progress = silent,
    scatter: Scatter | None = None,
    quadratic: Quadratic | None = None,
) -> Run:
    """Sample until R-hat < 1.01 and the bulk and tail ESS reach `ess`, or until the cap.

    Ctrl-C returns what has been drawn. Before the first draws it propagates.
    """
    guarded, warming = _Guarded(density), partial(progress, "Warming up", 0.0)
    first = Weighed.draw(guarded, start, rng, 400 + 30 * start.dimension)
    if scatter is None or first.efficiency > _GOOD_START:
        proposal, pool = adapt(guarded, start, rng, max_evaluations // 2, warming, first)
        warm = Warm(proposal, pool, pool[len(pool) // 2 :].efficiency)
    else:
        points = np.concatenate([scatter(population_size(start), rng), heaviest(first)])
        warm = evolved(guarded, points, start, rng, max_evaluations // 2, warming, quadratic)
    return _Sampling(guarded, warm, start, rng, quadratic).run(ess, max_evaluations, progress)


class _Sampling:
    """The ensembles. Their proposal is fitted again whenever the run makes poor progress."""

    def __init__(
        self,
        density: _Guarded,
        warm: Warm,
        start: Proposal,
        rng: np.random.Generator,
        quadratic: Quadratic | None,
    ) -> None:
        self._quadratic = quadratic
        self._density, self._start, self._rng = density, start, rng
        self._walkers = max(24, 2 * start.dimension + 2)
        possible = np.flatnonzero(np.isfinite(warm.pool.log_density))
        if len(possible) < ENSEMBLES:
            raise FloatingPointError("the posterior is zero or undefined all around its start")
        shares = np.array_split(rng.permutation(possible), ENSEMBLES)
        starts = Weighed.joined([self._starts(warm.pool[share], rng) for share in shares])
        self._ensembles = Ensembles(density, starts, rng)
        self._use(warm.proposal, easy=warm.efficiency > _EASY)

    def _starts(self, own: Weighed, rng: np.random.Generator) -> Weighed:
        """Resampled from warm-up points that no other ensemble uses."""
        power = tempering_power(own.log_weights, min(self._walkers, len(own) / 2))
        return own[rng.choice(len(own), self._walkers, p=normalised(power * own.log_weights))]

    def _use(self, proposal: Proposal, *, easy: bool) -> None:
        self._proposal, self._easy = proposal, easy
        # Short steps cost as much as independent ones, and pay only where those are refused.
        self._ensembles.use(proposal, 0.0 if easy else _LOCAL_SHARE)

    @property
    def _steps(self) -> int:
        return self._ensembles.steps

    def run(self, ess: float, cap: int, progress: Progress) -> Run:
        per_step = ENSEMBLES * self._walkers
        goal = planned = max(_LEAST_STEPS, math.ceil((4.0 if self._easy else 8.0) * ess / per_step))
        try:
            while True:
                while self._steps < goal and not self._spent(cap):
                    self._ensembles.advance(_STRIDE)
                    progress("Sampling", min(self._steps / goal, 1.0))
                run = self._collect(ess, 12 if self._easy else 6)
                # An early walker that stuck, under a proposal since mended, spoils the first half.
                if not run.converged and self._steps >= 4 * _LEAST_STEPS:
                    run = min(
                        run, self._collect(ess, 2), key=lambda r: r.diagnostics.shortfall(ess)
                    )
                if run.converged or self._spent(cap):
                    return run
                shortfall = run.diagnostics.shortfall(ess)
                goal = math.ceil(self._steps * np.clip(1.08 * shortfall, 1.2, 1.7))
                room = cap - self._density.evaluations > 2 * _LEAST_STEPS * per_step
                slow = shortfall > _PATIENCE or self._steps > _PATIENCE**2 * planned
                if room and (slow or run.diagnostics.stuck_walkers or not self._easy):
                    visited = run.draws.reshape(-1, self._start.dimension)
                    proposal = fitted_to(
                        visited,
                        run.log_density.ravel(),
                        self._start,
                        self._rng,
                        regions=self._regions(run),
                        quadratic=self._quadratic,
                    )
                    self._use(proposal, easy=False)
                    goal = max(goal, self._steps + _LEAST_STEPS)
        except KeyboardInterrupt:
            if self._steps < _STRIDE:
                raise
            return replace(self._collect(ess, 6), converged=False, interrupted=True)

    def _regions(self, run: Run) -> int:
        """How many regions the next proposal has. More need more points to be fitted to."""
        if run.evaluations < _LONG_RUN or run.proposed.efficiency > _POOR:
            return 1
        return 3 if run.evaluations < 6 * _LONG_RUN else 4

    def _spent(self, cap: int) -> bool:
        return self._density.evaluations >= cap and self._steps >= _LEAST_STEPS

    def _collect(self, ess: float, dropped: int) -> Run:
        """The run without the first part in `dropped` of its steps."""
        steps = self._steps
        burn = max(4, steps // dropped)
        drawn = (steps - burn) * ENSEMBLES * self._walkers
        thin = math.ceil(drawn / max(_MOST_KEPT, 5 * ess))
        positions, log_density = self._ensembles.history(slice(burn, steps, thin))
        diagnostics = diagnose(positions)
        proposed = self._ensembles.proposed
        return Run(
            draws=as_chains(positions),
            log_density=as_chains(log_density),
            diagnostics=diagnostics,
            converged=diagnostics.shortfall(ess) <= 1,
            interrupted=False,
            proposal=self._proposal,
            proposed=Weighed.joined(
                proposed or [Weighed.draw(self._density, self._proposal, self._rng, 200)]
            ),
            walkers=self._walkers,
            evaluations=self._density.evaluations,
        )
