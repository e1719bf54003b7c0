"""Ensembles of emcee walkers that never interact, and step together to share numpy calls."""

import emcee
import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.sampling.moves import IndependenceMove, LocalMove, WithinEnsembles
from schottky_bayes.sampling.proposal.density import Proposal
from schottky_bayes.sampling.weights import LogDensity, Weighed

ENSEMBLES = 4
_DIFFERENTIAL_SHARE = 0.05


class Ensembles:
    """Walkers under independence proposals, mixed with short steps and differential evolution.

    DESnookerMove is left out on purpose: in emcee 3.1.6 it narrows a unit Gaussian to 0.86.
    """

    def __init__(self, density: LogDensity, start: Weighed, rng: np.random.Generator) -> None:
        """`start` holds the walkers of one ensemble after another."""
        self._density, self._rng = density, rng
        stream = np.random.RandomState(rng.integers(2**32)).get_state()
        self._state = emcee.State(
            start.points, log_prob=start.log_density, random_state=stream, copy=True
        )
        self._positions: list[Array] = []
        self._log_densities: list[Array] = []

    def use(self, proposal: Proposal, local_share: float) -> None:
        """From now on, propose from this density, and make that share of the steps short ones."""
        self._independent = IndependenceMove(self._density, proposal, self._rng)
        moves = [
            (self._independent, 1 - local_share - _DIFFERENTIAL_SHARE),
            (WithinEnsembles(emcee.moves.DEMove(), ENSEMBLES), _DIFFERENTIAL_SHARE),
        ]
        if local_share:
            moves.append((LocalMove(self._density, proposal, self._rng), local_share))
        walkers, dimension = self._state.coords.shape
        self._sampler = emcee.EnsembleSampler(
            walkers, dimension, self._density, moves=moves, vectorize=True
        )

    @property
    def steps(self) -> int:
        return len(self._log_densities)

    @property
    def proposed(self) -> list[Weighed]:
        return self._independent.drawn

    def advance(self, steps: int) -> None:
        # Resampled walkers may start on one point; independence proposals part them at once.
        for state in self._sampler.sample(
            self._state, iterations=steps, store=False, skip_initial_state_check=True
        ):
            self._state = state
            self._positions.append(state.coords.copy())
            self._log_densities.append(state.log_prob.copy())

    def history(self, steps: slice) -> tuple[Array, Array]:
        """Positions (ensembles, walkers, steps, dimension), and their log densities."""
        positions, log_densities = (
            np.stack(own[steps], axis=1) for own in (self._positions, self._log_densities)
        )
        shape = ENSEMBLES, -1, positions.shape[1]
        return positions.reshape(*shape, positions.shape[2]), log_densities.reshape(shape)
