"""A model's joint constraint on its parameters, which is part of the prior."""

import math
from functools import cached_property, lru_cache

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.errors import InputError
from schottky_bayes.physics.contact import Contact
from schottky_bayes.posterior.layout import Layout
from schottky_bayes.posterior.observations import Setup
from schottky_bayes.spelling import option

_MASS_DRAWS = 2000
_ENOUGH_ALLOWED = 1500
_MOST_ROUNDS = 10


class Constraint:
    """It must hold at every one of `setups`."""

    def __init__(self, contact: Contact, layout: Layout, setups: tuple[Setup, ...]) -> None:
        self._contact = contact
        self._layout = layout
        at = layout.at_setups(setups)
        self._temperatures, self._bind = at.temperature, layout.binder(at)
        self._binding = contact.is_constrained

    def allows(self, x: Array) -> Mask:
        if not self._binding:
            return np.ones(len(x), dtype=bool)
        with np.errstate(all="ignore"):
            allowed = self._contact.allowed(self._temperatures, self._bind(x))
        return np.asarray(np.broadcast_to(allowed, (len(x), len(self._temperatures))).all(axis=1))

    @cached_property
    def log_mass(self) -> float:
        """ln of the share of the separate priors that it leaves."""
        if not self._binding:
            return 0.0
        # A fixed stream makes this a property of the priors, the same in every run.
        rng, allowed, rounds = np.random.default_rng(0), 0, 0
        while allowed < _ENOUGH_ALLOWED and rounds < _MOST_ROUNDS:
            u = rng.standard_normal((_MASS_DRAWS, self._layout.physical))
            allowed, rounds = (
                allowed + int(self.allows(self._layout.constrained(u)).sum()),
                rounds + 1,
            )
        share = allowed / (rounds * _MASS_DRAWS)
        if share == 0:
            raise InputError(
                f"The priors and fixed values leave no room for the {self._contact.name} model's "
                f"constraint (see `schottky-bayes models`). Widen or drop {option('prior')} and "
                f"{option('fix')}."
            )
        return math.log(share)


# One fit makes dozens of posteriors that differ only in their points and weights.
shared_constraint = lru_cache(maxsize=256)(Constraint)
