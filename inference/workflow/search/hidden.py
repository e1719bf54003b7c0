"""Find components that the best contact lacks, but that may be at work all the same.

The other parts can give way to such a component, so it gains little evidence even where it carries
much of the current. Its low probability then says only that the data do not need it.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.physics.contact import Contact
from schottky_bayes.posterior.optimise.screen import Screen
from schottky_bayes.workflow.search.scope import Scope
from schottky_bayes.workflow.search.screening import Screened

# A contact is plausible if it is at least this share as probable as the best.
_PLAUSIBLE = 0.02
# A component is at work if it changes this share of the points by this much.
_SHARE_OF_POINTS, _CHANGE = 0.05, 0.1


def hidden_components(
    screen: Screen, scope: Scope, tried: Sequence[Screened], chances: Mapping[str, float]
) -> list[str]:
    """Those that are at work in a plausible contact and absent from the best, likeliest first."""
    known = [part.name for part in tried[0].contact.named]
    found: list[str] = []
    for entry in tried[1:]:
        if chances[entry.name] < _PLAUSIBLE * chances[tried[0].name]:
            continue
        for name in dict.fromkeys(part.name for part in entry.contact.named):
            if name not in (*known, *found) and (rest := scope.changed(entry.contact, drop=name)):
                whole, without = (_curves(screen, c, entry.values) for c in (entry.contact, rest))
                if np.mean(np.abs(whole - without) > _CHANGE) >= _SHARE_OF_POINTS:
                    found.append(name)
    return found


def _curves(screen: Screen, contact: Contact, values: Mapping[str, float]) -> Array:
    posterior = screen.posterior_of(contact)
    x = posterior.layout.constrained(screen.coordinates(posterior, values)[None])
    return np.asarray(posterior.scaled_prediction(x)[0])
