"""Scores that need the posterior changed: a temperature left out, or the priors rescaled."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schottky_bayes.arrays import Array, evenly
from schottky_bayes.errors import InputError
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.optimise.least_squares import optimise
from schottky_bayes.posterior.optimise.start import Start, refitted
from schottky_bayes.sampling import arviz_bridge
from schottky_bayes.sampling.evidence import quick_evidence, weights_are_sound
from schottky_bayes.sampling.proposal.density import Proposal
from schottky_bayes.sampling.proposal.mixture import log_sum_exp
from schottky_bayes.sampling.warmup import proposal_for
from schottky_bayes.workflow.fit import first_proposal

PRIOR_FACTOR = 3.0
_DRAWS = 1500
_LOO_ELEMENTS = 4_000_000


class Refits:
    """Each score is a ratio of two evidences, so all are taken on the same condensed points."""

    def __init__(self, start: Start, draws: Array, rng: np.random.Generator) -> None:
        self._posterior = start.sampled
        self._start = start
        self._rng = rng
        self._draws = evenly(draws, _DRAWS)
        self._known = proposal_for(draws, np.ones(len(draws)), rng)
        self._whole = quick_evidence(self._posterior.log_density, self._known, rng).value

    def left_out_scores(self) -> list[float]:
        """ln p(one temperature's data | all the others), coldest first."""
        posterior = self._posterior
        temperature = posterior.observations.temperature
        x = posterior.layout.constrained(self._draws)
        scores = []
        for left_out in np.unique(temperature):
            own = temperature == left_out
            log_weights = -posterior.subset(np.flatnonzero(own)).log_likelihood(x)
            if np.isfinite(log_weights).all() and weights_are_sound(log_weights):
                scores.append(math.log(len(x)) - float(log_sum_exp(log_weights)))
            else:
                # Zero weights, not a subset: the prior's constraint must stay what it was.
                rest = posterior.noise.weighted(np.where(own, 0.0, posterior.noise.weights))
                start = refitted(self._start, posterior.with_noise(rest))
                scores.append(self._whole - self._log_evidence(start, self._known))
        return scores

    def change_with_priors(self, factor: float) -> float:
        """The change in log evidence when the default priors are `factor` times as wide."""
        layout = self._posterior.layout
        scaled = layout.with_priors(
            [s.prior if s.stated or s.is_noise else s.prior.scaled(factor) for s in layout.unknowns]
        )

        def moved(u: Array) -> Array:
            return np.clip(scaled.unconstrained(layout.constrained(u)), -30, 30)

        modes = [moved(mode.u) for mode in self._start.modes]
        known = proposal_for(moved(self._draws), np.ones(len(self._draws)), self._rng)
        try:
            start = refitted(self._start, replace(self._posterior, layout=scaled), modes)
        except InputError:  # the narrower priors leave the model no room at all
            return -math.inf
        return self._log_evidence(start, known) - self._whole

    def _log_evidence(self, start: Start, known: Proposal) -> float:
        proposal = Proposal.blend([(0.7, first_proposal(start)), (0.3, known)])
        return quick_evidence(start.sampled.log_density, proposal, self._rng).value


def left_out_by_laplace(
    posterior: Posterior, u: Array, without: Sequence[Posterior]
) -> list[float]:
    """`Refits.left_out_scores` under common errors, from the optimum `u` of `posterior`.

    `without` holds those errors with each temperature left out in turn.
    """
    whole = optimise(posterior, u).log_mass
    return [whole - optimise(posterior.like(rest), u, 3).log_mass for rest in without]


def pointwise_loo(posterior: Posterior, chains: Array) -> tuple[float, float, int]:
    """arviz's PSIS-LOO from coordinates shaped (chains, draws, unknowns), for white noise."""
    length = max(100, _LOO_ELEMENTS // (len(chains) * len(posterior.observations)))
    chains = chains[:, :: math.ceil(chains.shape[1] / length)]
    x = posterior.layout.constrained(chains.reshape(-1, chains.shape[-1]))
    pointwise = posterior.gaussian.pointwise(posterior.residuals(x), posterior.scales(x))
    draws = {name: chains[..., index] for index, name in enumerate(posterior.layout.names)}
    return arviz_bridge.psis_loo(draws, pointwise.reshape(*chains.shape[:2], -1))
