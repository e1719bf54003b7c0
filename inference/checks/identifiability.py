"""Which parameters the data hold, and which only a prior does."""

import math
from collections.abc import Iterator

import numpy as np

from schottky_bayes.arrays import QUANTILES, Array
from schottky_bayes.findings import Finding, listed, warning_if
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.spelling import literal, placeholder

_HELD_SHARE = 0.5
# Stretched 1.3 times, a posterior that is flat up to a constraint loses 12 %; this is half that.
_CUT_SHARE = 0.06
_UNMOVED = 0.6
"""If this share of a prior's variance remains, the data have added next to nothing."""


class Identifiability:
    """Coordinates have unit prior variance. With posterior covariance S, widening prior j changes
    the variance of i by S_ij^2, so S_ij^2/S_ii is the share of i's variance that prior j sets.
    """

    def __init__(self, posterior: Posterior, best: Array, draws: Array) -> None:
        self._posterior = posterior
        self._facts = posterior.layout.facts
        self._unknowns = posterior.layout.unknowns[: posterior.layout.physical]
        self._draws = draws[:, : len(self._unknowns)]
        covariance = np.atleast_2d(np.cov(self._draws.T))
        self._variance = np.maximum(np.diag(covariance), 1e-300)
        self._shares = covariance**2 / self._variance[:, None]
        self._vague = np.array([not s.stated and s.parameter != "c_stray" for s in self._unknowns])
        self.limits = self._limits(best)
        walled = self._walled(draws)
        self.unmeasured = [
            index
            for index, unknown in enumerate(self._unknowns)
            if (self._shares[index, self._vague].sum() > _HELD_SHARE or index in walled)
            and index not in self.limits
            and not unknown.stated
        ]
        """Coordinates whose interval a default prior sets."""
        self.held = [
            index
            for index in self.unmeasured
            if not self._facts[self._unknowns[index].parameter].nuisance
        ]
        """Those of them that matter enough for a warning."""
        self.unmoved = [
            index
            for index in np.flatnonzero(self._variance > _UNMOVED).tolist()
            if index not in self.held and index not in self.limits
        ]
        """Other coordinates whose posterior is nearly their prior, such as stated constants."""

    def _walled(self, draws: Array) -> list[int]:
        """Coordinates that move with a direction which the model's joint constraint cuts short."""
        centre = draws.mean(axis=0)
        spread = centre + 1.3 * (draws[:: max(1, len(draws) // 2000)] - centre)
        cut = ~self._posterior.allowed(self._posterior.layout.constrained(spread))
        if not _CUT_SHARE < cut.mean() < 1:
            return []
        offset = (spread[cut].mean(axis=0) - centre) / spread.std(axis=0)
        return [index for index in range(len(self._unknowns)) if abs(offset[index]) > 0.5]

    def _limits(self, best: Array) -> dict[int, str]:
        """Coordinates that the data bound on one side, and which side that is."""
        size = len(self._unknowns)
        low, high = np.quantile(self._draws, [0.025, 0.975], axis=0)
        trials = np.tile(best, (2 * size + 1, 1))
        trials[np.arange(size), np.arange(size)] = np.minimum(low, -2) - 2
        trials[size + np.arange(size), np.arange(size)] = np.maximum(high, 2) + 2
        likelihood = self._posterior.log_likelihood(self._posterior.layout.constrained(trials))
        open_below, open_above = (likelihood[:-1] > likelihood[-1] - 3).reshape(2, size)
        # Noise may raise a peak above a plateau that still holds many of the draws.
        ranked = np.argsort(self._draws, axis=0)[
            (np.array([0.025, 0.975]) * len(self._draws)).astype(int)
        ]
        ends = np.tile(best, (2, 2 * size, 1))
        ends[:, :, :size] = self._draws[ranked.ravel()]
        own = np.arange(2 * size), np.tile(np.arange(size), 2)
        ends[1][own] = trials[own]
        near, far = (
            self._posterior.log_likelihood(self._posterior.layout.constrained(u)) for u in ends
        )
        level = np.isclose(near, far, rtol=0, atol=0.1).reshape(2, size) & ~(
            open_below | open_above
        )
        open_below, open_above = open_below | level[0], open_above | level[1]
        return {
            index: "upper" if open_below[index] else "lower"
            for index in np.flatnonzero(open_below != open_above).tolist()
            if self._vague[index] and self._variance[index] > 0.01
        }

    def findings(self, advice: str) -> list[Finding]:
        """`advice` names the measurement that would help the held parameters most."""
        found = [*self._one_sided(), *self._edges(), *self._stated_widths()]
        if not self.held:
            return found
        names = listed(self._unknowns[index].name for index in self.held)
        problem = (
            f"Only the priors hold {names}: the data fix at most a combination, so do not quote "
            "them as measured."
            if len(self.held) > 1
            else f"Only a prior holds {names}, so do not quote it as measured."
        )
        remedy = literal(advice) or "Give what you know with {fix} or {prior}."
        return [Finding("prior-only", problem, remedy), *found]

    def _quantiles(self, index: int) -> Array:
        prior = self._unknowns[index].prior
        return prior.from_unconstrained(np.quantile(self._draws[:, index], QUANTILES))

    def _limit_in_words(self, index: int, side: str) -> str:
        lower, _, upper = self._quantiles(index)
        limit = f"above {lower:.2g}" if side == "lower" else f"below {upper:.2g}"
        return f"{self._unknowns[index].name} {limit} {self._unknowns[index].unit}".strip()

    def _one_sided(self) -> Iterator[Finding]:
        """One warning for all the limits that matter, and one note for the others."""
        for matters in (True, False):
            own = [
                self._limit_in_words(index, side)
                for index, side in self.limits.items()
                if self._facts[self._unknowns[index].parameter].nuisance != matters
            ]
            if own:
                text = (
                    f"The data give only a limit, {listed(own)}; the median and the other end of "
                    "the interval come from the prior. Quote the limit."
                )
                if len(own) > 1:
                    text = (
                        f"The data give only a limit for each of these: {listed(own)}. Quote the "
                        "limits, because the medians come from the priors."
                    )
                yield Finding("only-a-limit", text, severity=warning_if(matters))

    def _edges(self) -> Iterator[Finding]:
        for index, unknown in enumerate(self._unknowns):
            score = float(np.median(self._draws[:, index]))
            lower, median, upper = self._quantiles(index)
            edge, far = (unknown.prior.low, upper) if score < 0 else (unknown.prior.high, lower)
            natural = math.isinf(edge) or edge in self._facts[unknown.parameter].limits
            if not natural and abs(score) > 1 and abs(median - edge) <= 0.45 * abs(far - median):
                problem = f"is pressed against the edge of its prior at {edge:g}"
            elif abs(score) > 3.3 and index not in self.limits and not unknown.stated:
                problem = f"is {median:.3g}, far out in the tail of its prior, {unknown.prior}"
            else:
                continue
            yield Finding(
                "edge-of-prior",
                f"{unknown.name} {problem}.",
                "Check the units, the stated constants and the model; if they are right, widen it "
                f"with {placeholder('prior', f'{unknown.parameter}=...')}",
            )

    def _stated_widths(self) -> Iterator[Finding]:
        if unmoved := [self._unknowns[index].name for index in self.unmoved]:
            text = (
                f"Only the prior holds {listed(unmoved)}; the data add next to nothing. That "
                "uncertainty is carried into the other intervals."
            )
            yield Finding("unmoved", text, severity="note")
        borrowed = [
            index
            for index, unknown in enumerate(self._unknowns)
            if self._shares[index, ~self._vague].sum() > _HELD_SHARE and self._vague[index]
        ]
        if borrowed:
            sources = np.flatnonzero(~self._vague & (self._shares[borrowed].max(axis=0) > 0.2))
            names = self._posterior.layout.names
            text = (
                f"The width of {listed(names[i] for i in borrowed)} comes mostly from "
                f"the prior of {listed(names[i] for i in sources) or 'the constants'}, "
                "which the data cannot tell from it."
            )
            yield Finding("borrowed-width", text, "Use {prior} if you know that better.", "note")
