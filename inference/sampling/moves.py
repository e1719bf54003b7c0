"""The emcee moves that use the fitted proposal."""

from typing import Any

import emcee
import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.sampling.local_steps import local_step
from schottky_bayes.sampling.proposal.density import Proposal
from schottky_bayes.sampling.weights import LogDensity, Weighed

_STEPS_AHEAD = 4


class IndependenceMove(emcee.moves.Move):  # type: ignore[misc]
    """Metropolis-Hastings with independent proposals.

    Proposals do not depend on the walkers, so several steps' worth are evaluated in one call.
    They are kept in `drawn`: as independent weighed points they also give the evidence.
    """

    def __init__(self, density: LogDensity, proposal: Proposal, rng: np.random.Generator) -> None:
        self._density = density
        self._proposal = proposal
        self._rng = rng
        self._used = 0
        self._left_at: tuple[Array, Array] | None = None
        self.drawn: list[Weighed] = []

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, Array]:
        offered = self._next(len(state.coords))
        if self._left_at is not None and np.array_equal(self._left_at[0], state.coords):
            log_proposal = self._left_at[1]
        else:
            log_proposal = self._proposal.log_pdf(state.coords)
        log_ratio = offered.log_weights - (state.log_prob - log_proposal)
        accepted = log_ratio > -self._rng.standard_exponential(len(offered))
        state.coords[accepted] = offered.points[accepted]
        state.log_prob[accepted] = offered.log_density[accepted]
        self._left_at = state.coords.copy(), np.where(accepted, offered.log_proposal, log_proposal)
        return state, accepted

    def _next(self, walkers: int) -> Weighed:
        if not self.drawn or self._used == len(self.drawn[-1]):
            size = _STEPS_AHEAD * walkers
            self.drawn.append(Weighed.draw(self._density, self._proposal, self._rng, size))
            self._used = 0
        self._used += walkers
        return self.drawn[-1][self._used - walkers : self._used]


class LocalMove(emcee.moves.Move):  # type: ignore[misc]
    """A short step of every walker, which follows the shape of the proposal."""

    def __init__(self, density: LogDensity, proposal: Proposal, rng: np.random.Generator) -> None:
        self._density, self._proposal, self._rng = density, proposal, rng

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, Array]:
        state.coords, state.log_prob, accepted = local_step(
            self._proposal, self._density, state.coords, state.log_prob, self._rng
        )
        return state, accepted


class WithinEnsembles(emcee.moves.Move):  # type: ignore[misc]
    """Applies a move to each ensemble alone, so that no walker learns of another ensemble."""

    def __init__(self, move: emcee.moves.Move, ensembles: int) -> None:
        self._move, self._ensembles = move, ensembles

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, Array]:
        accepted = np.empty(len(state.coords), dtype=bool)
        for own in np.split(np.arange(len(accepted)), self._ensembles):
            ensemble = emcee.State(state.coords[own], log_prob=state.log_prob[own])
            ensemble, accepted[own] = self._move.propose(model, ensemble)
            state.coords[own], state.log_prob[own] = ensemble.coords, ensemble.log_prob
        return state, accepted
